package leastsq

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFitRecoversWeights(t *testing.T) {
	x, twice := []float64{-2, -1, 0, 1, 3}, []float64{-4, -2, 0, 2, 6}
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = 1 - 2*v + 0.5*v*v
	}
	s := NewSpan(Quadratic([][]float64{x, twice}))
	if got, want := s.Fit(y), []float64{1, -2, 0, 0.5, 0, 0}; !floats.EqualApprox(got, want, 1e-12) || floats.Norm(y, 2) > 1e-12 {
		t.Errorf("got weights %v, leaving %v", got, y)
	}
	leverage := 0.0
	for row := range x {
		leverage += s.Leverage(row)
	}
	if s.Rank() != 3 || leverage < 3-1e-12 || leverage > 3+1e-12 {
		t.Errorf("the rank is %d, and the leverages sum to %v", s.Rank(), leverage)
	}
}

func TestRecallStaysWithinARun(t *testing.T) {
	h := History{Earlier: Runs(5, func(i int) bool { return i != 3 }), Steps: []int{1, 2, 3, 4}}
	series := []float64{4, 8, 16, 32, 64}
	for r, want := range map[Recall][]float64{{Lag: 1}: {4, 8, 0, 32}, {Lag: 2}: {0, 4, 0, 0}, {Mean: 2}: {2, 5, 0, 16}} {
		if got := h.Recall(r, series); !slices.Equal(got, want) {
			t.Errorf("%+v: got %v, want %v", r, got, want)
		}
	}
}

func TestThinKeepsNoRhythm(t *testing.T) {
	steps := make([]int, 4000)
	for i := range steps {
		steps[i] = i
	}
	few, phases := Thin(steps, 1000), [4]int{}
	for _, i := range few {
		phases[i%4]++
	}
	if !slices.IsSorted(few) || slices.Min(phases[:]) < 240 {
		t.Errorf("the four phases got %v", phases)
	}
}
