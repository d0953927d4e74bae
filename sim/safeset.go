package sim

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// safe reports whether a wrapped state is in the problem's safe set: within the
// closed ranges and in no open avoid box. No grid enters into it.
func safe(p *problem.Problem, state []float64) bool {
	for d := range p.States {
		if a := &p.States[d]; !(a.Min <= state[d] && state[d] <= a.Max) {
			return false
		}
	}
	for _, box := range p.Avoid {
		if within(p, box, state) {
			return false
		}
	}
	return true
}

func within(p *problem.Problem, box problem.Box, state []float64) bool {
	for d, side := range box {
		if x := unwrapAbove(&p.States[d].Axis, side, state[d]); !(side.Lo < x && x < side.Hi) {
			return false
		}
	}
	return true
}

// unwrapAbove returns, on a periodic axis, the first turn of x above the lower
// end of side, so that a side may cross the seam.
func unwrapAbove(a *artifact.Axis, side problem.Interval, x float64) float64 {
	if !a.Periodic || math.IsInf(side.Lo, 0) {
		return x
	}
	turn := a.Max - a.Min
	return x - turn*(math.Ceil((x-side.Lo)/turn)-1)
}

// A hazard is one way out of the safe set: an avoid box, or else the face
// where a state's range ends.
type hazard struct {
	box   problem.Box
	state int
	upper bool
}

func hazards(p *problem.Problem) []hazard {
	var all []hazard
	for d, s := range p.States {
		if !s.Periodic {
			all = append(all, hazard{state: d}, hazard{state: d, upper: true})
		}
	}
	for _, box := range p.Avoid {
		all = append(all, hazard{box: box})
	}
	return all
}

// distance returns how far a safe state is from the hazard, with each axis
// scaled by its range.
func (h *hazard) distance(p *problem.Problem, state []float64) float64 {
	if h.box == nil {
		a := &p.States[h.state]
		if h.upper {
			return (a.Max - state[h.state]) / (a.Max - a.Min)
		}
		return (state[h.state] - a.Min) / (a.Max - a.Min)
	}
	var sum float64
	for d, side := range h.box {
		a := &p.States[d].Axis
		x := unwrapAbove(a, side, state[d])
		gap := max(side.Lo-x, x-side.Hi, 0)
		if a.Periodic && gap > 0 && !math.IsInf(side.Lo, 0) {
			gap = min(gap, side.Lo+(a.Max-a.Min)-x)
		}
		gap /= a.Max - a.Min
		sum += float64(gap * gap)
	}
	return math.Sqrt(sum)
}
