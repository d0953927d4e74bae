package offline

import (
	"context"
	"errors"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/explaining/findings"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/envelope"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// learn fits the model, if there are logs to fit it to.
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
	return nil
}

// solveLearned checks a learned model against its logs, makes an attempt at a
// shield, and explains a failure. The attempt's error is a [*barrier.Infeasible]
// if it certifies nothing.
func (c *compilation) solveLearned(ctx context.Context, attempt func(context.Context) (*Result, error)) (*Result, error) {
	var found *cure
	gaussian := c.model
	if c.model != nil {
		report, err := c.checkLogs(ctx)
		if err != nil {
			return nil, err
		}
		if found = c.advise(ctx, report); found != nil && found.cause == "log" && c.drownedInNoise(ctx) {
			return nil, c.refuse(ctx, &barrier.Infeasible{Best: 1, Reason: "a fault in the log swells the noise until no cell is safe"}, found)
		}
	}
	result, err := attempt(ctx)
	failure, failed := errors.AsType[*barrier.Infeasible](err)
	if failed && c.model != gaussian && c.problem.Learn.Noise == problem.AutoNoise { // the trial was on another grid
		c.opts.notef("the envelope certifies nothing on this grid, so the noise is taken to be Gaussian")
		report, checkErr := findings.Check(ctx, c.problem, c.data, gaussian)
		if checkErr != nil {
			return nil, checkErr
		}
		report = report.WithHints()
		c.model, c.findings = gaussian, slices.Clone(report.Findings)
		found = c.advise(ctx, report)
		result, err = attempt(ctx)
		failure, failed = errors.AsType[*barrier.Infeasible](err)
	}
	if failed {
		return nil, c.refuse(ctx, failure, found)
	}
	return result, err
}

// checkLogs tests the model's assumptions, and gives it a noise envelope where
// the logs call for one. It tells the findings at once, before any solving.
func (c *compilation) checkLogs(ctx context.Context) (findings.Report, error) {
	const stage = "checking the logs"
	work.Report(ctx, stage, 0)
	report, err := findings.Check(ctx, c.problem, c.data, c.model)
	if err != nil {
		return report, err
	}
	work.Report(ctx, stage, 1)
	choice := c.problem.Learn.Noise
	if choice == problem.EnvelopeNoise || choice == problem.AutoNoise && c.problem.Method != problem.Paper && report.CallsForEnvelope() {
		if report, err = c.takeEnvelope(ctx, report); err != nil {
			return report, err
		}
	}
	for _, f := range report.Findings {
		if c.opts.Finding != nil {
			c.opts.Finding(f)
		}
	}
	c.findings = slices.Clone(report.Findings)
	return report, ctx.Err()
}

// takeEnvelope puts an envelope in place of the model's Gaussian noise, and returns
// the report on that. Unless the problem insists, it keeps the Gaussian and its
// report if the envelope certifies nothing.
func (c *compilation) takeEnvelope(ctx context.Context, gaussian findings.Report) (findings.Report, error) {
	if !c.model.EstimatesAnyShape() {
		c.opts.notef("learn.noise: there is no envelope, since every state's noise is stated or too small to measure")
		return gaussian, nil
	}
	insists := c.problem.Learn.Noise == problem.EnvelopeNoise
	enveloped, report, err := c.envelop(ctx, gaussian)
	switch {
	case err != nil && !errors.Is(err, envelope.ErrTooFew):
		return gaussian, err
	case err != nil && insists:
		return gaussian, c.problem.Errorf("learn.noise", "an envelope takes %d transitions in or near the ranges; log more, or use auto", thresholds.FewestEnvelopeSteps)
	case err != nil:
		return gaussian, nil
	case insists:
	case c.worthSolving(ctx, enveloped):
		c.opts.notef("the logged noise does not look independent, even and Gaussian, so the guarantee assumes only an envelope: limits on its size, taken from the log")
	default:
		c.opts.notef("a quick search certifies nothing under an envelope of the logged noise, so it is taken to be Gaussian; learn.noise: envelope searches longer")
		return gaussian.WithHints(), nil
	}
	c.model = enveloped
	return report, nil
}

// worthSolving reports whether a quick search certifies something under a model.
// On a large grid such a search gives up early, so a coarse one is tried first.
func (c *compilation) worthSolving(ctx context.Context, model *gp.Model) bool {
	next := trials(ctx, "trying a noise envelope", 2)
	if coarse := c.coarsened(model); coarse != nil && coarse.certifies(next()) {
		return true
	}
	return c.variant(c.problem, model).certifies(next())
}

// envelop returns the model with an envelope, and the report on it.
func (c *compilation) envelop(ctx context.Context, report findings.Report) (*gp.Model, findings.Report, error) {
	model, err := c.model.Smoothed(ctx)
	if err == nil && model != c.model {
		report, err = findings.Check(ctx, c.problem, c.data, model)
	}
	if err == nil {
		model, err = model.WithEnvelope(ctx, report.FaintLags())
	}
	if err != nil {
		return nil, report, err
	}
	return model, report.UnderEnvelope(model), nil
}
