package findings

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// aboutShape reports whether a finding says only that the noise is not
// independent, even and Gaussian, which an envelope does not assume.
func aboutShape(f artifact.Finding) bool {
	return slices.Contains([]string{"autocorrelation", "cross_correlation", "heavy_tails", "varying_noise", "edge_noise", "noise_bursts", "noise_shape"}, f.Check)
}

// Covers reports whether an envelope would answer a finding.
func (r Report) Covers(f artifact.Finding) bool {
	return slices.ContainsFunc(r.states, func(s *residuals) bool {
		return s.shapeEstimated && (f.State == "" || f.State == s.name) &&
			(aboutShape(f) || s.isOutliers(f, r.evidence.data) || showsHiddenState(f) && s.faintLag > 0)
	})
}

// CallsForEnvelope reports whether an envelope would answer some finding or
// hint, and the residuals are noise. Of a hidden state, a log shows only the values that
// its own controls gave it, so an envelope bounds none but a faint lag.
func (r Report) CallsForEnvelope() bool {
	return (slices.ContainsFunc(r.Findings, r.Covers) || slices.ContainsFunc(r.hints, r.Covers)) &&
		!slices.ContainsFunc(r.Findings, func(f artifact.Finding) bool { return spoilsResiduals(f) && !r.Covers(f) })
}

// WithHints returns the report with its first hint as a finding that does not
// undermine, if there is no other: the hint called for an envelope in vain.
func (r Report) WithHints() Report {
	if len(r.hints) > 0 && !slices.ContainsFunc(r.Findings, r.Covers) {
		hint := r.hints[0]
		hint.Undermines, hint.Message = false, hint.Message+"; this may be chance"
		hint.Advice = "record a longer log, which will tell"
		r.Findings = append(slices.Clone(r.Findings), hint)
	}
	return r
}

// FaintLags returns, by state, what an envelope must allow for a faint lag.
func (r Report) FaintLags() []float64 {
	lags := make([]float64, len(r.states))
	for d, s := range r.states {
		if s.shapeEstimated {
			lags[d] = s.faintLag
		}
	}
	return lags
}

// UnderEnvelope returns the report on the same model with an envelope. It lacks
// the findings that the envelope covers, and tests the envelope's own assumption.
func (r Report) UnderEnvelope(model *gp.Model) Report {
	var refuted []artifact.Finding
	r.states = slices.Clone(r.states)
	for d, q := range model.Params() {
		s := *r.states[d]
		if q.Envelope.Lag+model.LagInBand(d) < 0.999*s.faintLag { // another processor rounds otherwise
			s.faintLag = 0
		}
		s.contradiction = model.Contradiction(d)
		r.states[d], refuted = &s, append(refuted, s.refutedBound()...)
	}
	kept := slices.DeleteFunc(slices.Clone(r.Findings), func(f artifact.Finding) bool { return r.Covers(f) || f.Check == "error_bound" })
	r.Findings = ranked(slices.Concat(kept, refuted, r.evidence.exceededEnvelope(model.HeldOutChances())))
	return r
}

// A part is some of the steps, chosen by what was known before their noise.
type part struct {
	name  string
	holds func(step int) bool
}

// exceededEnvelope looks for a part of the log in which large noise is more
// frequent than the envelope allows. Chances are those of [gp.Model.HeldOutChances].
func (e evidence) exceededEnvelope(chances []float64) (findings []artifact.Finding) {
	marks := []float64{0.1, 0.01, 1e-3, 1e-4, 1e-5}
	parts := e.parts(chances)
	least := thresholds.FalseAlarms / float64(len(parts)*len(marks))
	for _, p := range parts {
		steps, beyond := 0, make([]int, len(marks))
		for i, chance := range chances {
			if !math.IsNaN(chance) && p.holds(i) {
				steps++
				for k := 0; k < len(marks) && chance <= marks[k]; k++ {
					beyond[k]++
				}
			}
		}
		for k, mark := range marks {
			allowed := mark * float64(steps)
			if float64(beyond[k]) <= thresholds.HeavierTail*allowed {
				continue
			}
			if chance := atLeast(beyond[k], steps, mark); chance < least {
				least, findings = chance, []artifact.Finding{{
					Check: "envelope", Undermines: true,
					Message: fmt.Sprintf("the noise is larger %s than the rest of the log suggests: %d of %d steps go beyond a size that %.2g of them should",
						p.name, beyond[k], steps, allowed),
					Threat: "the risk assumes that one bound on the noise holds at every step, whatever came before",
					Advice: "something that is not logged makes the noise larger there; log it as a state or a disturbance",
				}}
			}
		}
	}
	return findings
}

// parts lists where the envelope is tested: throughout, in stretches of time, in
// parts of the ranges and of pairs of them, and after large residuals and moves.
func (e evidence) parts(chances []float64) []part {
	const stretches = 5
	n, inputs := len(chances), e.problem.Inputs()
	parts := []part{{"in each stretch", func(int) bool { return true }}}
	for k := range stretches {
		lo, hi := k*n/stretches, (k+1)*n/stretches
		parts = append(parts, part{"from " + list(e.data, endsOf(e.data, []int{lo})) + " on", func(i int) bool { return lo <= i && i < hi }})
	}
	for _, mark := range []float64{0.25, 0.02} {
		parts = append(parts, part{"after a step with large noise", func(i int) bool { return i > 0 && e.data.Origins[i].Follows && chances[i-1] <= mark }})
	}
	var ends []part // the outer thirds of the earlier inputs
	for d, a := range inputs {
		column := wrappedColumn(a, e.data.Inputs[d])
		within := func(from, to float64) part {
			lo, hi := a.Min+from*(a.Max-a.Min), a.Min+to*(a.Max-a.Min)
			return part{"with " + span(a.Name, lo, hi), func(i int) bool { return (from == 0 || column[i] >= lo) && (to == 1 || column[i] <= hi) }}
		}
		parts = append(parts, within(0, 0.05), within(0.95, 1), part{"after a large change in " + a.Name, func(i int) bool {
			return i > 0 && e.data.Origins[i].Follows && math.Abs(column[i]-column[i-1]) > (a.Max-a.Min)/2
		}})
		for k := range bands {
			parts = append(parts, within(float64(k)/bands, float64(k+1)/bands))
		}
		own := []part{within(0, 1.0/3), within(2.0/3, 1)}
		for _, p := range ends {
			for _, q := range own {
				parts = append(parts, part{p.name + " and " + q.name, func(i int) bool { return p.holds(i) && q.holds(i) }})
			}
		}
		ends = append(ends, own...)
	}
	return parts
}
