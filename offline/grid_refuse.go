package offline

import (
	"cmp"
	"context"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/explaining/refusal"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/problem"
)

// refuse explains why the problem cannot be certified: by what is wrong with the
// logs, if that is cause enough, and otherwise by experiment.
func (c *compilation) refuse(ctx context.Context, failure *barrier.Infeasible, found *cure) error {
	var verdict refusal.Verdict
	if found != nil && found.cause != "" {
		verdict = refusal.Verdict{Cause: found.cause, Evidence: found.finding.Message, Advice: found.advice}
	} else {
		model, err := c.believedModel()
		if err != nil {
			return err
		}
		verdict = refusal.Find(ctx, c.refusalCase(ctx, model, failure.Best))
	}
	return cmp.Or[error](ctx.Err(), &Refusal{
		Reason: failure.Reason, BestRisk: failure.Best, Findings: c.findings,
		Cause: verdict.Cause, Evidence: verdict.Evidence, Advice: verdict.Advice,
	})
}

func (c *compilation) believedModel() (*Model, error) {
	if c.model != nil {
		return newLearnedModel(c.model, c.data), nil
	}
	return openGiven(c.problem, c.opts.Regressor)
}

func (c *compilation) refusalCase(ctx context.Context, model *Model, best float64) refusal.Case {
	next := trials(ctx, "finding the cause", refusal.MostTrials)
	refused := refusal.Case{Problem: c.problem, Effort: c.opts.Effort, Best: best, Predict: model.Predict}
	for _, law := range model.Noise() {
		refused.Noise = append(refused.Noise, noise.New(law.SD, law.Bound))
	}
	if c.data != nil {
		refused.Logged = c.data.Inputs
	}
	refused.Certifiable = func(_ context.Context, t refusal.Trial) bool {
		v := c.variant(t.Problem, nil)
		if c.model != nil {
			v.model = c.model.Eased(t.Error, t.Noise)
		}
		for d, s := range v.problem.States {
			if s.Noise != nil {
				v.problem.States[d].Noise = &problem.Noise{SD: t.Noise * s.Noise.SD, Bound: t.Noise * s.Noise.Bound}
			}
		}
		return v.certifies(next(), func(task *barrier.Task) {
			if t.Centres {
				task.Images = centres{task.Images}
			}
		})
	}
	return refused
}
