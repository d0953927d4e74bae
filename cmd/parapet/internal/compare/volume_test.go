package compare

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

// Every edge of a random axis is a multiple of 1/6, so the midpoints of a
// lattice of sixths measure any union of cells exactly.
const lattice = 6

func randomAxis(rng *rand.Rand, name string, mayBeDiscrete bool) artifact.Axis {
	if mayBeDiscrete && rng.IntN(3) == 0 {
		values := [][]float64{{0, 1}, {-1, 0, 0.5}, {0.2, 1, 2}}[rng.IntN(3)]
		return artifact.Axis{Name: name, Min: values[0], Max: values[len(values)-1], Cells: len(values), Values: values}
	}
	lo, width := float64(rng.IntN(2)-1), 1+rng.IntN(2)
	return artifact.Axis{Name: name, Min: lo, Max: lo + float64(width), Cells: width * (1 + rng.IntN(3)), Periodic: rng.IntN(4) == 0}
}

// randomSet splits a box at random and keeps some of the parts.
func randomSet(rng *rand.Rand, box artifact.Box, depth int) artifact.Set {
	d := rng.IntN(len(box.First))
	if depth == 0 || box.First[d] == box.Last[d] {
		return artifact.Set{box}
	}
	low := artifact.Box{First: box.First, Last: slices.Clone(box.Last)}
	high := artifact.Box{First: slices.Clone(box.First), Last: box.Last}
	low.Last[d] = box.First[d] + rng.IntN(box.Last[d]-box.First[d])
	high.First[d] = low.Last[d] + 1
	halves := []artifact.Set{randomSet(rng, low, depth-1), randomSet(rng, high, depth-1)}
	if keep := rng.IntN(4); keep < 2 {
		return halves[keep]
	}
	return slices.Concat(halves...)
}

func randomShield(rng *rand.Rand, states, controls int) *artifact.Artifact {
	a := new(artifact.Artifact)
	cells := 1
	for d, name := range rng.Perm(states) {
		a.States = append(a.States, randomAxis(rng, "xy"[name:name+1], false))
		cells *= a.States[d].Cells
	}
	all := artifact.Box{First: make([]int, controls)}
	for d, name := range rng.Perm(controls) {
		a.Controls = append(a.Controls, artifact.Control{Axis: randomAxis(rng, "uv"[name:name+1], true)})
		all.Last = append(all.Last, a.Controls[d].Cells-1)
	}
	for i := range cells {
		kind := min(artifact.Kind(rng.IntN(6)), artifact.Certified)
		if i == 0 {
			kind = max(kind, artifact.Uncertified)
		}
		a.Sets = append(a.Sets, randomSet(rng, all, 3))
		a.Rules = append(a.Rules, artifact.Rule{Kind: kind, Set: i})
		a.Cells = append(a.Cells, uint32(i))
	}
	return a
}

// A point holds the value of each axis under the first byte of its name.
type point [128]float64

// holds reports whether the closed cells first to last hold p's value on the axis.
func holds(axis artifact.Axis, first, last int, p *point) bool {
	x := p[axis.Name[0]]
	if axis.Values != nil {
		return slices.Contains(axis.Values[first:last+1], x)
	}
	lo, _ := axis.Bounds(first)
	_, hi := axis.Bounds(last)
	for turn := -4.0; turn <= 4; turn++ {
		if y := x + turn*(axis.Max-axis.Min); (axis.Periodic || turn == 0) && lo-1e-12 <= y && y <= hi+1e-12 {
			return true
		}
	}
	return false
}

func lookUp(a *artifact.Artifact, p *point) (kind artifact.Kind, permitted bool) {
	cell := 0
	for _, axis := range a.States {
		k := 0
		for ; !holds(axis, k, k, p); k++ {
			if k == axis.Cells-1 {
				return artifact.Avoided, false
			}
		}
		cell = cell*axis.Cells + k
	}
	rule := a.Rules[a.Cells[cell]]
	return rule.Kind, rule.Kind == artifact.Certified && slices.ContainsFunc(a.Sets[rule.Set], func(box artifact.Box) bool {
		for d, c := range a.Controls {
			if !holds(c.Axis, box.First[d], box.Last[d], p) {
				return false
			}
		}
		return true
	})
}

func eachPoint(axes []artifact.Axis, p *point, visit func()) {
	if len(axes) == 0 {
		visit()
		return
	}
	values := axes[0].Values
	for x := axes[0].Min + 0.5/lattice; axes[0].Values == nil && x < axes[0].Max; x += 1.0 / lattice {
		values = append(values, x)
	}
	for _, x := range values {
		p[axes[0].Name[0]] = x
		eachPoint(axes[1:], p, visit)
	}
}

