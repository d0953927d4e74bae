package shield_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// probes returns points of [lo, hi] that reach every cell of an axis that any
// point does, and beyond the range if any does.
func probes(a artifact.Axis, lo, hi float64) []float64 {
	points := []float64{lo, hi}
	for k := range a.Cells {
		from, to := a.Bounds(k)
		centre := (from + to) / 2
		if turn := a.Max - a.Min; a.Periodic {
			centre += math.Ceil((lo-centre)/turn) * turn
		}
		if lo <= centre && centre <= hi {
			points = append(points, centre)
		}
	}
	if !a.Periodic {
		points = append(points, min(max(a.Min, lo), hi), min(max(a.Max, lo), hi))
	}
	slices.Sort(points)
	return slices.Compact(points)
}

// judgeBox holds an answer of FilterBox to the look-ups of points in the box.
func (w twin) judgeBox(s *shield.Shield, lo, hi, proposed, out []float64, got shield.Status) error {
	if slices.ContainsFunc(slices.Concat(lo, hi), unusable) {
		return w.judge(nil, shield.Invalid, proposed, out, got)
	}
	want, safe, all := shield.Passed, map[setName]bool{}, map[setName]bool{}
	var walk func(state []float64)
	walk = func(state []float64) {
		if d := len(state); d < len(lo) {
			for _, x := range probes(w.States[d], lo[d], hi[d]) {
				walk(append(state, x))
			}
			return
		}
		_, set, status := w.lookUp(state)
		if status == shield.Released {
			return
		}
		if want, all[set] = max(want, status), true; status != shield.Outside {
			safe[set] = true
		}
	}
	walk(nil)
	for _, sets := range []map[setName]bool{all, safe} {
		if common := w.meet(sets); len(common) > 0 {
			return w.judge(common, want, proposed, out, got)
		}
	}
	if len(safe) > 0 {
		want = shield.Conflict
	} else if len(all) == 0 {
		want = shield.Released
	}
	centre, atCentre := make([]float64, len(lo)), make([]float64, len(out))
	for d := range centre {
		centre[d] = min(max(float64(lo[d]/2)+float64(hi[d]/2), lo[d]), hi[d])
	}
	if s.Filter(centre, proposed, atCentre); got != want || !sameBits(out, atCentre) {
		return errors.New("want " + want.String() + " and the output for the centre")
	}
	return nil
}

func checkBoxes(t *testing.T, g generator, a *artifact.Artifact, seen map[shield.Status]int) {
	t.Helper()
	s, out := load(t, a), make([]float64, len(a.Controls))
	for range 25 {
		lo, proposed := g.state(a), g.proposal(a)
		hi := slices.Clone(lo)
		for range 3 {
			d := g.IntN(len(lo))
			hi[d] = lo[d] + g.between(0, (a.States[d].Max-a.States[d].Min)*oneOf(g, 0, 1e-15, 0.1, 0.3, 1.2))
		}
		status := s.FilterBox(lo, hi, proposed, out)
		if err := (twin{a, g.dyadic}).judgeBox(s, lo, hi, proposed, out, status); err != nil {
			t.Fatalf("box %v to %v, proposal %v: %v %v: %v\n%+v", lo, hi, proposed, status, out, err, a.States)
		}
		seen[status]++
	}
}

func TestFilterBoxAgainstTwin(t *testing.T) {
	seen := map[shield.Status]int{}
	for seed := range trials(500) {
		g := newGenerator(seed)
		checkBoxes(t, g, g.artifact(), seen)
	}
	for status := shield.Invalid; status <= shield.Conflict; status++ {
		if seen[status] < 10 {
			t.Errorf("only %d boxes were %v", seen[status], status)
		}
	}
	if seen[shield.Released] < 10 {
		t.Errorf("only %d boxes were released", seen[shield.Released])
	}
}

// manyControls has rows of control cells that span several words of a bitmap,
// and more cells than the small bitmap holds.
func manyControls(g generator) *artifact.Artifact {
	a := compass()
	a.Controls = []artifact.Control{eighths("u", 1, 1), {Axis: artifact.Axis{Name: "v", Max: 1, Cells: 150}, Weight: 1}}
	a.Sets, a.Rules, a.Cells = nil, nil, nil
	g.fill(a, 4)
	return a
}

func TestFilterBoxWithManyControlCells(t *testing.T) {
	for seed := range trials(10) {
		g := newGenerator(3*seed + 1) // not dyadic
		checkBoxes(t, g, manyControls(g), map[shield.Status]int{})
	}
}

// Wrapping rounds, and can put the ends of a very short arc in the wrong order.
func TestShortArcIsNotAWholeTurn(t *testing.T) {
	for seed := range trials(500) {
		g, a := newGenerator(seed), compass()
		tenths := g.IntN(200) - 100
		a.States[0].Min, a.States[0].Max = float64(tenths)/10, float64(tenths+1+g.IntN(50))/10
		a.Sets = []artifact.Set{{box(0, 1)}, {box(1, 2)}, {box(2, 3)}, {box(0, 0), box(3, 3)}} // only neighbours agree
		s, turn := load(t, a), a.States[0].Max-a.States[0].Min
		for _, x := range []float64{a.States[0].Min, a.States[0].Max, -3 * turn, -turn, turn, 2 * turn} {
			lo, hi, u := []float64{math.Nextafter(x, -99)}, []float64{math.Nextafter(x, 99)}, []float64{0}
			for _, ends := range [][2][]float64{{lo, hi}, {lo, {x}}, {{x}, hi}} {
				if s.FilterBox(ends[0], ends[1], u, u) == shield.Conflict {
					t.Fatalf("%+v: the arc %v is in conflict", a.States[0], ends)
				}
			}
		}
	}
}

func TestFilterBoxRefusesBadBounds(t *testing.T) {
	for _, ends := range [][2][]float64{{{2}, {1}}, {{1}, {math.Inf(1)}}, {{math.NaN()}, {1}}, {{1}, {1, 2}}} {
		out := []float64{1}
		if status := tank().FilterBox(ends[0], ends[1], out, out); status != shield.Invalid || out[0] != 0 {
			t.Errorf("%v: got %v %v", ends, status, out)
		}
	}
}
