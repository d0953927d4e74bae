// Package shape answers what the compiler and the simulator both ask of a
// problem's obstacles and goals: whether a point is in one, whether a box may
// meet one or lies wholly in one, and whether a segment crosses one.
//
// Points and boxes have a number for each state, and may lie any number of turns
// beyond a periodic range. Everything here is safe from many goroutines.
package shape

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

// A point and a closed box of states. They are passed by value, and so stay off the heap.
type (
	point [artifact.MaxPredictiveStates]float64
	box   [artifact.MaxPredictiveStates]interval.Interval
)

// A figure is a set of states that knows nothing of wrapping.
type figure interface {
	contains(x point) bool

	// over is Never only if contains is false all over the box, and Always only
	// if it is true all over it.
	over(b box) formula.Truth
}

// A Shape is one obstacle or goal.
type Shape struct {
	figure figure
	states []artifact.Axis
	uses   []int
}

// Uses returns the states that the shape depends on, in ascending order. The
// caller must not change them.
func (s *Shape) Uses() []int { return s.uses }

// Contains reports whether a point is in the shape. One with a NaN is in none.
func (s *Shape) Contains(x []float64) bool {
	var wrapped point
	for _, d := range s.uses {
		if wrapped[d] = axes.Wrap(&s.states[d], x[d]); math.IsNaN(wrapped[d]) {
			return false
		}
	}
	return s.figure.contains(wrapped)
}

// Over returns what is certain of [Shape.Contains] over the closed box from lo to hi.
func (s *Shape) Over(lo, hi []float64) formula.Truth {
	var b box
	for _, d := range s.uses {
		if !(lo[d] <= hi[d]) {
			return formula.Maybe
		}
		b[d] = interval.Interval{Lo: lo[d], Hi: hi[d]}
	}
	return s.overWrapped(b, s.uses)
}

// overWrapped cuts a box at the seams of the given states, and asks the figure
// about each piece within the ranges.
func (s *Shape) overWrapped(b box, states []int) formula.Truth {
	if len(states) == 0 {
		return s.figure.over(b)
	}
	d, rest := states[0], states[1:]
	a, side := &s.states[d], b[d]
	if !a.Periodic || a.Min <= side.Lo && side.Hi <= a.Max {
		return s.overWrapped(b, rest)
	}
	turn := a.Max - a.Min
	rounding := 0x1p-48 * (math.Abs(side.Lo) + math.Abs(side.Hi) + math.Abs(a.Min) + math.Abs(a.Max))
	lo, hi := side.Lo-rounding, side.Hi+rounding
	if !(hi-lo < turn) {
		b[d] = interval.Interval{Lo: a.Min, Hi: a.Max}
		return s.overWrapped(b, rest)
	}
	shift := turn * math.Floor((lo-a.Min)/turn)
	b[d] = interval.Interval{Lo: min(max(lo-shift, a.Min), a.Max), Hi: min(hi-shift, a.Max)}
	truth := s.overWrapped(b, rest)
	if hi-shift >= a.Max {
		b[d] = interval.Interval{Lo: a.Min, Hi: max(hi-shift-turn, a.Min)}
		if s.overWrapped(b, rest) != truth {
			return formula.Maybe
		}
	}
	return truth
}

// Crosses reports whether the straight line between two points has a point in
// the shape. The line runs through the numbers as given, not the short way round.
//
// It halves the pieces of the line that may meet the shape until it finds such a
// point, so true is certain. False is certain too, unless the line grazes a
// slanted or curved edge so closely that the search is given up.
func (s *Shape) Crosses(from, to []float64) bool {
	const finest, mostPieces = 0x1p-50, 1 << 10
	if s.Contains(from) || s.Contains(to) {
		return true
	}
	along := func(t float64) (x point) {
		for _, d := range s.uses {
			x[d] = from[d] + float64(t*(to[d]-from[d]))
		}
		return x
	}
	mayMeet := func(start, end float64) bool {
		lo, hi := along(start), along(end)
		for _, d := range s.uses {
			lo[d], hi[d] = min(lo[d], hi[d]), max(lo[d], hi[d])
		}
		return s.Over(lo[:], hi[:]) != formula.Never
	}
	starts, halves := []float64{0}, []float64(nil)
	for length := 1.0; length > finest && len(starts) > 0 && len(starts) <= mostPieces; length /= 2 {
		for _, start := range starts {
			if !mayMeet(start, start+length) {
				continue
			}
			if middle := along(start + length/2); s.Contains(middle[:]) {
				return true
			}
			halves = append(halves, start, start+length/2)
		}
		starts, halves = halves, starts[:0]
	}
	return false
}