func slowSubtract(a, b *artifact.Artifact) Excess {
	var p point
	var e Excess
	safe := 0.0
	eachPoint(slices.Concat(a.States, controlAxes(a.Controls)), &p, func() {
		kindA, inA := lookUp(a, &p)
		kindB, inB := lookUp(b, &p)
		if kindA != artifact.Avoided {
			safe++
		}
		if kindA == artifact.Certified && kindB != artifact.Certified {
			e.States++
		}
		if !inA || inB {
			return
		}
		e.Volume++
		for d, axis := range a.States {
			x := p[axis.Name[0]]
			if d == len(e.Lo) {
				e.Lo, e.Hi = append(e.Lo, x), append(e.Hi, x)
			}
			e.Lo[d], e.Hi[d] = min(e.Lo[d], x-0.5/lattice), max(e.Hi[d], x+0.5/lattice)
		}
	})
	e.Volume /= safe
	e.States /= safe
	return e
}

func near(x, y float64) bool { return math.Abs(x-y) < 1e-12 }

func TestSubtractMatchesCountingPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 600 {
		states, controls := 1+rng.IntN(2), 1+rng.IntN(2)
		a, b := randomShield(rng, states, controls), randomShield(rng, states, controls)
		got, err := Subtract(t.Context(), a, b)
		if err != nil {
			t.Fatal(err)
		}
		want := slowSubtract(a, b)
		if !near(got.Volume, want.Volume) || !near(got.States, want.States) || (got.Volume == 0) != (want.Volume == 0) ||
			!slices.EqualFunc(got.Lo, want.Lo, near) || !slices.EqualFunc(got.Hi, want.Hi, near) {
			t.Fatalf("trial %d: got %+v, want %+v\na: %+v\nb: %+v", trial, got, want, a, b)
		}
		if got.Volume == 0 {
			continue
		}
		var p point
		for d, axis := range a.States {
			p[axis.Name[0]] = got.Example.State[d]
		}
		differs := false
		eachPoint(controlAxes(a.Controls), &p, func() {
			_, inA := lookUp(a, &p)
			_, inB := lookUp(b, &p)
			differs = differs || inA && !inB
		})
		if !differs {
			t.Fatalf("trial %d: nothing is in excess at the example %v", trial, got.Example.State)
		}
	}
}

// firstThird certifies the first third of a state axis, and permits there the
// first third of a control axis.
func firstThird(lo, hi float64, cells int) *artifact.Artifact {
	a := &artifact.Artifact{
		States:   []artifact.Axis{{Name: "x", Min: lo, Max: hi, Cells: cells}},
		Controls: []artifact.Control{{Axis: artifact.Axis{Name: "u", Min: lo, Max: hi, Cells: cells}}},
		Sets:     []artifact.Set{{{First: []int{0}, Last: []int{cells/3 - 1}}}},
		Rules:    []artifact.Rule{{Kind: artifact.Uncertified}, {Kind: artifact.Certified}},
		Cells:    make([]uint32, cells),
	}
	for i := range cells / 3 {
		a.Cells[i] = 1
	}
	return a
}

// A gate of no loss at all must not trip on the last bits of the edges.
func TestRefiningLosesExactlyNothing(t *testing.T) {
	for cells := 3; cells < 300; cells += 3 {
		coarse, fine := firstThird(1.15025, math.Pi, 21), firstThird(1.15025, math.Pi, cells)
		for _, pair := range [][2]*artifact.Artifact{{coarse, fine}, {fine, coarse}} {
			if e, err := Subtract(t.Context(), pair[0], pair[1]); err != nil || e.Volume != 0 || e.States != 0 {
				t.Fatalf("%d cells: got %+v, %v", cells, e, err)
			}
		}
	}
}

func TestFarApartRangesShareNothing(t *testing.T) {
	small, far := firstThird(0, 1e-200, 3), firstThird(1e200, 2e200, 3)
	for _, pair := range [][2]*artifact.Artifact{{small, far}, {far, small}} {
		if e, err := Subtract(t.Context(), pair[0], pair[1]); err != nil || !near(e.Volume, 1.0/9) {
			t.Errorf("got %+v, %v; want all of the volume, 1/9", e, err)
		}
	}
}

func TestSubtractErrors(t *testing.T) {
	a := firstThird(0, 1, 3)
	for want, change := range map[string]func(*artifact.Artifact){
		`states "x" and the other "y"`: func(b *artifact.Artifact) { b.States[0].Name = "y" },
		`controls "u" and the other "u", "v"`: func(b *artifact.Artifact) {
			b.Controls = append(b.Controls, artifact.Control{Axis: artifact.Axis{Name: "v"}})
		},
		`"x" wraps more than`: func(b *artifact.Artifact) { b.States[0].Max, b.States[0].Periodic = 1e-9, true },
	} {
		b := firstThird(0, 1, 3)
		change(b)
		if _, err := Subtract(t.Context(), a, b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Subtract(ctx, a, a); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}
