package offline

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/explaining/refusal"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// refuse explains why a task cannot be certified.
func (c *compilation) refuse(ctx context.Context, task barrier.Task, failure *barrier.Infeasible) error {
	suspect := refusal.Case{Problem: c.problem, Noise: task.Noise, Effort: c.opts.Effort}
	suspect.Images = func(ctx context.Context, g *grid.Grid, learningError bool) (image.Source, error) {
		if c.model != nil && !learningError {
			return c.model.MeanImages(ctx, g)
		}
		s, err := newSystem(ctx, c.problem, g, c.opts, c.model)
		if err != nil {
			return nil, err
		}
		return s.images, nil
	}
	if c.data != nil {
		suspect.Gap = func() string { return refusal.Gap(c.grid.Inputs, c.data.Inputs) }
	}
	verdict, err := refusal.Find(ctx, suspect)
	if err != nil {
		return err
	}
	return &Refusal{
		Reason: failure.Reason, BestRisk: failure.Best, Findings: c.findings,
		Cause: verdict.Cause, Evidence: verdict.Evidence, Advice: verdict.Advice,
	}
}
