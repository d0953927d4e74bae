package sim

import (
	"math/rand/v2"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A Policy proposes controls.
type Policy interface {
	// Start returns the controller of one run; runs count from 0. Runs are
	// reproducible if rng is the controller's only source of chance. Unless
	// Config.Sequential is set, Start is called from many goroutines.
	Start(run int, rng *rand.Rand) Controller
}

// A Controller is called once a step, and sets control to its proposal for a
// state, as the sensors give it. On entry control holds the output of the step before, or zeros
// in the first. A Controller must not change state, nor keep either slice.
type Controller func(state, control []float64) error

// PolicyFunc makes a Policy of a control law that has no memory.
type PolicyFunc func(state, control []float64)

// Start returns a controller that calls f.
func (f PolicyFunc) Start(int, *rand.Rand) Controller {
	return func(state, control []float64) error {
		f(state, control)
		return nil
	}
}

// Random returns the policy that draws every proposal uniformly from the
// problem's control set.
func Random(p *problem.Problem) Policy { return random{p} }

type random struct{ problem *problem.Problem }

func (r random) Start(_ int, rng *rand.Rand) Controller {
	return func(_, control []float64) error {
		drawControl(rng, r.problem.Controls, control)
		return nil
	}
}

// A failedPolicy could not be made. It reports why in the first step of a run.
type failedPolicy struct{ err error }

func (f failedPolicy) Start(int, *rand.Rand) Controller {
	return func(_, _ []float64) error { return f.err }
}
