package offline

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/explaining/findings"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A cure is the advice on the likeliest cause among the findings.
type cure struct {
	finding artifact.Finding
	advice  string
	cause   string // of a refusal, if the finding is enough to explain one
}

// advise tries the edits that may answer the first finding, and makes the outcome
// that finding's advice. It returns nil if nothing undermines the guarantee.
func (c *compilation) advise(ctx context.Context, report findings.Report) *cure {
	if len(c.findings) == 0 || !c.findings[0].Undermines {
		return nil
	}
	next := trials(ctx, "trying cures", 3)
	first := c.findings[0]
	found := &cure{finding: first, advice: first.Advice, cause: findings.CauseOfRefusal(first)}
	edits, partial := report.Edits(ctx), ""
	var failed []string
	for _, edit := range edits {
		certifies, left := c.tryEdit(next(), edit)
		switch {
		case certifies && left == nil:
			found.advice, found.cause = edit.Words+" (tried: it gives a shield that passes --strict)", edit.Cause
			c.findings[0].Advice = found.advice
			return found
		case certifies && partial == "" && !slices.Contains(left, first.Check):
			partial = fmt.Sprintf("%s (tried: it gives a shield, but with the findings %s)", edit.Words, strings.Join(left, ", "))
			found.cause = edit.Cause
		case findings.NeedsMending(first) && !slices.Contains(left, first.Check):
			partial = edit.Words + " (tried: it mends the log, though the problem is then refused for another cause)"
		default:
			failed = append(failed, edit.Name)
		}
	}
	if partial != "" {
		found.advice = partial
	}
	if i := slices.IndexFunc(c.findings, findings.SuggestsMemory); i >= 0 && !findings.NeedsMending(first) {
		if summary, ok := tryPredictive(next(), c.problem, c.opts); ok {
			found.advice, found.cause, partial = summary, "hidden_state", summary
			found.finding = c.findings[i]
		} else {
			failed = append(failed, "method: predictive")
		}
	}
	if partial == "" && failed != nil {
		found.advice = fmt.Sprintf("%s (tried without success: %s)", report.WhatToRecord(), strings.Join(failed, "; "))
	}
	c.findings[0].Advice = found.advice
	return found
}

// tryEdit learns and checks anew under an edit. It reports whether that certifies,
// and which checks still undermine the guarantee.
func (c *compilation) tryEdit(ctx context.Context, edit findings.Edit) (certifies bool, left []string) {
	v := c.variant(edit.Problem, nil)
	v.data = nil // the edit may change how the logs are read
	if v.problem.Validate() != nil || v.plan(ctx) != nil || v.learn(ctx) != nil {
		return false, []string{c.findings[0].Check}
	}
	if _, err := v.checkLogs(ctx); err != nil {
		return false, []string{c.findings[0].Check}
	}
	for _, f := range v.findings {
		if f.Undermines && !slices.Contains(left, f.Check) {
			left = append(left, f.Check)
		}
	}
	envelopeWasTried := v.model.Enveloped() && v.problem.Learn.Noise == problem.AutoNoise
	return envelopeWasTried || v.certifies(ctx), left
}
