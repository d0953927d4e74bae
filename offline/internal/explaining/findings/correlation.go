package findings

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs"
)

// lags is how many steps back autocorrelation is sought.
const lags = 10

// A laggedCorrelation is the correlation of residuals with those some steps earlier.
type laggedCorrelation struct {
	products
	lag   int
	found bool
}

// autocorrelation returns the strongest autocorrelation that is found or, if none is,
// that at lag 1. Half of alpha goes to lag 1, a sixth to lag 2, and so on.
//
// Steps that are near in time are often near in state, so that each is predicted
// from the other. That correlates their residuals negatively, by up to about the
// leverage.
func (r *residuals) autocorrelation(origins []logs.Origin, alpha float64) laggedCorrelation {
	if !r.showsNoise() {
		return laggedCorrelation{}
	}
	var sums [lags + 1]products
	z, run := r.clipped(), 0
	for i, o := range origins {
		if run++; !o.Follows || i == 0 {
			run = 0
		}
		for lag := 1; lag <= min(run, lags); lag++ {
			sums[lag].add(z[i], z[i-lag])
		}
	}
	worst := laggedCorrelation{products: sums[1], lag: 1}
	for lag := 1; lag <= lags; lag++ {
		p, allowance := sums[lag], 0.0
		if p.ab < 0 {
			allowance = r.leverage
		}
		if p.correlated(allowance, alpha/float64(lag*(lag+1))) &&
			(!worst.found || math.Abs(p.correlation()) > math.Abs(worst.correlation())) {
			worst = laggedCorrelation{p, lag, true}
		}
	}
	return worst
}

func (r *residuals) correlatedInTime(origins []logs.Origin, alpha float64) []artifact.Finding {
	m := r.autocorrelation(origins, alpha)
	if !m.found {
		return nil
	}
	otherwise := "log the slow disturbance that moves " + r.name + ", or use method: predictive (untried)"
	if m.lag == 1 && m.correlation() < 0 {
		otherwise = "measure " + r.name + " more finely, since a negative correlation is the mark of a noisy or coarse sensor; or use method: predictive (untried)"
	}
	return []artifact.Finding{{
		Check: "autocorrelation", State: r.name, Undermines: true,
		Message: fmt.Sprintf("the noise of %s depends on its own past: it has correlation %.2f with the noise %s earlier, over %d steps",
			r.name, m.correlation(), numfmt.Plural(m.lag, "step"), m.n),
		Threat: "the risk assumes fresh noise in every step, and noise that keeps pushing one way carries the state further",
		Advice: r.shapeAdvice(otherwise),
	}}
}

func crossCorrelations(states []*residuals) (findings []artifact.Finding) {
	alpha := share / float64(len(states)*(len(states)-1)/2)
	z := make([][]float64, len(states))
	for j, b := range states {
		if !b.showsNoise() {
			continue
		}
		z[j] = b.clipped()
		for k, a := range states[:j] {
			var p products
			for i := range z[k] {
				p.add(z[k][i], z[j][i])
			}
			if !p.correlated(math.Sqrt(a.leverage*b.leverage), alpha) {
				continue
			}
			sign := "-"
			if p.ab < 0 {
				sign = "+"
			}
			findings = append(findings, artifact.Finding{
				Check: "cross_correlation", Undermines: true,
				Message: fmt.Sprintf("the noise moves %s and %s together, with correlation %.2f over %d steps", a.name, b.name, p.correlation(), p.n),
				Threat:  "the risk assumes that each state has noise of its own, and noise that moves two together can carry the machine further",
				Advice: fmt.Sprintf("make the disturbance that they share a state, or log %s %s %.3g*%s in place of %s, which takes out the shared part",
					b.name, sign, math.Abs(p.correlation())*b.level/a.level, a.name, b.name),
			})
		}
	}
	return findings
}
