package findings

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

const (
	// bands is how many parts of equal count an input's logged values are cut into.
	bands = 8
)

// A band sums the residuals of the steps whose input lies in [lo, hi].
type band struct {
	lo, hi       float64
	n            float64
	sum, squares float64 // of the clipped magnitudes
	raw          float64 // the squares, not clipped
}

func (b *band) merge(o band) {
	if b.n == 0 {
		*b = o
	} else if o.n > 0 {
		*b = band{min(b.lo, o.lo), max(b.hi, o.hi), b.n + o.n, b.sum + o.sum, b.squares + o.squares, b.raw + o.raw}
	}
}

func (b *band) sd() float64 { return math.Sqrt(b.raw / b.n) }

// contrast returns by how many standard errors the residuals in one band are
// larger than in the other, or 0 if the difference is not large. The error is
// that of dealing the residuals out at random, whatever their law.
func contrast(in, out band) float64 {
	a, b := in.sum/in.n, out.sum/out.n
	ratio := math.Sqrt(in.squares / in.n / (out.squares / out.n))
	if min(in.n, out.n) < thresholds.FewestSteps/2 || !(a > b && ratio > thresholds.UnevenNoise || a < b && ratio < 1/thresholds.UnevenNoise) {
		return 0
	}
	n := in.n + out.n
	variance := (in.squares+out.squares)/n - square((in.sum+out.sum)/n)
	return (a - b) / math.Sqrt(variance*(1/in.n+1/out.n))
}

// spread tests whether the noise is the same everywhere, in three ways of which
// the first to find something speaks.
func (r *residuals) spread(p *past, alpha float64) []artifact.Finding {
	if findings := r.varyingNoise(p.evidence, alpha); findings != nil {
		return findings
	}
	if findings := r.edgeNoise(p.evidence, alpha); findings != nil {
		return findings
	}
	return r.noiseTrend(p, alpha)
}

// varyingNoise compares the residuals in each run of bands of each input with
// all the others.
func (r *residuals) varyingNoise(e evidence, alpha float64) []artifact.Finding {
	if !r.showsNoise() {
		return nil
	}
	var (
		axes, z         = e.problem.Inputs(), r.clipped()
		strongest       float64
		input           string
		within, without band
	)
	for d, a := range axes {
		parts := r.bandsOf(wrappedColumn(a, e.data.Inputs[d]), z)
		for first := range parts {
			var in band
			for last := first; last < len(parts); last++ {
				in.merge(parts[last])
				var out band
				for _, b := range slices.Concat(parts[:first], parts[last+1:]) {
					out.merge(b)
				}
				// A run from an end and the rest are one test; name the louder.
				if s := contrast(in, out); math.Abs(s) > strongest && (s > 0 || first > 0 && last < len(parts)-1) {
					strongest, input, within, without = math.Abs(s), a.Name, in, out
				}
			}
		}
	}
	if beyond(strongest) >= alpha/float64(len(axes)*bands*(bands-1)/2) {
		return nil
	}
	return []artifact.Finding{{
		Check: "varying_noise", State: r.name, Undermines: true,
		Message: fmt.Sprintf("the noise of %s has a standard deviation of %.3g in the %.0f steps with %s, and of %.3g in the other %.0f",
			r.name, within.sd(), within.n, span(input, within.lo, within.hi), without.sd(), without.n),
		Threat: fmt.Sprintf("the risk assumes the same noise everywhere (%s), and is understated where there is more", describe(r.law)),
		Advice: r.shapeAdvice(fmt.Sprintf("narrow the range of %s to leave out the noisier part (untried)", input)),
	}}
}

// bandsOf sorts the sharp steps into bands of an input. Equal values share one.
func (r *residuals) bandsOf(input, z []float64) []band {
	values := slices.Clone(input)
	for i, w := range r.noise {
		if math.IsNaN(w) {
			values[i] = w
		}
	}
	sorted := thinned(values)
	if len(sorted) == 0 {
		return nil
	}
	var cuts [bands - 1]float64
	for k := range cuts {
		cuts[k] = sorted[(k+1)*len(sorted)/bands]
	}
	parts := make([]band, bands)
	for i, x := range values {
		if !math.IsNaN(x) {
			parts[sort.SearchFloat64s(cuts[:], x)].merge(band{x, x, 1, math.Abs(z[i]), square(z[i]), square(r.noise[i])})
		}
	}
	return slices.DeleteFunc(parts, func(b band) bool { return b.n == 0 })
}
