package findings

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// longestDelay is how many steps back a control's effect is sought.
const longestDelay = 64

// A probe is an earlier value of a signal that may foretell a residual.
type probe struct {
	signal
	leastsq.Recall
}

// probes lists what is tried on a log with so many steps.
func (p *past) probes(steps int) (all []probe) {
	for _, s := range p.signals {
		recalls := leastsq.Lags(2)
		if s.linear && s.role != axes.State {
			recalls = leastsq.Lags(min(longestDelay, steps/10))
		}
		for _, r := range append(recalls, leastsq.Lags(0, 3, 10, 30, 100)...) {
			if 10*r.Mean <= steps { // a longer mean looks like a constant
				all = append(all, probe{s, r})
			}
		}
	}
	return all
}

// explain tests whether a state's residuals are foretold by earlier inputs, or by
// the time, beyond what noise with a memory would explain.
func (p *past) explain(states []*residuals, state int, alpha float64) []artifact.Finding {
	r := states[state]
	if !r.showsNoise() {
		return nil
	}
	h := p.history(r, 1)
	if !p.inOrder() || len(h.Steps) < thresholds.FewestSteps {
		h = p.history(r, 0)
		return p.change(r, h, newRemainder(h.Now(r.series()), p.present(h)), alpha)
	}
	var left remainder
	gain := 1.0
	switch {
	case len(h.Steps) < 4*(len(residualRecalls)+len(p.signals)):
		left = newRemainder(h.Now(r.series()), p.present(h))
	case r.autocorrelation(p.data.Origins, 0.05).found:
		left, gain = p.innovations(states, state, h, 5)
	default:
		left, gain = p.innovations(states, state, h, 0)
	}
	probes := p.probes(len(h.Steps))
	foretold := func(left remainder) bool {
		return slices.ContainsFunc(probes, func(q probe) bool {
			own := alpha / float64(2*len(probes)) // half goes to the step before, where most delays show
			if q.Lag == 1 {
				own += alpha / float64(2*len(p.signals))
			}
			l := left.link(h.Recall(q.Recall, q.values))
			large := math.Abs(l.correlation) >= thresholds.LeastCorrelation ||
				q.role != axes.State && 2*math.Abs(l.weight)*gain >= thresholds.LeastDelayEffect*left.size()
			return large && beyond(l.score) < own
		})
	}
	if !foretold(left) {
		return p.change(r, h, left, alpha)
	}
	f, its := p.nameCause(r, h, probes)
	cause := r.foretoldBy
	if cause.Mean == 0 || !cause.linear || cause.role == axes.State || math.Abs(its.correlation) > thresholds.FaintLag {
		return []artifact.Finding{f}
	}
	if left = left.without(h.Recall(cause.Recall, cause.values)); !foretold(left) {
		r.faintLag = math.Abs(its.weight) * r.level * (1 + math.Abs(stat.Mean(cause.values, nil)))
	}
	return append(p.change(r, h, left, alpha), f)
}

// nameCause describes the probe that foretells the residuals best. An earlier
// state often stands in for the control that moved it, so it must do clearly better.
func (p *past) nameCause(r *residuals, h leastsq.History, probes []probe) (artifact.Finding, link) {
	const clearly = 1.1
	left := newRemainder(h.Now(r.series()), p.present(h))
	var best probe
	var its link
	strongest := -1.0
	for _, q := range probes {
		l := left.link(h.Recall(q.Recall, q.values))
		strength := math.Abs(l.correlation)
		if q.role == axes.State {
			strength /= clearly
		}
		if strength > strongest {
			best, its, strongest = q, l, strength
		}
	}
	r.foretoldBy = best
	when := fmt.Sprintf("over about the last %d steps", best.Mean)
	if best.Lag > 0 {
		when = numfmt.Plural(best.Lag, "step") + " back"
	}
	figures := fmt.Sprintf("%s %s correlates %.2f with its residuals, whose sd would fall from %.2g to %.2g",
		best.name, when, its.correlation, r.level, r.level*math.Sqrt(max(1-square(its.correlation), 0)))
	f := artifact.Finding{
		Check: "hidden_state", State: r.name, Undermines: true,
		Message: fmt.Sprintf("%s depends on something that the states leave out: %s", r.name, figures),
		Threat:  "the shield takes the states for all that the machine remembers; controls unlike the logged ones can drive the rest much further than the log shows",
		Advice:  "use method: predictive, which learns from the recent past (untried); or log what is missing, such as a speed or an inner temperature, as a state",
	}
	switch {
	case best.role == axes.State:
	case best.Lag > 0:
		f.Check, f.Message = "delay", fmt.Sprintf("part of the effect of %s on %s comes %s late: %s", best.name, r.name, numfmt.Plural(best.Lag, "step"), figures)
		f.Advice = fmt.Sprintf("use method: predictive, which learns delays (untried); or log the earlier values of %s as states", best.name)
	default:
		f.Check, f.Message = "delay", fmt.Sprintf("%s acts on %s through a lag: %s", best.name, r.name, figures)
		f.Advice = fmt.Sprintf("use method: predictive, which learns lags (untried); or log what %s drives first as a state", best.name)
	}
	return f, its
}

