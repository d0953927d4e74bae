package sim

import (
	"math/rand/v2"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// curiousTries is how many controls Curious weighs in a step.
const curiousTries = 8

// Curious returns a policy that explores. In each step it draws a few controls,
// has the shield move each to the nearest permitted one, and proposes the one
// where the model's error bound is widest, relative to the states' ranges. The
// draws keep its runs apart, where the widest point of all would gather them.
// With a nil shield every control counts as permitted.
func Curious(p *problem.Problem, m Model, s *shield.Shield) Policy {
	return &curious{problem: p, model: m, shield: s}
}

type curious struct {
	problem *problem.Problem
	model   Model
	shield  *shield.Shield
}

func (c *curious) Start(_ int, rng *rand.Rand) Controller {
	var (
		p         = c.problem
		candidate = make([]float64, len(p.Controls))
		mean      = make([]float64, len(p.States))
		halfWidth = make([]float64, len(p.States))
	)
	return func(state, control []float64) error {
		var widest float64
		for try := range curiousTries {
			drawControl(rng, p.Controls, candidate)
			if c.shield != nil {
				c.shield.Filter(state, candidate, candidate)
			}
			c.model.Predict(state, candidate, mean, halfWidth)
			var width float64
			for d, h := range halfWidth {
				width += h / (p.States[d].Max - p.States[d].Min)
			}
			if try == 0 || width > widest {
				widest = width
				copy(control, candidate)
			}
		}
		return nil
	}
}
