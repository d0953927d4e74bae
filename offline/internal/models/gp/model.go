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
	sample  *sample
	states  []*process
	scratch sync.Pool // of *prediction
}

// Fit learns the dynamics of a valid problem from its transitions.
func Fit(ctx context.Context, p *problem.Problem, data *logs.Transitions) (*Model, error) {
	return build(ctx, p, data, func(_ int, t *target, stated Params) (*process, error) {
		return fit(ctx, t, stated)
	})
}

// Rebuild returns the model that Fit gave with these parameters. It trusts
// nothing in them: what the problem states must match, an estimated noise and
// norm bound must be what the logs give, an estimated kernel must explain them
// about as well as a new fit, and sizes are limited.
func Rebuild(ctx context.Context, p *problem.Problem, data *logs.Transitions, params []Params) (*Model, error) {
	if len(params) != len(p.States) {
		return nil, fmt.Errorf("%w: it has %d states, not %d", ErrParams, len(params), len(p.States))
	}
	return build(ctx, p, data, func(state int, t *target, stated Params) (*process, error) {
		g, err := rebuild(ctx, t, stated, params[state].clone())
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrParams, err)
		}
		return g, nil
	})
}

func build(ctx context.Context, p *problem.Problem, data *logs.Transitions,
	learn func(state int, t *target, stated Params) (*process, error),
) (*Model, error) {
	const stage = "learning"
	p = p.WithDefaults()
	m := &Model{problem: p, sample: newSample(p.Inputs(), data), states: make([]*process, len(p.States))}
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
	for _, g := range m.states {
		q, name := &g.params, g.target.axis.Name
		all = append(all,
			artifact.Assumption{Name: "noise", State: name, Value: q.law().String(), Estimated: q.NoiseEstimated},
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
