package findings

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// A shield does its work at the ends of the ranges, where a log is thinnest. The
// checks here look at those ends alone, so that the middle cannot dilute them.

// edgeNoise compares the residuals near the ends of each range with the rest.
func (r *residuals) edgeNoise(e evidence, alpha float64) (findings []artifact.Finding) {
	if !r.showsNoise() {
		return nil
	}
	widths, sides := []float64{0.025, 0.05, 0.1, 0.2}, []string{"low end", "high end", "ends"}
	inputs := e.problem.Inputs()
	least := alpha / float64(len(inputs)*len(widths)*len(sides))
	for d, a := range inputs {
		for _, width := range widths {
			var steps, squares [3]float64 // by side
			for i, w := range r.noise {
				if z := scaled(a, e.data.Inputs[d][i]); !math.IsNaN(w) && math.Abs(z) >= 1-2*width {
					for _, side := range []int{int(math.Copysign(0.5, z) + 0.5), 2} {
						steps[side], squares[side] = steps[side]+1, squares[side]+min(square(w/r.level), square(clip+1))
					}
				}
			}
			for side, n := range steps {
				others := float64(r.sharp) - n
				ratio := squares[side] / n / ((float64(r.sharp) - squares[side]) / others)
				if n < 3 || others < thresholds.FewestSteps || !(ratio > square(thresholds.UnevenNoise)) {
					continue
				}
				if chance := (distuv.F{D1: n, D2: others}).Survival(ratio); chance < least {
					least, findings = chance, []artifact.Finding{{
						Check: "edge_noise", State: r.name, Undermines: true,
						Message: fmt.Sprintf("the noise of %s is %.1f times its usual size in the %.0f steps within %v%% of the %s of the range of %s",
							r.name, math.Sqrt(ratio), n, 100*width, sides[side], a.Name),
						Threat: edgeThreat,
						Advice: r.shapeAdvice(fmt.Sprintf("narrow the range of %s by %.2g there (untried)", a.Name, width*(a.Max-a.Min))),
					}}
				}
			}
		}
	}
	return findings
}

// noiseTrend tests whether the noise grows steadily towards one end of a range or
// both. A trend over all the steps can show what the few at the ends cannot.
func (r *residuals) noiseTrend(p *past, alpha float64) (findings []artifact.Finding) {
	if !r.showsNoise() {
		return nil
	}
	trends := []struct {
		ends  string
		shape func(z float64) float64 // 1 at those ends
	}{
		{"ends", square}, {"ends", func(z float64) float64 { return square(z * z) }},
		{"high end", func(z float64) float64 { return square(z+1) / 4 }}, {"low end", func(z float64) float64 { return square(z-1) / 4 }},
	}
	h, inputs := p.history(r, 0), p.problem.Inputs()
	squares := h.Now(r.noise)
	for k, w := range squares {
		squares[k] = min(square(w/r.level), square(clip+1))
	}
	n, least := float64(len(squares)), alpha/float64(len(inputs)*len(trends))
	for d, a := range inputs {
		for _, trend := range trends {
			shape := h.Now(p.data.Inputs[d])
			for k, x := range shape {
				shape[k] = trend.shape(min(max(scaled(a, x), -1), 1))
			}
			base, slope := stat.LinearRegression(shape, squares, nil, false)
			ratio := math.Sqrt(base + slope)
			chance := trendChance(stat.Correlation(shape, squares, nil)*math.Sqrt(n), stat.Skew(shape, nil)*stat.Skew(squares, nil)/math.Sqrt(n))
			if slope > 0 && ratio > thresholds.UnevenNoise && chance < least {
				least, findings = chance, []artifact.Finding{{
					Check: "edge_noise", State: r.name, Undermines: true,
					Message: fmt.Sprintf("the noise of %s grows towards the %s of the range of %s, to about %.1f times its usual size", r.name, trend.ends, a.Name, ratio),
					Threat:  edgeThreat, Advice: r.shapeAdvice(fmt.Sprintf("narrow the range of %s there (untried)", a.Name)),
				}}
			}
		}
	}
	return findings
}

const edgeThreat = "the risk assumes the same noise everywhere, and the shield does its work at those ends"

// trendChance returns the chance that a standardised sum with some skewness
// exceeds a score, from the gamma law of that skewness.
func trendChance(score, skewness float64) float64 {
	if !(skewness > 0.01 && score > 0) {
		return math.Erfc(score/math.Sqrt2) / 2
	}
	shape := 4 / square(skewness)
	return distuv.Gamma{Alpha: shape, Beta: 1}.Survival(shape + score*math.Sqrt(shape))
}
