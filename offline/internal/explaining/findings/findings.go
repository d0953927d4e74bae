// Package findings tests the assumptions of the guarantee against the logs.
// docs/findings.md describes the checks.
//
// A finding must be both significant and large. The first keeps short logs from
// raising one by chance, and the second keeps long logs from raising one over
// trifles. Nothing here is random, and nothing changes what is learned.
package findings

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

// The chance that a log which meets the assumptions raises a finding is shared
// out equally over the checks that chance can trip. Each check divides its
// share over its states, lags or ranges.
const (
	chanceChecks = 7 // the two correlations, tails, the two sizes of noise, its spread, and coverage
	share        = thresholds.FalseAlarms / chanceChecks
)

// A Report is the outcome of the checks.
type Report struct {
	Findings []artifact.Finding // those that undermine the guarantee first
	Notes    []string           // of checks that the logs are too short for
}

// Check tests a model against the logs that it was learned from. Its only error
// is that of the context.
func Check(ctx context.Context, p *problem.Problem, data *logs.Transitions, model *gp.Model) (Report, error) {
	fits, err := heldOut(ctx, model)
	if err != nil {
		return Report{}, err
	}
	for d := range fits {
		fits[d].contradiction = model.Contradiction(d)
	}
	return evidence{p, data, fits}.examine(ctx), ctx.Err()
}

// The evidence is a problem, its logs, and what was learned of each state.
type evidence struct {
	problem *problem.Problem
	data    *logs.Transitions
	fits    []fit
}

func (e evidence) examine(ctx context.Context) Report {
	spikes := findSpikes(e.problem, e.data)
	states := newResiduals(e.problem, e.data, e.fits, spikes)

	findings := slices.Concat(constants(e), glitches(e.data, states, spikes), unheld(e))
	findings = append(findings, e.autocorrelations(ctx, states, spikes)...)
	findings = append(findings, crossCorrelations(states)...)
	var notes []string
	alpha := share / float64(len(states))
	hidden := e.hiddenNoise(ctx, states)
	for d, r := range states {
		size := r.noiseSize(alpha, hidden[d])
		own := slices.Concat(size, r.heavyTails(e.data, alpha, size != nil), r.varyingNoise(e, alpha), r.refutedBound())
		findings, notes = append(findings, r.warnOfGlitches(own)...), append(notes, r.tooFewSteps()...)
	}
	findings = append(findings, gaps(e)...)

	mild := func(f artifact.Finding) bool { return !f.Undermines }
	grave := func(f artifact.Finding) bool { return f.Undermines }
	findings = slices.Concat(slices.DeleteFunc(slices.Clone(findings), mild), slices.DeleteFunc(findings, grave))
	return Report{findings, notes}
}
