package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
)

// Reading returns a logged value as the model takes it: wrapped on a periodic
// axis, and at a stop if it lies beyond one.
func Reading(a artifact.Axis, x float64) float64 {
	switch {
	case a.Low == artifact.Stop && x < a.Min:
		return a.Min
	case a.High == artifact.Stop && x > a.Max:
		return a.Max
	}
	return axes.Wrap(&a, x)
}

// censored marks the rows that say nothing of a state's dynamics, because a stop
// caught it. It is nil if there are none.
//
// Leaving out only those would keep, near the stop, just the steps whose noise
// led away from it. So all the rows that a rough fit expects to end that near
// are left out, whatever their noise.
func (s *sample) censored(a artifact.Axis, next []float64) []bool {
	depth := func(row int) (low, high float64) { return next[s.steps[row]] - a.Min, a.Max - next[s.steps[row]] }
	var free []int
	var caught [2][]int
	for row := range s.steps {
		switch low, high := depth(row); {
		case a.Low == artifact.Stop && low <= 0:
			caught[0] = append(caught[0], row)
		case a.High == artifact.Stop && high <= 0:
			caught[1] = append(caught[1], row)
		default:
			free = append(free, row)
		}
	}
	if len(free) == len(s.steps) {
		return nil
	}
	marks := slices.Repeat([]bool{true}, len(s.steps))
	if len(free) == 0 {
		return marks
	}
	expected, miss := s.roughFit(free, next)
	lo, hi := math.Inf(-1), math.Inf(1)
	if caught[0] != nil {
		lo = min(a.Min+2*miss, quantileAt(expected, caught[0], 0.95))
	}
	if caught[1] != nil {
		hi = max(a.Max-2*miss, quantileAt(expected, caught[1], 0.05))
	}
	for _, row := range free {
		marks[row] = expected[row] < lo || expected[row] > hi
	}
	return marks
}

// roughFit fits a quadratic to the successors of some rows. It returns its value
// at every row, and the root mean square by which it misses.
func (s *sample) roughFit(rows []int, next []float64) (expected []float64, miss float64) {
	const mostRows = 5000
	few := s.only(leastsq.Thin(rows, mostRows))
	y := make([]float64, len(few.steps))
	for k, step := range few.steps {
		y[k] = next[step]
	}
	weights := leastsq.NewSpan(leastsq.Quadratic(few.z)).Fit(y)
	expected = make([]float64, len(s.steps))
	part := make([][]float64, len(s.z))
	for lo := 0; lo < len(expected); lo += mostRows {
		hi := min(lo+mostRows, len(expected))
		for d, z := range s.z {
			part[d] = z[lo:hi]
		}
		for j, column := range leastsq.Quadratic(part) {
			floats.AddScaled(expected[lo:hi], weights[j], column)
		}
	}
	return expected, floats.Norm(y, 2) / math.Sqrt(float64(len(y)))
}

func quantileAt(values []float64, rows []int, share float64) float64 {
	picked := leastsq.History{Steps: rows}.Now(values)
	slices.Sort(picked)
	return picked[int(share*float64(len(picked)))]
}
