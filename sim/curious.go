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
// them. With a nil shield every control counts as permitted, as it does
// with one that has memory, which then corrects the proposals in the run itself.
// Disturbances are taken to be in the middle of their ranges.
func Curious(p *problem.Problem, m Model, s *shield.Shield) Policy {
	w, err := newWorld(p.WithDefaults(), nil, s)
	if err != nil {
		return failedPolicy{err}
	}
	if s.NeedsLoop() {
		s = nil
	}
	return &curious{world: w, model: m, shield: s}
}

type curious struct {
	*world
	model  Model
	shield *shield.Shield
}

// A search is the room that one curious run works in.
type search struct {
	*curious
	drawn, input           []float64
	state, mean, halfWidth []float64
}

func (c *curious) Start(_ int, rng *rand.Rand) Controller {
	states, controls := len(c.States), len(c.Controls)
	s := &search{
		curious: c, drawn: make([]float64, controls), input: make([]float64, controls),
		state: make([]float64, states), mean: make([]float64, states), halfWidth: make([]float64, states),
	}
	for _, a := range c.Disturbances {
		s.input = append(s.input, (a.Min+a.Max)/2)
	}
	return func(state, control []float64) error {
		var best float64
		for try := range curiousTries {
			drawControl(rng, c.Controls, s.drawn)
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
	for step, weight := 0, 1.0; step < curiousSteps && s.fateOf(s.state) == running; step, weight = step+1, weight*curiousDiscount {
		s.permit(s.state, s.input[:len(s.drawn)])
		s.model.Predict(s.state, s.input, s.mean, s.halfWidth)
		var width float64
		for d := range s.state {
			a := &s.States[d].Axis
			width += s.halfWidth[d] / s.span(d)
			s.state[d] = stop(a, axes.Wrap(a, s.mean[d]))
		}
		if weight*width > worth { // never so where the model has no answer
			worth = weight * width
		}
	}
	return worth
}
