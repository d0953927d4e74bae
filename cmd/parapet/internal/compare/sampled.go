package compare

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/shield"
)

const (
	// Samples is how many pairs of a situation and a control [Sample] draws.
	Samples = 20_000

	runSteps  = 400 // of a run that makes situations for a shield with a history
	holdSteps = 64  // the most for which it holds a proposal
)

// Sample estimates what [Subtract] computes, for any two shields, and also the
// share of the samples that a passes. It is seeded, and is exactly 0 where b
// passes all that a does. The Example has no sets, but a Control.
//
// A situation is a state drawn uniformly from a's safe set, at the start of a
// run. If a has a history, it is instead a step of a run of a's own model, from
// rest and under held random proposals.
func Sample(ctx context.Context, a, b *shield.Shield) (e *Excess, permitted float64, err error) {
	s := &sampling{
		a: planmodel.NewProbe(a), b: planmodel.NewProbe(b), plans: a.Plans(), controls: a.Controls(),
		states: planmodel.Usual(a.States(), a.Plans()), rng: rand.New(rand.NewPCG(1, 1)),
	}
	if s.stateOrder, err = order("states", a.States(), b.States()); err != nil {
		return nil, 0, err
	}
	if s.controlOrder, err = order("controls", controlAxes(a.Controls()), controlAxes(b.Controls())); err != nil {
		return nil, 0, err
	}
	if x, y := a.Guarantee().Period, b.Guarantee().Period; s.inRuns() && x != 0 && y != 0 && math.Abs(x-y) > 0.01*x {
		return nil, 0, fmt.Errorf("their periods are %.6g s and %.6g s, and a predictive shield's history means nothing at another rate", x, y)
	}
	s.past, s.output = make([]float64, len(s.states)), make([]float64, len(s.controls))
	s.held, s.probed = slices.Clone(s.output), slices.Clone(s.output)
	for i := range Samples {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		s.situate(i)
		s.probe()
	}
	safe := float64(max(s.safe, 1))
	s.excess.Volume, s.excess.States = s.excess.Volume/safe, s.excess.States/safe
	return &s.excess, float64(s.passed) / safe, nil
}

type sampling struct {
	a, b                     *planmodel.Probe
	stateOrder, controlOrder []int
	plans                    *artifact.Plans // a's, or nil
	states                   []artifact.Axis
	controls                 []artifact.Control
	rng                      *rand.Rand

	past                 []float64 // a's state, and then its history if it has one
	output, held, probed []float64

	safe, passed int
	excess       Excess // counted in samples until the end
}

func (s *sampling) inRuns() bool { return s.plans != nil && planmodel.HasHistory(s.plans) }

func (s *sampling) state() []float64 { return s.past[:len(s.states)] }

func reorder(places []int, values []float64) []float64 {
	moved := make([]float64, len(values))
	for d, x := range values {
		moved[places[d]] = x
	}
	return moved
}

func (s *sampling) drawControl(control []float64) {
	for d := range control {
		control[d] = axes.ValueAt(&s.controls[d].Axis, s.rng.Float64())
	}
}

// situate puts both shields in the i-th situation.
func (s *sampling) situate(i int) {
	switch {
	case !s.inRuns():
		for d := range s.states {
			s.past[d] = axes.ValueAt(&s.states[d], s.rng.Float64())
		}
		s.a.Before(s.past, s.output)
	case i%runSteps == 0:
		planmodel.DrawRest(s.plans, s.rng, s.state(), s.output)
		axes.Saturate(s.controls, s.output)
		s.past = planmodel.Rest(&s.plans.Model, s.state(), s.output)
		s.drawControl(s.held)
	default:
		s.advance()
		return
	}
	s.a.Rest(s.state(), s.output)
	s.b.Rest(reorder(s.stateOrder, s.state()), reorder(s.controlOrder, s.output))
}

// advance takes a step of a's model under a. Both shields only watch it, so that
// neither has a plan to fall back on that the other lacks.
func (s *sampling) advance() {
	if s.rng.Float64() < 1/math.Pow(holdSteps, s.rng.Float64()) {
		s.drawControl(s.held)
	}
	s.a.Loop.Preview(s.state(), s.held, s.output)
	s.a.Loop.Observe(s.state(), s.output)
	s.b.Loop.Observe(reorder(s.stateOrder, s.state()), reorder(s.controlOrder, s.output))
	planmodel.Step(&s.plans.Model, slices.Clone(s.past), s.output, s.past)
}

// probe asks both shields about one drawn control.
func (s *sampling) probe() {
	s.drawControl(s.probed)
	ours := s.a.Status(s.state(), s.probed)
	if ours == shield.Outside {
		return
	}
	s.safe++
	if !planmodel.Guaranteed(ours) && ours != shield.Released {
		return
	}
	theirs := s.b.Status(reorder(s.stateOrder, s.state()), reorder(s.controlOrder, s.probed))
	if !planmodel.Guaranteed(theirs) && theirs != shield.Released {
		s.excess.States++
	}
	if ours == shield.Projected {
		return
	}
	if s.passed++; theirs == shield.Passed || theirs == shield.Released {
		return
	}
	e := &s.excess
	if e.Volume++; e.Lo == nil {
		e.Lo, e.Hi = slices.Clone(s.state()), slices.Clone(s.state())
		e.Example = Example{State: slices.Clone(s.state()), Control: slices.Clone(s.probed)}
	}
	for d, x := range s.state() {
		e.Lo[d], e.Hi[d] = min(e.Lo[d], x), max(e.Hi[d], x)
	}
}
