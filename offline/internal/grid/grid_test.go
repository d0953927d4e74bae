package grid

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

func line(periodic bool) *problem.Problem {
	return &problem.Problem{
		States:   []problem.State{{Axis: artifact.Axis{Name: "x", Max: 1, Cells: 10, Periodic: periodic}}},
		Controls: []artifact.Control{{Axis: artifact.Axis{Name: "u", Max: 1, Cells: 2, Values: []float64{0, 1}}}},
	}
}

func TestBoxesSelectCells(t *testing.T) {
	all := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}
	for _, c := range []struct {
		name             string
		periodic         bool
		lo, hi           float64
		avoided, initial []int
	}{
		{"within a cell", false, 0.21, 0.22, []int{2}, []int{2}},
		{"faces on edges", false, 0.2, 0.5, []int{2, 3, 4}, []int{2, 3, 4, 5}},
		{"faces all but on edges", false, 0.2 - 1e-12, 0.5 + 1e-12, []int{2, 3, 4}, []int{1, 2, 3, 4, 5}},
		{"faces just past edges", false, 0.2 - 1e-8, 0.5 + 1e-8, []int{1, 2, 3, 4, 5}, []int{1, 2, 3, 4, 5}},
		{"all but on one edge", false, 0.5, 0.5 + 1e-12, []int{5}, []int{5}},
		{"astride one edge", true, 0.5 - 1e-12, 0.5 + 1e-12, []int{4, 5}, []int{4, 5}},
		{"barely within the range", false, -1, 1e-12, []int{0}, []int{0}},
		{"touching the range", false, -1, 0, nil, []int{0}},
		{"from below the seam to an edge", true, -0.1, 0.2, []int{0, 1, 9}, []int{0, 1, 2, 9}},
		{"up to the end", false, 0.95, 1, []int{9}, []int{9}},
		{"left out", false, math.Inf(-1), math.Inf(1), all, all},
		{"left out, periodic", true, math.Inf(-1), math.Inf(1), all, all},
		{"across the seam", true, 0.85, 1.15, []int{0, 1, 8, 9}, []int{0, 1, 8, 9}},
		{"turns away", true, -3.15, -2.95, []int{0, 8, 9}, []int{0, 8, 9}},
		{"up to the seam", true, 0.95, 1, []int{9}, []int{0, 9}},
	} {
		p := line(c.periodic)
		p.Initial = problem.Box{{Lo: c.lo, Hi: c.hi}}
		p.Avoid = []problem.Box{p.Initial}
		g := New(p)
		avoided := slices.DeleteFunc(slices.Clone(all), func(cell int) bool { return !g.Avoided[cell] })
		if !slices.Equal(avoided, c.avoided) || !slices.Equal(g.Initial, c.initial) {
			t.Errorf("%s: avoided %v and initial %v, want %v and %v", c.name, avoided, g.Initial, c.avoided, c.initial)
		}
	}
}

// The shield here outputs the number of the cell that it picks.
func TestInitialCellsAreThoseThatTheRuntimePicks(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 300 {
		a := artifact.Axis{Name: "x", Min: float64(r.IntN(41)-20) / 10, Cells: 2 + r.IntN(12), Periodic: true}
		a.Max = a.Min + float64(1+r.IntN(30))/10
		file := &artifact.Artifact{
			States:    []artifact.Axis{a},
			Controls:  []artifact.Control{{Axis: artifact.Axis{Name: "u", Max: 16, Cells: 16}, Weight: 1}},
			Guarantee: artifact.Guarantee{Horizon: 1}, Levels: []float64{0},
		}
		for k := range a.Cells {
			file.Sets = append(file.Sets, artifact.Set{{First: []int{k}, Last: []int{k}}})
			file.Rules = append(file.Rules, artifact.Rule{Kind: artifact.Certified, Set: k, Recovery: k})
			file.Cells = append(file.Cells, uint32(k))
		}
		data, err := artifact.Encode(file)
		s, loadErr := shield.Load(data)
		if err = errors.Join(err, loadErr); err != nil {
			t.Fatal(err)
		}
		for range 20 {
			first, count := r.IntN(2*a.Cells)-a.Cells, r.IntN(a.Cells)
			edge := func(k int) float64 { return a.Min + float64(k)*Width(a) }
			in := problem.Interval{Lo: edge(first), Hi: edge(first + count)}
			cells, out := picked(a, in), []float64{0}
			for k := first; k <= first+count; k++ {
				for _, x := range []float64{edge(k), min(edge(k)+Width(a)/2, in.Hi)} {
					if s.Filter([]float64{x}, []float64{0}, out); !slices.Contains(cells, int(out[0])) || len(cells) > count+2 {
						t.Fatalf("%+v: %v takes the cells %v, and the runtime puts %v in cell %v", a, in, cells, x, out[0])
					}
				}
			}
		}
	}
}

func TestSpanHoldsWhatTheRuntimePutsInACell(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 2000 {
		a := artifact.Axis{Min: r.NormFloat64() * math.Pow(10, 6*r.Float64()), Cells: 1 + r.IntN(artifact.MaxAxisCells)}
		a.Max = a.Min + math.Pow(10, 4*r.Float64()-1)
		lo, hi := a.Bounds(r.IntN(a.Cells))
		for _, x := range []float64{lo, hi, math.Nextafter(lo, a.Min), math.Nextafter(hi, a.Max), a.Min, a.Max} {
			if lo, hi := Span(a, a.Locate(x)); x < lo || x > hi {
				t.Fatalf("%+v: %v is put in cell %d, which spans [%v, %v]", a, x, a.Locate(x), lo, hi)
			}
		}
	}
}

func TestDescribe(t *testing.T) {
	if got, want := Describe(New(line(false)).Inputs, 7), "x in [0.3, 0.4], u = 1"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
