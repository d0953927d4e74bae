package sim

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Plant is the system under control.
type Plant interface {
	// Step sets next to the state one step on, noise included. It should leave
	// periodic states unwrapped, as the path of a step is taken to be the straight
	// line to next. Runs are reproducible if rng is its only source of chance.
	// Unless Config.Sequential is set, Step is called from many goroutines.
	//
	// control holds the controls that act in this step, after any delay, and then
	// the problem's disturbances. The simulator applies stops, and moves discrete
	// states onto their values.
	Step(state, control, next []float64, rng *rand.Rand) error
}

// A HiddenPlant has more state than the problem names, such as a lagging sensor
// or a speed that is not measured. The state and next of its Step hold the
// problem's states and then the hidden values, which no policy or shield sees.
type HiddenPlant interface {
	Plant

	// Rest returns the hidden values of the plant at rest in a state, under a control.
	Rest(state, control []float64) (hidden []float64)
}

// PlantFunc makes a Plant of a function.
type PlantFunc func(state, control, next []float64, rng *rand.Rand)

// Step calls f.
func (f PlantFunc) Step(state, control, next []float64, rng *rand.Rand) error {
	f(state, control, next, rng)
	return nil
}

// A noisyPlant is next = f(state, control) + noise.
type noisyPlant struct {
	f    problem.Func
	slow bool // f is too dear to plan with

	// flow is f for a part of a step, if f follows a differential equation.
	flow func(state, control []float64, seconds float64, next []float64)

	// Each state has an independent law, unless the envelope covers it.
	laws     []noise.Law
	envelope *envelope
}

func (p *noisyPlant) Step(state, control, next []float64, rng *rand.Rand) error {
	var lean statePoint
	if p.envelope != nil {
		for d := range next {
			lean[d] = drawSign(rng)
		}
	}
	return p.stepLeaning(state, control, next, lean[:], rng)
}

// stepLeaning is Step with the corner given at which an envelope's noise lies.
func (p *noisyPlant) stepLeaning(state, control, next, lean []float64, rng *rand.Rand) error {
	if len(p.laws) != len(next) {
		return fmt.Errorf("it has %d noise laws for %d states", len(p.laws), len(next))
	}
	p.f(state, control, next)
	for d := range p.laws {
		if law := &p.laws[d]; !law.None() {
			next[d] += law.Draw(rng)
		}
	}
	if p.envelope != nil {
		p.envelope.add(state, control, next, lean, rng)
	}
	return nil
}

// FormulaPlant returns the plant that a problem states: its plant formulas, or
// failing those its dynamics or its ode, with the noise of its states. It reads
// no logs.
func FormulaPlant(p *problem.Problem) (Plant, error) {
	plant, err := formulaPlant(p)
	if err != nil {
		return nil, err
	}
	for _, s := range p.States {
		if s.Noise == nil {
			return nil, fmt.Errorf("state %q has no noise to draw from; state it, as in \"noise: 0.01\" or \"noise: 0\"", s.Name)
		}
	}
	return plant, nil
}

// formulaPlant gives no noise to a state that states none.
func formulaPlant(p *problem.Problem) (*noisyPlant, error) {
	motion, err := p.PlantMotion()
	if motion == nil && err == nil {
		motion, err = p.ModelMotion()
	}
	if err != nil {
		return nil, err
	} else if motion == nil {
		return nil, errors.New("the problem has no formulas to run; add \"plant\", with a formula for each state")
	}
	controls := len(p.Controls)
	plant := &noisyPlant{laws: make([]noise.Law, len(p.States))}
	plant.f = func(state, input, next []float64) { motion.Step(state, input[:controls], input[controls:], next) }
	if motion.Continuous() {
		plant.flow = func(state, input []float64, seconds float64, next []float64) {
			motion.Flow(state, input[:controls], input[controls:], seconds, next)
		}
	}
	for d, s := range p.States {
		if s.Noise != nil {
			plant.laws[d] = lawOf(*s.Noise)
		}
	}
	return plant, nil
}

func lawOf(n problem.Noise) noise.Law { return noise.New(n.SD, n.Bound) }
