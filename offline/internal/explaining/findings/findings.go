// Package findings tests the assumptions of the guarantee against the logs.
// docs/reference/findings.md describes the checks, and package thresholds says what each
// takes for large. Nothing here is random, and nothing changes what is learned.
package findings

import (
	"cmp"
	"context"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

// The false alarms are shared out equally over the checks that chance can trip.
// Each check divides its share over its states, lags or ranges.
const (
	// The two correlations, tails, the two sizes of noise, its shape, spread, edges,
	// trend and bursts, the past, jumps, change, and coverage.
	chanceChecks = 14
	share        = thresholds.FalseAlarms / chanceChecks
)

// A Report is the outcome of the checks.
type Report struct {
	Findings []artifact.Finding // those that undermine the guarantee first, and the likeliest cause first of all

	hints    []artifact.Finding // too weak to report, but enough to prefer an envelope
	evidence evidence
	states   []*residuals
}

// Check tests a model against the logs that it was learned from. Its only error
// is that of the context.
func Check(ctx context.Context, p *problem.Problem, data *logs.Transitions, model *gp.Model) (Report, error) {
	even := model.WithoutEnvelope()
	fits, err := heldOut(ctx, even)
	if err != nil {
		return Report{}, err
	}
	for d := range fits {
		fits[d].contradiction = even.Contradiction(d)
	}
	report := evidence{p, data, fits, even.Predict}.examine(ctx)
	if model.Enveloped() {
		report = report.UnderEnvelope(model)
	}
	return report, ctx.Err()
}

// The evidence is a problem, its logs, and what was learned of each state.
type evidence struct {
	problem *problem.Problem
	data    *logs.Transitions
	fits    []fit
	predict func(state, control, mean, halfWidth []float64)
}

func (e evidence) examine(ctx context.Context) Report {
	spikes := findSpikes(e.problem, e.data)
	states := newResiduals(e.problem, e.data, e.fits, spikes)
	past := e.newPast()

	findings := slices.Concat(e.resets(states), constants(e), glitches(e.data, states, spikes), unheld(e), e.beyondStops(),
		crossCorrelations(states), gaps(e), e.unchecked(states, past))
	findings = append(findings, e.unvisitedEnds(findings)...)
	alpha, hidden := share/float64(len(states)), e.hiddenNoise(ctx, states)
	var hints []artifact.Finding
	for d, r := range states {
		if ctx.Err() != nil {
			break
		}
		size, spread := r.noiseSize(alpha, hidden[d]), r.spread(past, alpha)
		tails := r.heavyTails(e.data, alpha, size != nil)
		if tails == nil && spread == nil { // uneven noise has a Gaussian's shape in each place, and not over all
			tails = r.shape(alpha)
		}
		findings = append(findings, r.warnOfGlitches(slices.Concat(
			past.explain(states, d, alpha), r.correlatedInTime(e.data.Origins, alpha), size,
			tails, spread, past.bursts(r, alpha), r.refutedBound(),
		))...)
		if weak := thresholds.Hints / 2 / float64(len(states)); r.shapeEstimated {
			hints = slices.Concat(hints, r.heavyTails(e.data, weak, false), r.shape(weak), r.spread(past, weak), r.closePair(e.data, weak/2))
		}
	}
	return Report{Findings: ranked(findings), hints: hints, evidence: e, states: states}
}

// byCause lists the checks so that a cause comes before what it may bring about.
var byCause = []string{
	"resets", "constant_column", "delay", "hidden_state", "glitch", "control_not_held", "beyond_stop", "changing_dynamics",
	"noise_too_small", "noise_too_large", "coverage", "unvisited_end", "unchecked", "error_bound", "envelope",
	"autocorrelation", "varying_noise", "edge_noise", "noise_bursts", "heavy_tails", "noise_shape", "cross_correlation",
}

// ranked sorts the findings. Where the first explains the patterns in the noise,
// their advice points to it, so that nobody mends a symptom.
func ranked(findings []artifact.Finding) []artifact.Finding {
	rank := func(f artifact.Finding) int {
		if f.Undermines {
			return slices.Index(byCause, f.Check)
		}
		return len(byCause)
	}
	slices.SortStableFunc(findings, func(a, b artifact.Finding) int { return cmp.Compare(rank(a), rank(b)) })
	if len(findings) > 0 && spoilsResiduals(findings[0]) {
		for i, f := range findings {
			if aboutShape(f) || f.Check == "glitch" && findings[0].Check == "resets" {
				findings[i].Advice = "deal with the finding " + findings[0].Check + " first, which is the likely cause of this one"
			}
		}
	}
	return findings
}

// spoilsResiduals reports whether a finding says that the residuals are not noise.
func spoilsResiduals(f artifact.Finding) bool { return f.Check == "resets" || showsHiddenState(f) }

// showsHiddenState reports whether a finding says that the states leave out
// something that the machine remembers.
func showsHiddenState(f artifact.Finding) bool {
	return f.Check == "delay" || f.Check == "hidden_state"
}
