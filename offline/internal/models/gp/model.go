package gp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// ErrParams is wrapped by the errors of Rebuild that blame its parameters.
var ErrParams = errors.New("the recorded model does not fit the problem and its logs")

// A Model is learned dynamics with a bound on their error. It is safe from many
// goroutines.
type Model struct {
	problem *problem.Problem
	data    *logs.Transitions
	sample  *sample
	states  []*process
	even    *Model    // the same with even noise and no envelope; nil if this is that
	scratch sync.Pool // of *prediction
}

// Fit learns the dynamics of a valid problem from its transitions.
func Fit(ctx context.Context, p *problem.Problem, data *logs.Transitions) (*Model, error) {
	return build(ctx, p, data, func(_ int, t *target, stated Params) (*process, error) {
		return fit(ctx, t, stated)
	})
}

// Rebuild returns the model that Fit gave with these parameters. It trusts
// nothing in them: what the problem states must match, an estimated noise, norm
// bound and envelope must be what the logs give, an estimated kernel must be
// about as likely and as cautious as a new fit, and sizes are limited.
func Rebuild(ctx context.Context, p *problem.Problem, data *logs.Transitions, params []Params) (*Model, error) {
	if len(params) != len(p.States) {
		return nil, fmt.Errorf("%w: it has %d states, not %d", ErrParams, len(params), len(p.States))
	}
	m, err := build(ctx, p, data, func(state int, t *target, stated Params) (*process, error) {
		g, err := rebuild(ctx, p.WithDefaults(), t, stated, params[state].clone())
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrParams, err)
		}
		return g, nil
	})
	if err != nil {
		return nil, err
	}
	return m.rebuildEnvelope(ctx, params)
}

func build(ctx context.Context, p *problem.Problem, data *logs.Transitions,
	learn func(state int, t *target, stated Params) (*process, error),
) (*Model, error) {
	const stage = "learning"
	p = p.WithDefaults()
	if err := refuseUnsupported(p); err != nil {
		return nil, err
	}
	m := &Model{problem: p, data: data, sample: newSample(p.Inputs(), data), states: make([]*process, len(p.States))}
	if len(m.sample.steps) == 0 {
		return nil, nothingNear(m.sample.axes, data)
	}
	work.Report(ctx, stage, 0)
	var done atomic.Int32
	err := work.For(ctx, len(p.States), 1, func(_, state, _ int) error {
		t, err := newTarget(p, state, m.sample, data)
		if err == nil {
			m.states[state], err = learn(state, t, statedParams(p, state))
		}
		if err == nil {
			err = m.states[state].setBand(p)
		}
		if err != nil {
			return fmt.Errorf("state %s: %w", p.States[state].Name, err)
		}
		work.Report(ctx, stage, float64(done.Add(1))/float64(len(p.States)))
		return nil
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, err
	}
	return m, nil
}

// refuseUnsupported names what a learned model cannot take.
func refuseUnsupported(p *problem.Problem) error {
	switch {
	case p.ODE != nil:
		return p.Errorf("ode", "a grid cannot learn around an ode; remove the ode or data.files, or give one step of it as dynamics")
	case p.Learn.Noise == problem.EnvelopeNoise && p.Method == problem.Paper:
		return p.Errorf("learn.noise", "method: paper takes no envelope; use gaussian, or another method")
	}
	return nil
}

// nothingNear explains why no transition can be learned from.
func nothingNear(axes []artifact.Axis, data *logs.Transitions) error {
	if data.Len() == 0 {
		return errors.New("the logs hold no transition to learn from")
	}
	var spans []string
	for d, a := range axes {
		if lo, hi := slices.Min(data.Inputs[d]), slices.Max(data.Inputs[d]); !a.Periodic && (lo < a.Min || hi > a.Max) {
			spans = append(spans, fmt.Sprintf("%s runs from %.6g to %.6g, and its range is [%v, %v]", a.Name, lo, hi, a.Min, a.Max))
		}
	}
	return fmt.Errorf("none of the %d transitions starts in or near the ranges: %s; check the ranges, the units and data.columns",
		data.Len(), strings.Join(spans, "; "))
}

// altered returns a copy of the model in which each state has been changed.
func (m *Model) altered(change func(state int, g *process)) *Model {
	other := &Model{problem: m.problem, data: m.data, sample: m.sample, even: m.even}
	for d, g := range m.states {
		own := *g
		change(d, &own)
		other.states = append(other.states, &own)
	}
	return other
}

// Eased returns the model with a share of its learning error and of its noise.
// It explains refusals; no guarantee rests on it.
func (m *Model) Eased(errorShare, noiseShare float64) *Model {
	return m.altered(func(_ int, g *process) {
		b := g.band
		g.band = band{errorShare * b.radius, errorShare * b.rest, errorShare*b.norm + (1-errorShare)*g.posterior.norm()}
		g.params.NoiseSD, g.params.NoiseBound = noiseShare*g.params.NoiseSD, noiseShare*g.params.NoiseBound
		if g.params.Envelope != nil {
			e := *g.params.Envelope
			e.Drift, e.Lag, e.Scale = noiseShare*e.Drift, noiseShare*e.Lag, noiseShare*e.Scale
			g.params.Envelope = &e
		}
	})
}

// Params returns, by state, what Rebuild needs.
func (m *Model) Params() []Params {
	params := make([]Params, len(m.states))
	for d, g := range m.states {
		params[d] = g.params.clone()
	}
	return params
}

// Noise returns the law of each state's noise, stated or estimated.
func (m *Model) Noise() []noise.Law {
	laws := make([]noise.Law, len(m.states))
	for d, g := range m.states {
		laws[d] = g.params.law()
	}
	return laws
}

// Assumptions returns the noise, the kernel and the norm bound of each state.
func (m *Model) Assumptions() []artifact.Assumption {
	var all []artifact.Assumption
	for d, g := range m.states {
		q, name := &g.params, g.target.axis.Name
		all = append(all,
			artifact.Assumption{Name: "noise", State: name, Value: m.describeNoise(d), Estimated: q.NoiseEstimated},
			artifact.Assumption{Name: "kernel", State: name, Value: g.describeKernel(), Estimated: q.kernelEstimated()},
			artifact.Assumption{Name: "norm_bound", State: name, Value: fmt.Sprint(q.NormBound.Value), Estimated: q.NormBound.Estimated},
		)
	}
	return all
}

// describeKernel uses the keys of the problem file, so that a user can state
// what was estimated.
func (g *process) describeKernel() string {
	q := &g.params
	text := fmt.Sprintf("%s, amplitude: %v", q.Kernel, q.Amplitude.Value)
	if q.Kernel == string(problem.LinearSE) {
		text += fmt.Sprintf(", linear: %v", q.Linear.Value)
	}
	var lengths []string
	for d, a := range g.target.axes {
		lengths = append(lengths, fmt.Sprintf("%s: %v", a.Name, q.Lengthscales[d].Value))
	}
	text += ", lengthscales: {" + strings.Join(lengths, ", ") + "}"
	if g.target.prior.formula != nil {
		text += ", around the problem's dynamics"
	}
	if q.Scale > q.law().Scale() {
		text += fmt.Sprintf(", learned as if the noise were %v", q.Scale)
	}
	return text
}
