package sim

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A hazard is one way out of the safe set: an obstacle, or else an end of a range.
type hazard struct {
	obstacle func(state []float64) float64

	state       int
	end, inward float64 // inward is the range's length, negative at its upper end
}

// distance returns how far a safe state is from the hazard, with each axis
// scaled by its range.
func (h *hazard) distance(state []float64) float64 {
	if h.obstacle != nil {
		return h.obstacle(state)
	}
	return h.fromEnd(state)
}

func (h *hazard) fromEnd(state []float64) float64 { return (state[h.state] - h.end) / h.inward }

// hazards lists the unsafe ends, the avoid boxes, and the other obstacles as one.
func (w *world) hazards() []hazard {
	var all []hazard
	for d := range w.States {
		a, span := &w.States[d].Axis, w.span(d)
		if !a.Periodic && a.Low == artifact.Unsafe && finite(a.Min) {
			all = append(all, hazard{state: d, end: a.Min, inward: span})
		}
		if !a.Periodic && a.High == artifact.Unsafe && finite(a.Max) {
			all = append(all, hazard{state: d, end: a.Max, inward: -span})
		}
	}
	for _, box := range w.Avoid {
		all = append(all, hazard{obstacle: func(state []float64) float64 { return w.boxDistance(box, state) }})
	}
	if w.Obstacles != nil {
		all = append(all, hazard{obstacle: w.obstacleDistance()})
	}
	return all
}

func (w *world) boxDistance(box problem.Box, state []float64) float64 {
	var sum float64
	for d, side := range box {
		x, span := state[d], w.span(d)
		wraps := w.States[d].Periodic && !math.IsInf(side.Lo, 0)
		if wraps { // to the first turn above the side's lower end, so that a side may cross the seam
			x -= span * (math.Ceil((x-side.Lo)/span) - 1)
		}
		gap := max(side.Lo-x, x-side.Hi, 0)
		if wraps && gap > 0 {
			gap = min(gap, side.Lo+span-x)
		}
		gap /= span
		sum += float64(gap * gap)
	}
	return math.Sqrt(sum)
}

// obstacleDistance tabulates, on a lattice, the distance along the axes to the
// nearest node that is about to touch an obstacle. It guides a search and bounds nothing.
func (w *world) obstacleDistance() func(state []float64) float64 {
	obstacles := w.avoided[len(w.Avoid):]
	var along []int
	for _, s := range obstacles {
		along = append(along, s.Uses()...)
	}
	if along = slices.Compact(slices.Sorted(slices.Values(along))); len(along) == 0 || len(along) > artifact.MaxStates {
		return func([]float64) float64 { return 1 }
	}
	var ranges []artifact.Axis
	for _, d := range along {
		ranges = append(ranges, w.usual[d])
	}
	l := newLattice(ranges, 1)
	lo, hi := make([]float64, len(w.usual)), make([]float64, len(w.usual))
	for d, a := range w.usual {
		lo[d], hi[d] = a.Min, a.Max
	}
	spacing := 1 / float64(l.side-1)
	l.fill(func(node, distance []float64) {
		for i, d := range along {
			reach := w.span(d) * spacing / 2
			lo[d], hi[d] = max(node[i]-reach, ranges[i].Min), min(node[i]+reach, ranges[i].Max)
		}
		if distance[0] = 1; obstacles.MayMeet(lo, hi) {
			distance[0] = 0
		}
	})
	for stride := 1; stride < len(l.values); stride *= l.side {
		for i := range l.values {
			if i/stride%l.side > 0 {
				l.values[i] = min(l.values[i], l.values[i-stride]+spacing)
			}
		}
		for i := range slices.Backward(l.values) {
			if i/stride%l.side > 0 {
				l.values[i-stride] = min(l.values[i-stride], l.values[i]+spacing)
			}
		}
	}
	return func(state []float64) float64 {
		var at statePoint
		var distance [1]float64
		for i, d := range along {
			at[i] = state[d]
		}
		l.interpolate(at[:len(along)], nil, distance[:])
		return max(distance[0], 0)
	}
}
