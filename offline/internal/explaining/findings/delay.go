package findings

import (
	"fmt"
	"math"
	"slices"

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
		return append(p.jumps(r, h, left, alpha), p.change(r, h, left, alpha)...)
	}
	f, its := p.nameCause(r, h, probes)
	cause := r.foretoldBy
	if cause.Mean == 0 || !cause.linear || cause.role == axes.State || math.Abs(its.correlation) > thresholds.FaintLag {
		return []artifact.Finding{f}
	}
	if left = left.without(h.Recall(cause.Recall, cause.values)); !foretold(left) && p.jumps(r, h, left, alpha) == nil {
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
	figures := fmt.Sprintf("knowing %s %s would cut the usual prediction error from %.2g to %.2g",
		best.name, when, r.level, r.level*math.Sqrt(max(1-square(its.correlation), 0)))
	f := artifact.Finding{
		Check: "hidden_state", State: r.name, Undermines: true,
		Message: fmt.Sprintf("%s depends on something that the states leave out: %s", r.name, figures),
		Threat:  "the shield assumes that the states are all that the machine remembers; under controls unlike the logged ones, what they leave out can go much further than the log shows",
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
