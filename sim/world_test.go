package sim

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestSafeSetGoesByTheBoxes(t *testing.T) {
	whole := problem.Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}
	p := &problem.Problem{
		States: []problem.State{{Axis: artifact.Axis{Name: "x", Max: 10}}, {Axis: artifact.Axis{Name: "y", Max: 4, Periodic: true}}},
		Avoid:  []problem.Box{{{Lo: 1, Hi: 2}, whole}, {{Lo: 5, Hi: 6}, {Lo: 3.5, Hi: 4.5}}},
	}
	w := must(newWorld(p, nil, nil))(t)
	for state, want := range map[[2]float64]bool{
		{0, 0}: true, {10, 4}: true, {-1e-300, 0}: false, {math.NaN(), 0}: false,
		{1, 1}: true, {2, 1}: true, {1.000001, 0}: false,
		{5.5, 3.5}: true, {5.5, 3.6}: false, {5.5, 0}: false, {5.5, 0.4}: false, {5.5, 0.5}: true,
	} {
		if got := w.fateOf(state[:]) == running; got != want {
			t.Errorf("safe(%v) = %v", state, got)
		}
	}
	all := w.hazards()
	if len(all) != 4 {
		t.Fatalf("%d hazards, want two faces and two boxes", len(all))
	}
	for i, want := range []float64{0.9, 0.1, 0.7, 0.5} {
		for _, angle := range []float64{2.1, 1.9} { // nearer one end of the side, then the other
			state := []float64{9, angle}
			if i == 3 {
				want = math.Hypot(0.3, 1.4/4)
			}
			if got := all[i].distance(state); math.Abs(got-want) > 1e-12 {
				t.Errorf("hazard %d is %g from %v, want %g", i, got, state, want)
			}
		}
	}
}

func TestSaturate(t *testing.T) {
	controls := []artifact.Control{
		{Axis: artifact.Axis{Min: -1, Max: 1}},
		{Axis: artifact.Axis{Max: 4, Periodic: true}},
		{Axis: artifact.Axis{Max: 3, Cells: 3, Values: []float64{0, 1, 3}}},
	}
	for from, want := range map[[3]float64][3]float64{
		{0.5, 4, 1}: {0.5, 4, 1}, {-7, -1, 2}: {-1, 3, 1}, {7, 9, 1e300}: {1, 1, 3},
	} {
		got := from
		if axes.Saturate(controls, got[:]); got != want {
			t.Errorf("%v became %v, want %v", from, got, want)
		}
	}
}