// change tests whether the dynamics differ between the earlier and the later
// steps, in their offset or in their answer to an input.
func (p *past) change(r *residuals, h leastsq.History, left remainder, alpha float64) (findings []artifact.Finding) {
	splits, n := []float64{0.1, 0.25, 0.5, 0.75, 0.9}, len(h.Steps)
	signals := slices.DeleteFunc(slices.Clone(p.signals), func(s signal) bool { return !s.linear })
	signals = append(signals, signal{values: slices.Repeat([]float64{1}, p.data.Len())})
	least := alpha / float64(len(splits)*len(signals))
	for _, split := range splits {
		first := int(split * float64(n))
		if min(first, n-first) < thresholds.FewestSteps/2 {
			continue
		}
		for _, s := range signals {
			column := h.Now(s.values)
			clear(column[:first])
			l := left.link(column)
			if s.name == "" {
				l.score /= 1.25 // fitted beside means of earlier residuals, an offset seems surer than it is
			}
			if chance := beyond(l.score); math.Abs(l.correlation) >= thresholds.LeastCorrelation && chance < least {
				what := fmt.Sprintf("answers otherwise to %s, by %.2g a step over its range,", s.name, 2*math.Abs(l.weight)*r.level)
				if s.name == "" {
					what = fmt.Sprintf("moves by %+.2g a step more", l.weight*r.level)
				}
				least, findings = chance, []artifact.Finding{{
					Check: "changing_dynamics", State: r.name, Undermines: true,
					Message: fmt.Sprintf("from about %s on, %s %s than before", list(p.data, endsOf(p.data, h.Steps[first:first+1])), r.name, what),
					Threat:  "the model is an average of machines that differ, and the one that is shielded may have changed further",
					Advice:  "log what changed, such as the load or the room's temperature, as a disturbance; or keep only logs of the machine as it will run",
				}}
			}
		}
	}
	return findings
}

// bursts tests whether the past foretells the size of a state's noise.
func (p *past) bursts(r *residuals, alpha float64) (findings []artifact.Finding) {
	if !r.showsNoise() {
		return nil
	}
	sizes, h := r.clipped(), p.history(r, 0)
	for i, z := range sizes {
		if sizes[i] = math.Abs(z); z == 0 {
			sizes[i] = math.Sqrt(2 / math.Pi)
		}
	}
	floats.AddConst(-floats.Sum(sizes)/float64(len(sizes)), sizes)
	// The rows of a table may be in the order of time, though they are not consecutive.
	rows := leastsq.History{Earlier: leastsq.Runs(len(sizes), func(int) bool { return true }), Steps: h.Steps}
	type candidate struct {
		name   string
		column []float64
	}
	var candidates []candidate
	for _, recall := range leastsq.Lags(1, 10, 100) {
		candidates = append(candidates, candidate{"the size of those before", rows.Recall(recall, sizes)})
	}
	for _, s := range p.signals {
		if s.linear && s.role != axes.State && p.inOrder() {
			candidates = append(candidates, candidate{"the change in " + s.name, h.Now(p.changes(s))})
		}
	}
	left, least := newRemainder(h.Now(sizes), p.present(h)), alpha/float64(len(candidates))
	for _, c := range candidates {
		l := left.link(c.column)
		if chance := beyond(l.score); l.correlation >= thresholds.LeastCorrelation && chance < least {
			least, findings = chance, []artifact.Finding{{
				Check: "noise_bursts", State: r.name, Undermines: true,
				Message: fmt.Sprintf("the noise of %s comes in bursts: the size of a residual correlates %.2f with %s", r.name, l.correlation, c.name),
				Threat:  "the risk assumes the same noise at every step, and is too small during a burst",
				Advice:  r.shapeAdvice("log what sets off the bursts as a disturbance"),
			}}
		}
	}
	return findings
}

// changes returns the size of a signal's change since the step before, or 0.
func (p *past) changes(s signal) []float64 {
	sizes := make([]float64, len(s.values))
	for i, x := range s.values {
		if p.earlier[i] > 0 {
			sizes[i] = math.Abs(x - s.values[i-1])
		}
	}
	return sizes
}
