package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// The likelihood judges a kernel by the rows alone. Most functions look straight
// over a part of their range, and a kernel fitted there would promise that they
// stay so in the rest. So where the rows leave a gap in a range, the search must
// leave room for a bend.

// gapSeverity returns a number from 0 to 1 that grows with the largest gap in the
// range of an input.
func (s *sample) gapSeverity(input int) float64 {
	const small, large = thresholds.SmallGap, thresholds.LargeGap
	a, logged := s.axes[input], slices.Sorted(slices.Values(s.z[input]))
	wanted := a.Values
	if wanted == nil {
		wanted = floats.Span(make([]float64, 129), a.Min, a.Max)
	}
	gap := 0.0
	for _, x := range wanted {
		z := scaled(a, x)
		switch next, _ := slices.BinarySearch(logged, z); next {
		case 0:
			gap = max(gap, logged[0]-z)
		case len(logged):
			gap = max(gap, z-logged[next-1])
		default: // rows on both sides hold a function better
			gap = max(gap, min(z-logged[next-1], logged[next]-z)/2)
		}
	}
	return min(max((gap-small)/(large-small), 0), 1)
}

// unseenBend returns the amplitude that the severest gap leaves room for, given the
// root mean square of the state's steps. A short step bends little, so it is a
// share of the steps, scaled up from the rows' extent to the ranges.
func (t *target) unseenBend(move float64) float64 {
	most, extent := thresholds.BendOfRange*halfRange(t.axis), math.Inf(1)
	for d, z := range t.z {
		if t.axes[d].Min < t.axes[d].Max {
			extent = min(extent, stat.PopStdDev(z, nil))
		}
	}
	if bend := thresholds.BendOfStep * move / extent; bend < most { // false for the NaN of a log at rest
		return bend
	}
	return most
}
