package sim

import (
	"cmp"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/internal/shape"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// A world is a problem with its safe set ready for testing. No grid enters into it.
type world struct {
	*problem.Problem
	avoided, goal shape.Union

	plans *artifact.Plans // of the predictive shield or plant; nil if there is none
	usual []artifact.Axis // the states, with a finite stand-in for each infinite end

	settling []int // the states that are periodic or discrete, or have a stop
}

// newWorld takes what it can learn of the machine from a plant and a shield,
// either of which may be nil.
func newWorld(p *problem.Problem, plant Plant, s *shield.Shield) (w *world, err error) {
	w = &world{Problem: p, plans: s.Plans()}
	if linear, ok := plant.(*linearPlant); ok && w.plans == nil {
		w.plans = linear.plans
	}
	w.usual = planmodel.Usual(p.Inputs()[:len(p.States)], w.plans)
	for d, s := range p.States {
		if s.Periodic || s.Values != nil || s.Low == artifact.Stop || s.High == artifact.Stop {
			w.settling = append(w.settling, d)
		}
	}
	if w.avoided, err = shape.Avoided(p); err != nil {
		return nil, err
	}
	w.goal, err = shape.Goal(p)
	return w, err
}

// A fate is what a state means for a run.
type fate uint8

const (
	running   fate = iota
	violated       // beyond an unsafe end, or within what is avoided
	endedWell      // in a goal, or beyond an exit
)

// A statePoint has room for the states of any problem.
type statePoint = [artifact.MaxPredictiveStates]float64

// fateOf judges a state whose periodic values are wrapped. Beyond a stop or an
// exit, obstacles and goals are looked for at that end.
func (w *world) fateOf(state []float64) fate {
	f := running
	state = state[:len(w.States)]
	for d := range w.States {
		a, x := &w.States[d].Axis, state[d]
		if a.Min <= x && x <= a.Max {
			continue
		}
		end := a.High
		if x < a.Min {
			end = a.Low
		}
		switch {
		case end == artifact.Unsafe || math.IsNaN(x):
			return violated
		case end == artifact.Exit:
			f = endedWell
		}
		state = slices.Clone(state)
		state[d] = min(max(x, a.Min), a.Max)
	}
	switch {
	case len(w.avoided)+len(w.goal) == 0:
	case w.avoided.Contains(state):
		return violated
	case w.goal.Contains(state):
		return endedWell
	}
	return f
}

// settle turns what a plant gives into a state: it wraps periodic values,
// applies the stops, and moves a discrete state to the value above if its lean
// is positive and else to the one below.
func (w *world) settle(state, lean []float64) {
	for _, d := range w.settling {
		a := &w.States[d].Axis
		x := stop(a, axes.Wrap(a, state[d]))
		if a.Values != nil {
			below, above := neighbours(a, x)
			if x = below; lean[d] > 0 {
				x = above
			}
		}
		state[d] = x
	}
}

// stop holds x back at an end that is a stop.
func stop(a *artifact.Axis, x float64) float64 {
	if x < a.Min && a.Low == artifact.Stop {
		return a.Min
	}
	if x > a.Max && a.High == artifact.Stop {
		return a.Max
	}
	return x
}

// neighbours returns the values of a discrete state on either side of x. They
// are the same if only rounding parts x from one, and are x beyond the range.
func neighbours(a *artifact.Axis, x float64) (below, above float64) {
	const rounding = 1e-12 // of the range
	k := a.Locate(x)
	switch nearest := a.Values[k]; {
	case math.Abs(x-nearest) <= rounding*(a.Max-a.Min):
		return nearest, nearest
	case !(a.Min < x && x < a.Max):
		return x, x
	case x < nearest:
		k--
	}
	return a.Values[k], a.Values[k+1]
}

// span returns the length of a state's usual range, or 1 if it has only one value.
func (w *world) span(state int) float64 { return cmp.Or(w.usual[state].Max-w.usual[state].Min, 1) }

// maxDelay returns the longest delay of a control.
func (w *world) maxDelay() (steps int) {
	for d := range w.Controls {
		steps = max(steps, w.Controls[d].Delay)
	}
	return steps
}

// fastLoop reports whether a step may be far shorter than the machine takes to move.
func fastLoop(p *problem.Problem) bool {
	return p.Method == problem.Predictive || p.Hold == problem.HoldAuto || p.Hold > 1
}

func (w *world) hasSensorErrors() bool {
	return slices.ContainsFunc(w.States, func(s problem.State) bool { return s.Sensor > 0 })
}

// stateOf returns the state that a reading counts as.
func (w *world) stateOf(reading []float64) []float64 {
	state := make([]float64, len(reading))
	for d, x := range reading {
		a := &w.States[d].Axis
		state[d] = stop(a, axes.Wrap(a, x))
		if lo, hi := a.Readings(); a.Values != nil && lo <= x && x <= hi {
			state[d] = a.Values[a.Locate(x)]
		}
	}
	return state
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
