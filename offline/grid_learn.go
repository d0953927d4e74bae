package offline

import (
	"context"
	"errors"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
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
	if c.model != nil {
		report, err := c.checkLogs(ctx)
		if err != nil {
			return nil, err
		}
		found = c.advise(ctx, report)
	}
	result, err := attempt(ctx)
	if failure, ok := errors.AsType[*barrier.Infeasible](err); ok {
		return nil, c.refuse(ctx, failure, found)
	}
	return result, err
}

// checkLogs tests the model's assumptions, and gives it a noise envelope where
// the logs call for one. It tells each finding as soon as it is sure to stand.
func (c *compilation) checkLogs(ctx context.Context) (findings.Report, error) {
	const stage = "checking the logs"
	work.Report(ctx, stage, 0)
	report, err := findings.Check(ctx, c.problem, c.data, c.model)
	if err != nil {
		return report, err
	}
	work.Report(ctx, stage, 1)
	var told []artifact.Finding
	tell := func(all []artifact.Finding) {
		for _, f := range all {
			if c.opts.Finding != nil && !slices.Contains(told, f) {
				c.opts.Finding(f)
				told = append(told, f)
			}
		}
	}
	choice := c.problem.Learn.Noise
	if choice == problem.EnvelopeNoise || choice == problem.AutoNoise && c.problem.Method != problem.Paper && report.CallsForEnvelope() {
		tell(slices.DeleteFunc(slices.Clone(report.Findings), func(f artifact.Finding) bool { return report.Covers(f) || !f.Undermines }))
		if err := c.takeEnvelope(ctx, report.FaintLags()); err != nil {
			return report, err
		}
		if c.model.Enveloped() {
			report = report.UnderEnvelope(c.model)
		}
	}
	tell(report.Findings)
	c.findings = slices.Clone(report.Findings)
	return report, ctx.Err()
}

// takeEnvelope puts an envelope in place of the model's Gaussian noise. Unless
// the problem insists, it keeps the Gaussian if the envelope certifies nothing.
func (c *compilation) takeEnvelope(ctx context.Context, lags []float64) error {
	insists := c.problem.Learn.Noise == problem.EnvelopeNoise
	if !c.model.EstimatesAnyShape() {
		c.opts.notef("learn.noise: there is no envelope, since every state's noise is stated or too small to measure")
		return nil
	}
	enveloped, err := c.model.WithEnvelope(ctx, lags)
	switch {
	case err != nil && !errors.Is(err, envelope.ErrTooFew):
		return err
	case err != nil && insists:
		return c.problem.Errorf("learn.noise", "an envelope takes %d transitions in or near the ranges; log more, or use auto", thresholds.FewestEnvelopeSteps)
	case err != nil:
		c.opts.notef("the noise is not plainly Gaussian, and an envelope of it takes %d transitions", thresholds.FewestEnvelopeSteps)
	case insists:
		c.model = enveloped
	case c.variant(c.problem, enveloped).certifies(trials(ctx, "trying a noise envelope", 1)()):
		c.opts.notef("the logged noise is not independent, even and Gaussian, so the guarantee assumes only an envelope of it")
		c.model = enveloped
	default:
		c.opts.notef("an envelope of the logged noise certifies nothing, so the noise is taken to be Gaussian, against the findings")
	}
	return nil
}
