package sim

import (
	"math/rand/v2"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// Adversary returns a policy that tries to leave the safe set. In each step it
// rolls a few plans out through the plant, and follows the one that leaves
// soonest or, if none does, the one that stays closest to its target.
// It keeps a target for as long as it gets closer. The first is any
// hazard at all, a hazard being an unsafe end of a range or an obstacle. Then
// comes each hazard alone, in random order, and last a retreat for a new run-up.
//
// Given the shield that it will face, it plans through that shield, and so
// finds the permitted controls that do most harm. With nil it expects none. A
// predictive shield is too dear for that in more than a few runs.
//
// As the Policy of [Run] it knows the true state. It also chooses each sensor's
// error and, once it has seen the shield's output, the disturbances, the way
// that a discrete state rounds, and the direction of an envelope's noise.
//
// In a fast loop, which is one with holds or with the predictive method, each run
// looks ahead on a time scale of its own. Three runs in four there propose a
// signal instead: held extremes, square waves, or pushes in time with the
// machine's own swing.
//
// It plans without noise on a plant of this package. Any other it steps up to 80
// times for each step of a run, under noise of its own that is the same for
// every plan, so that plant must keep no state between calls; see [HiddenPlant].
// It never sees the noise that a run will meet.
//
// It is a search, not a proof: that it fails to leave is evidence only.
func Adversary(p *problem.Problem, plant Plant, s *shield.Shield) Policy {
	w, err := newWorld(p.WithDefaults(), plant, s)
	if err != nil {
		return failedPolicy{err}
	}
	a := &adversary{world: w, plant: w.forPlanning(plant), shield: s, hazards: w.hazards()}
	if len(a.hazards) == 0 {
		return Random(p)
	}
	return a
}

type adversary struct {
	*world
	plant   Plant // to plan with
	shield  *shield.Shield
	hazards []hazard
}

// forPlanning returns a quick twin of a plant that has no noise, if it knows how.
func (w *world) forPlanning(plant Plant) Plant {
	switch own := plant.(type) {
	case *linearPlant:
		return own.withoutResiduals()
	case *noisyPlant:
		quiet := &noisyPlant{f: own.f, laws: make([]noise.Law, len(own.laws))}
		if own.slow {
			quiet.f = w.sketch(own.f)
		}
		if own.envelope != nil {
			quiet.envelope = own.envelope.sketched(w)
		}
		return quiet
	}
	return plant
}

// Start serves a caller other than Run, which does not show the adversary the
// machine. It then keeps a machine of its own in step with what it is told.
func (a *adversary) Start(run int, rng *rand.Rand) Controller {
	m := newMachine(a.world, a.plant)
	t, mv, output := a.newAttack(run, rng, m, nil), new(move), make([]float64, len(a.Controls))
	return func(state, control []float64) error {
		if m.state == nil {
			planmodel.ControlBefore(a.Controls, a.plans, state, output)
			m.rest(state, output)
		} else {
			copy(output, control)
			if m.actuate(output); m.push(mv, t.noise) == nil {
				m.arrive(mv)
			}
			copy(m.state, state)
		}
		t.search(mv)
		return t.propose(state, control)
	}
}
