package predictive

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"gonum.org/v1/gonum/floats"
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

// CoversInitial reports whether some gain of a shield carries the guarantee from
// every state of a box.
func CoversInitial(m *linear.Machine, plans *artifact.Plans, initial problem.Box) bool {
	return slices.ContainsFunc(plans.Gains, func(g artifact.Gain) bool {
		one := *plans
		one.Gains = []artifact.Gain{g}
		s, err := load(m, &one)
		return err == nil && coversInitial(s, initial)
	})
}

// coversInitial is CoversInitial for a shield with one gain. What a gain permits
// is convex, so the box's corners decide, as long as each discrete control has
// the same value at all of them. The box is bounded within the ranges.
func coversInitial(s *shield.Shield, initial problem.Box) bool {
	probe, states, controls := planmodel.NewProbe(s), s.States(), s.Controls()
	proposed, out, corner := make([]float64, len(controls)), make([]float64, len(controls)), make([]float64, len(initial))
	var everyCorner func(d int) bool
	everyCorner = func(d int) bool {
		if d == len(corner) {
			ok := planmodel.Guaranteed(startAt(probe, corner, out).Preview(corner, proposed, out))
			for k, c := range controls {
				ok = ok && (c.Values == nil || out[k] == proposed[k])
			}
			return ok
		}
		ends := []float64{max(initial[d].Lo, states[d].Min), min(initial[d].Hi, states[d].Max)}
		for _, end := range slices.Compact(ends) {
			// The reading of an initial state may be off by the sensor's error.
			for _, off := range slices.Compact([]float64{-states[d].Sensor, states[d].Sensor}) {
				if corner[d] = end + off; !everyCorner(d + 1) {
					return false
				}
			}
		}
		return true
	}
	var someValues func(d int) bool
	someValues = func(d int) bool {
		if d == len(proposed) {
			return everyCorner(0)
		}
		values := controls[d].Values
		if values == nil {
			values = []float64{controls[d].Fallback}
		}
		return slices.ContainsFunc(values, func(u float64) bool {
			proposed[d] = u
			return someValues(d + 1)
		})
	}
	return someValues(0)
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

// WrongFigure works out the figures and the watches of some plans anew, and names
// the first that they state differently. It returns "" if there is none.
func (t *Task) WrongFigure(ctx context.Context, stated *artifact.Plans) (string, error) {
	m := t.Machine.WithInsets(stated.Limits)
	rests, ok := m.RestSet()
	var candidates []*candidate
	for _, g := range stated.Gains {
		if c := (&candidate{gain: g}); ok {
			c.corners = rests.Corners(c.bounds(m))
			candidates, ok = append(candidates, c), c.corners != nil
		}
	}
	if !ok {
		return "where its plans rest", nil
	}
	own := t.plansOf(rests, candidates...)
	if own.Watches = t.watches(); !slices.EqualFunc(own.Watches, stated.Watches, func(a, b artifact.Watch) bool {
		return a.State == b.State && a.Decay == b.Decay && math.Abs(a.Lo-b.Lo)+math.Abs(a.Hi-b.Hi) <= 0.05*(a.Hi-a.Lo)
	}) {
		return "the misses at which it doubts the machine", nil
	}
	own.Limits = stated.Limits
	if err := t.measure(ctx, own); err != nil {
		return "", err
	}
	for d, held := range own.Figures.Holdable {
		if floats.Distance(held[:], stated.Figures.Holdable[d][:], 1) > 1e-3*m.Limits[d].Width() {
			return "the range in which it can hold " + m.States[d].Name, nil
		}
	}
	for _, rest := range stated.Figures.Rests {
		for d, held := range own.Figures.Holdable {
			if slack := 1e-3 * m.Limits[d].Width(); rest[d] < held[0]-slack || rest[d] > held[1]+slack {
				return "where its plans rest", nil
			}
		}
	}
	if !slices.Equal(own.Figures.Usual, stated.Figures.Usual) {
		return "the usual ranges", nil
	}
	if math.Abs(own.Figures.LogPassed-stated.Figures.LogPassed)+math.Abs(own.Figures.CertifiedShare-stated.Figures.CertifiedShare) > 0.005 {
		return "the share that it permits", nil
	}
	return "", nil
}
