package sim

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/axes"
)

const (
	// A flow is followed in pieces of about this share of a range, and in at most so many.
	pieceLength = 0.005
	maxPieces   = 16

	// halvings is how often a piece whose chord meets an obstacle is halved
	// before the chord is taken for the flow.
	halvings = 8
)

// strays reports whether the path of the step that push began leaves the safe
// set: the flow of a plant that has one, and else the straight line.
func (m *machine) strays() bool {
	own, ok := m.plant.(*noisyPlant)
	if !ok || own.flow == nil {
		return m.lineCrosses(m.state, m.next)
	}
	var moved float64
	for d := range m.States {
		moved = max(moved, math.Abs(m.next[d]-m.state[d])/m.span(d))
	}
	if moved <= pieceLength && !m.hasObstacles() {
		return false // the ranges are convex, and so short a path is all but straight
	}
	pieces := int(min(math.Ceil(moved/pieceLength), maxPieces-1)) + 1
	seconds := m.Period / float64(pieces)
	from, to, wrapped := slices.Clone(m.states()), make([]float64, len(m.States)), make([]float64, len(m.States))
	for range pieces {
		own.flow(from, m.input, seconds, to)
		if !finite(to...) {
			return false // the step as a whole was finite, so this is the integrator's fault
		}
		for d := range to {
			wrapped[d] = axes.Wrap(&m.States[d].Axis, to[d])
		}
		if m.fateOf(wrapped) == violated || m.flowCrosses(own, from, to, seconds, halvings) {
			return true
		}
		from, to = to, from
	}
	return false
}

// flowCrosses reports whether a piece of a flow meets an obstacle. A chord can
// cut a corner that the flow goes round, so one that does is halved.
func (m *machine) flowCrosses(own *noisyPlant, from, to []float64, seconds float64, depth int) bool {
	if crosses := m.lineCrosses(from, to); !crosses || depth == 0 {
		return crosses
	}
	middle := make([]float64, len(from))
	own.flow(from, m.input, seconds/2, middle)
	return m.flowCrosses(own, from, middle, seconds/2, depth-1) || m.flowCrosses(own, middle, to, seconds/2, depth-1)
}

// lineCrosses reports whether the straight line between two states meets an
// obstacle before it leaves the ranges. Periodic values are not wrapped.
func (w *world) lineCrosses(from, to []float64) bool {
	if !w.hasObstacles() {
		return false
	}
	n := len(w.States)
	var start, end statePoint
	within := 1.0 // the share of the line
	for d := range n {
		a := &w.States[d].Axis
		start[d], end[d] = stop(a, from[d]), stop(a, to[d])
		if edge := min(max(end[d], a.Min), a.Max); !a.Periodic && edge != end[d] {
			within = min(within, (edge-start[d])/(end[d]-start[d]))
		}
	}
	if !(within > 0) || w.beyondRanges(start[:n]) {
		return false
	}
	for d := range n {
		end[d] -= float64((1 - within) * (end[d] - start[d]))
	}
	return w.avoided.Crosses(start[:n], end[:n])
}

func (w *world) beyondRanges(state []float64) bool {
	for d, x := range state {
		if a := &w.States[d]; !a.Periodic && (x < a.Min || x > a.Max) {
			return true
		}
	}
	return false
}

func (w *world) hasObstacles() bool { return len(w.Avoid)+len(w.Obstacles) > 0 }
