package sim

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Plant is the system under control.
type Plant interface {
	// Step sets next to the state one step on, noise included. It need not wrap
	// periodic states. Runs are reproducible if rng is its only source of
	// chance. Unless Config.Sequential is set, Step is called from many
	// goroutines.
	Step(state, control, next []float64, rng *rand.Rand) error
}

// PlantFunc makes a Plant of a function.
type PlantFunc func(state, control, next []float64, rng *rand.Rand)

// Step calls f.
func (f PlantFunc) Step(state, control, next []float64, rng *rand.Rand) error {
	f(state, control, next, rng)
	return nil
}

// A noisyPlant is next = f(state, control) + noise, with one independent law for
// each state.
type noisyPlant struct {
	f     problem.Func
	noise []problem.Noise
	slow  bool // f is too dear to plan with
}

func (p noisyPlant) Step(state, control, next []float64, rng *rand.Rand) error {
	if len(p.noise) != len(next) {
		return fmt.Errorf("it has %d noise laws for %d states", len(p.noise), len(next))
	}
	p.f(state, control, next)
	for d, law := range p.noise {
		next[d] += noise.New(law.SD, law.Bound).Draw(rng)
	}
	return nil
}

// FormulaPlant returns the plant that a problem states: its plant formulas, or
// failing those its dynamics, with the noise of its states. It reads no logs.
func FormulaPlant(p *problem.Problem) (Plant, error) {
	f, err := formulas(p)
	if err != nil {
		return nil, err
	}
	laws, err := statedNoise(p)
	if err != nil {
		return nil, err
	}
	return noisyPlant{f: f, noise: laws}, nil
}

func statedNoise(p *problem.Problem) ([]problem.Noise, error) {
	laws := make([]problem.Noise, len(p.States))
	for d, s := range p.States {
		if s.Noise == nil {
			return nil, fmt.Errorf("state %q has no noise to draw from; state it, as in \"noise: 0.01\" or \"noise: 0\"", s.Name)
		}
		laws[d] = *s.Noise
	}
	return laws, nil
}

func formulas(p *problem.Problem) (problem.Func, error) {
	switch {
	case p.Plant != nil:
		return p.PlantFunc()
	case p.Dynamics != nil:
		return p.DynamicsFunc()
	}
	return nil, errors.New("the problem has no formulas to run; add \"plant\", with a formula for each state")
}

// advance takes one step of a plant and wraps the result.
func advance(p *problem.Problem, plant Plant, state, control, next []float64, rng *rand.Rand) error {
	if err := plant.Step(state, control, next, rng); err != nil {
		return fmt.Errorf("the plant failed at %s: %w", describe(p, state, control), err)
	}
	for d := range p.States {
		a := &p.States[d].Axis
		if !finite(next[d]) {
			return fmt.Errorf("the plant gives %v for %q at %s; it must be finite over the whole of the ranges",
				next[d], a.Name, describe(p, state, control))
		}
		next[d] = axes.Wrap(a, next[d])
	}
	return nil
}

// describe names a point for a message; control may be nil.
func describe(p *problem.Problem, state, control []float64) string {
	axes := p.Inputs()
	var parts []string
	for d, v := range slices.Concat(state, control) {
		name := strconv.Quote(axes[d].Name)
		parts = append(parts, fmt.Sprintf("%s = %.6g", name[1:len(name)-1], v))
	}
	return strings.Join(parts, ", ")
}
