package offline

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/methods/predictive"
	"github.com/parapet-shield/parapet/offline/problem"
	"gonum.org/v1/gonum/floats"
)

// A plansModel is the part of a Model that only a predictive problem with logs has.
type plansModel struct {
	task  predictive.Task
	plans *artifact.Plans // nil if the problem is refused
}

// openPredictive returns the model of a predictive problem. With logs it is
// fitted anew, which gives the model of the shield.
func openPredictive(ctx context.Context, p *problem.Problem, opts Options) (*Model, error) {
	if !learns(p, opts) {
		return openGiven(p, opts.Regressor)
	}
	opts.Note = nil
	task, data, err := predictiveTask(ctx, p, opts)
	if err != nil {
		return nil, err
	}
	task.Initial = nil
	plans, err := predictive.Solve(ctx, task)
	if _, refused := errors.AsType[*predictive.NoRoom](err); err != nil && !refused {
		return nil, err
	}
	m := &Model{data: data, plans: &plansModel{task, plans}, predict: func(_, _, mean, halfWidth []float64) {
		for d := range mean {
			mean[d], halfWidth[d] = math.NaN(), math.NaN() // one step of the past is too little
		}
	}}
	for _, residuals := range task.Machine.Log.Residuals {
		m.noise = append(m.noise, problem.Noise{SD: floats.Norm(residuals, 2) / math.Sqrt(float64(len(residuals)))})
	}
	return m, nil
}

func (m *plansModel) residuals(state int) []float64 {
	return m.byTransition(m.task.Machine.Log.Residuals[state])
}

// byTransition spreads values over the transitions, with NaN for each that lacks a history.
func (m *plansModel) byTransition(values []float64) []float64 {
	evidence := m.task.Machine.Log
	spread := slices.Repeat([]float64{math.NaN()}, evidence.Data.Len())
	for place, step := range evidence.Steps {
		spread[step] = values[place]
	}
	return spread
}

// Plans returns those of a predictive problem with logs, which the caller must
// not change. It is nil for any other problem, and for one that is refused.
func (m *Model) Plans() *artifact.Plans {
	if m.plans == nil {
		return nil
	}
	return m.plans.plans
}

// MarginUse returns, for each of the Transitions, the largest share of a margin
// that the held-out misses up to that step take. It is NaN for a step without a
// full history. The result is nil where Plans is.
func (m *Model) MarginUse() []float64 {
	if m.Plans() == nil {
		return nil
	}
	return m.plans.byTransition(m.plans.task.MarginUse(m.plans.plans))
}
