package findings

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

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
				what := fmt.Sprintf("responds differently to %s, by %.2g a step over its range,", s.name, 2*math.Abs(l.weight)*r.level)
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

const (
	burstThreat = "the risk assumes the same noise at every step, and is too small during a burst"
	burstAdvice = "log what sets off the bursts as a disturbance"
)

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
		candidates = append(candidates, candidate{"its size in the steps before", rows.Recall(recall, sizes)})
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
				Message: fmt.Sprintf("the noise of %s comes in bursts: its size has correlation %.2f with %s", r.name, l.correlation, c.name),
				Threat:  burstThreat,
				Advice:  r.shapeAdvice(burstAdvice),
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

// jumps tests whether a control's largest changes act otherwise than its small
// ones, as under a rate limit. A shield allows far larger ones than most logs
// hold, so neither the model nor an envelope speaks for those.
func (p *past) jumps(r *residuals, h leastsq.History, left remainder, alpha float64) (findings []artifact.Finding) {
	quantiles := []float64{0.75, 0.9, 0.98}
	least := alpha / float64(len(quantiles)*len(p.signals))
	for _, s := range p.signals {
		if !s.linear || s.role != axes.Control {
			continue
		}
		changes := floats.SubTo(make([]float64, len(h.Steps)), h.Now(s.values), h.Recall(leastsq.Recall{Lag: 1}, s.values))
		sizes := slices.DeleteFunc(h.Now(p.changes(s)), func(size float64) bool { return size == 0 })
		slices.Sort(sizes)
		for _, quantile := range quantiles[:min(len(quantiles), len(sizes))] {
			limit, excess := sizes[int(quantile*float64(len(sizes)))], make([]float64, len(changes))
			for k, change := range changes {
				excess[k] = change - min(max(change, -limit), limit)
			}
			l := left.link(excess)
			if chance := beyond(l.score); chance < least && 2*math.Abs(l.weight) >= thresholds.LeastDelayEffect*left.size() {
				a := p.problem.Inputs()[s.input]
				least, findings = chance, []artifact.Finding{{
					Check: "delay", State: r.name, Undermines: true,
					Message: fmt.Sprintf("changes in %s of over %.2g do not act on %s as smaller ones do, as if its rate were limited",
						s.name, limit*(a.Max-a.Min)/2, r.name),
					Threat: "the shield assumes that each control acts at once, however far it jumps",
					Advice: fmt.Sprintf("give %s a max_step that its actuator can follow, and record a log that keeps to it", s.name),
				}}
			}
		}
	}
	return findings
}
