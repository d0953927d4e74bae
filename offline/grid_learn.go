package offline

import (
	"context"
	"errors"

	"github.com/parapet-shield/parapet/offline/internal/explaining/findings"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// learn fits the model, if there are logs to fit it to, and checks it against them.
func (c *compilation) learn(ctx context.Context) (err error) {
	if c.data == nil {
		return nil
	}
	if c.model, err = gp.Fit(ctx, c.problem, c.data); err != nil {
		return err
	}
	for _, note := range c.model.Notes() {
		c.opts.notef("%s", note)
	}
	return c.checkLogs(ctx)
}

// checkLogs tests the learned model's assumptions against its logs.
func (c *compilation) checkLogs(ctx context.Context) error {
	const stage = "checking the logs"
	work.Report(ctx, stage, 0)
	report, err := findings.Check(ctx, c.problem, c.data, c.model)
	if err != nil {
		return err
	}
	work.Report(ctx, stage, 1)
	c.findings = report.Findings
	for _, note := range report.Notes {
		c.opts.notef("%s", note)
	}
	return nil
}

// solveLearned makes an attempt at a shield, and explains its failure. The
// attempt's error is a [*barrier.Infeasible] if it certifies nothing.
func (c *compilation) solveLearned(ctx context.Context, attempt func(context.Context) (*Result, error)) (*Result, error) {
	result, err := attempt(ctx)
	failure, ok := errors.AsType[*barrier.Infeasible](err)
	if !ok {
		return result, err
	}
	task, err := c.enclose(ctx)
	if err != nil {
		return nil, err
	}
	return nil, c.refuse(ctx, task, failure)
}
