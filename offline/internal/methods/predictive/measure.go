package predictive

import (
	"context"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/shield"
)

// The figures come from at most so many sampled states, and logged steps.
const (
	shareSamples = 10_000
	loggedSteps  = 50_000
)

// measure sets the shares that plans permit.
func (t *Task) measure(ctx context.Context, plans *artifact.Plans) error {
	s, err := load(t.Machine, plans)
	if err != nil {
		return err
	}
	share := func(situations func(*shield.Shield, int, visitor), most int, counts func(shield.Status) bool) float64 {
		var part, whole float64
		situations(s, most, func(status shield.Status, _ func([]float64) shield.Status) {
			if status == shield.Outside {
				return
			}
			if whole++; counts(status) {
				part++
			}
		})
		return part / max(whole, 1)
	}
	if t.Machine.Log != nil {
		plans.Figures.LogPassed = share(t.logged, loggedSteps, func(status shield.Status) bool { return status == shield.Passed })
	}
	if t.Machine.Model.Order == 1 {
		plans.Figures.CertifiedShare = share(t.sampled, shareSamples, planmodel.Guaranteed)
	}
	return ctx.Err()
}

// A visitor is given the status of a situation's own proposal, and can judge others.
type visitor func(status shield.Status, judge func(proposed []float64) shield.Status)

// logged visits at most so many of the logged steps that have a full history,
// each after its logged past and with its logged control.
func (t *Task) logged(s *shield.Shield, most int, visit visitor) {
	data, states, loop := t.Machine.Log.Data, len(t.Machine.States), s.NewLoop()
	row, out := make([]float64, states+len(t.Machine.Controls)), make([]float64, len(t.Machine.Controls))
	judge := func(proposed []float64) shield.Status { return loop.Preview(row[:states], proposed, out) }
	every, depth := (data.Len()+most-1)/most, 0
	for step, origin := range data.Origins {
		if depth++; !origin.Follows {
			loop.Reset()
			depth = 0
		}
		for k := range row {
			row[k] = data.Inputs[k][step]
		}
		if step%every == 0 && depth >= t.Machine.Model.Warmup {
			visit(judge(row[states:]), judge)
		}
		loop.Observe(row[:states], row[states:])
	}
}

// sampled visits so many states of the usual ranges, each with a random proposal.
func (t *Task) sampled(s *shield.Shield, n int, visit visitor) {
	random, probe := newSampler(t.Machine), planmodel.NewProbe(s)
	out := make([]float64, len(t.Machine.Controls))
	for range n {
		state := random.state()
		loop := startAt(probe, state, out)
		judge := func(proposed []float64) shield.Status { return loop.Preview(state, proposed, out) }
		visit(judge(random.control()), judge)
	}
}

// startAt gives a probe the history of a machine that has been at one state, under
// the controls that the model assumes before a run.
func startAt(probe *planmodel.Probe, state, before []float64) *shield.Loop {
	probe.Before(state, before)
	probe.Rest(state, before)
	return probe.Loop
}

// A sampler draws the same states and controls for every candidate.
type sampler struct {
	*linear.Machine
	random *rand.Rand
}

func newSampler(m *linear.Machine) sampler { return sampler{m, rand.New(rand.NewPCG(1, 1))} }

func (s sampler) state() []float64 {
	state := make([]float64, len(s.States))
	for d := range state {
		state[d] = noise.Between(s.random, s.Limits[d].Usual[0], s.Limits[d].Usual[1])
	}
	return state
}

func (s sampler) control() []float64 {
	u := make([]float64, len(s.Controls))
	for d, c := range s.Controls {
		if u[d] = noise.Between(s.random, c.Min, c.Max); c.Values != nil {
			u[d] = c.Values[s.random.IntN(len(c.Values))]
		}
	}
	return u
}

func (s sampler) extreme() []float64 {
	u := make([]float64, len(s.Controls))
	for d, c := range s.Controls {
		u[d] = [2]float64{c.Min, c.Max}[s.random.IntN(2)]
	}
	return u
}
