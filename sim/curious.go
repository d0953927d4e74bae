package sim

import (
	"math/rand/v2"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

const (
	curiousTries    = 8   // controls weighed in a step
	curiousSteps    = 4   // that each is followed for
	curiousDiscount = 0.9 // of each further step
)

// Curious returns a policy that explores. In each step it draws a few controls
// and follows each a few steps ahead, through the shield and the model's mean.
// It proposes the permitted control whose path meets the widest error bound,
// relative to the states' ranges; a later step counts for a little less.
// The draws keep its runs apart, where the widest point of all would gather
// them. With a nil shield every control counts as permitted.
func Curious(p *problem.Problem, m Model, s *shield.Shield) Policy {
	return &curious{problem: p, model: m, shield: s}
}

type curious struct {
	problem *problem.Problem
	model   Model
	shield  *shield.Shield
}

// A search is the room that one curious run works in.
type search struct {
	*curious
	drawn, applied         []float64
	state, mean, halfWidth []float64
}

func (c *curious) Start(_ int, rng *rand.Rand) Controller {
	states, controls := len(c.problem.States), len(c.problem.Controls)
	s := &search{
		curious: c, drawn: make([]float64, controls), applied: make([]float64, controls),
		state: make([]float64, states), mean: make([]float64, states), halfWidth: make([]float64, states),
	}
	return func(state, control []float64) error {
		var best float64
		for try := range curiousTries {
			drawControl(rng, c.problem.Controls, s.drawn)
			if worth := s.follow(state); try == 0 || worth > best {
				best = worth
				s.permit(state, control)
			}
		}
		return nil
	}
}

// permit sets control to what the shield makes of the drawn one.
func (s *search) permit(state, control []float64) {
	if copy(control, s.drawn); s.shield != nil {
		s.shield.Filter(state, control, control)
	}
}

// follow returns the widest error bound, discounted by its distance in steps,
// that a run meets if it keeps proposing the drawn control.
func (s *search) follow(from []float64) (worth float64) {
	copy(s.state, from)
	for step, weight := 0, 1.0; step < curiousSteps && safe(s.problem, s.state); step, weight = step+1, weight*curiousDiscount {
		s.permit(s.state, s.applied)
		s.model.Predict(s.state, s.applied, s.mean, s.halfWidth)
		var width float64
		for d := range s.state {
			a := &s.problem.States[d].Axis
			width += s.halfWidth[d] / (a.Max - a.Min)
			s.state[d] = axes.Wrap(a, s.mean[d])
		}
		if weight*width > worth { // never so where the model has no answer
			worth = weight * width
		}
	}
	return worth
}
