package envelope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// ladder holds the chances for which a radius is estimated. All the noise between
// two radii counts as the larger, so the rungs are close where risks usually lie.
var ladder = []float64{
	0.8, 0.6, 0.4, 0.25, 0.15, 0.1, 0.05, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4, 5e-5, 2e-5, 1e-5,
	5e-6, 2e-6, 1e-6, 3e-7, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-14, 1e-16,
}

// boundRadii bounds the law of which the radii are a sample, and sorts them. As
// far as the sample reaches, each bound is an order statistic, which needs no
// law. Beyond, it follows a law fitted to the largest.
func boundRadii(seen []float64) noise.Envelope {
	slices.Sort(seen)
	n, t := len(seen), fitTail(seen)
	e := noise.Envelope{Tails: slices.Clone(ladder)}
	reach := -math.Log1p(-thresholds.NoiseConfidence) / float64(n) // the chance that the largest radius vouches for
	radius := 0.0
	for _, chance := range ladder {
		if k := rankOfBound(n, chance); k > 0 {
			radius = max(radius, seen[n-k])
		} else {
			radius = max(radius, seen[n-1]+t.exponential*math.Log(reach/chance))
		}
		if chance < t.share {
			radius = max(radius, t.radius(chance))
		}
		e.Radii = append(e.Radii, radius)
	}
	return e
}

// rankOfBound returns the largest k for which the kth largest of n draws is
// exceeded with at most the given chance, at the usual confidence; 0 if none is.
func rankOfBound(n int, chance float64) int {
	exceeding := distuv.Binomial{N: float64(n), P: chance}
	lo, hi := 0, n
	for lo < hi {
		if k := (lo + hi + 1) / 2; exceeding.CDF(float64(k-1)) <= 1-thresholds.NoiseConfidence {
			lo = k
		} else {
			hi = k - 1
		}
	}
	return lo
}

// A tail holds the laws that may govern the radii beyond a start.
type tail struct {
	start, share float64
	exponential  float64  // the upper end of the scale of an exponential law
	heavier      []pareto // the laws with a heavier shape that the radii leave open

	// furthest are exponential laws of the few largest radii alone. Rare kicks on
	// top of ordinary noise hardly move a law that is fitted to hundreds.
	furthest []tail
}

// A pareto is a generalised Pareto law, whose tail is (1 + shape*x/scale)^(-1/shape).
type pareto struct{ shape, scale float64 }

// radius returns the furthest that any of the laws reaches with a chance.
func (t *tail) radius(chance float64) float64 {
	rarity := math.Log(t.share / chance)
	excess := t.exponential * rarity
	for _, law := range t.heavier {
		excess = max(excess, law.scale*math.Expm1(law.shape*rarity)/law.shape)
	}
	radius := t.start + excess
	for _, few := range t.furthest {
		radius = max(radius, few.radius(chance))
	}
	return radius
}

// fitTail fits the largest of the sorted radii.
func fitTail(sorted []float64) *tail {
	const mostFitted = 1000 // a long log shows its tail further out, where the shape has settled
	n := len(sorted)
	k := min(int(thresholds.TailRadii*float64(n)), mostFitted)
	t := &tail{start: sorted[n-k-1], share: float64(k) / float64(n)}
	excesses := make([]float64, k)
	for i := range excesses {
		excesses[i] = sorted[n-k+i] - t.start
	}
	mean, freedom := max(stat.Mean(excesses, nil), 1e-9), float64(2*k)
	t.exponential = mean * freedom / distuv.ChiSquared{K: freedom}.Quantile(1-thresholds.NoiseConfidence)
	for _, few := range []int{thresholds.FurthestRadii, thresholds.FurthestRadii / 3} {
		start := sorted[n-few-1]
		scale := (stat.Mean(sorted[n-few:], nil) - start) * (1 + thresholds.TailMargin/math.Sqrt(float64(few)))
		t.furthest = append(t.furthest, tail{start: start, share: float64(few) / float64(n), exponential: scale})
	}
	t.heavier = plausibleLaws(excesses, mean)
	return t
}

// plausibleLaws returns the laws of positive shape whose likelihood is within
// the margin of the best. It searches a lattice of shapes and scales.
func plausibleLaws(excesses []float64, mean float64) (laws []pareto) {
	const (
		shapeStep, lightest, heaviest = 0.01, -50, 150
		ratioStep, ratios             = 0.002, 1000
	)
	// With the ratio of shape to scale fixed, the likelihood needs one sum.
	type candidate struct {
		pareto
		likelihood float64
	}
	var candidates []candidate
	best, n := math.Inf(-1), float64(len(excesses))
	for j := -ratios / 5; j <= ratios; j++ {
		ratio, sum := math.Sinh(3*ratioStep*(float64(j)+0.5))/3/mean, 0.0
		for _, x := range excesses {
			sum += math.Log1p(ratio * x)
		}
		for i := lightest; i <= heaviest && !math.IsNaN(sum) && !math.IsInf(sum, 0); i++ {
			law := pareto{shapeStep * float64(i), shapeStep * float64(i) / ratio}
			if law.scale > 0 {
				likelihood := -n*math.Log(law.scale) - (1+1/law.shape)*sum
				if best = max(best, likelihood); law.shape > 0 && likelihood >= best-slack {
					candidates = append(candidates, candidate{law, likelihood})
				}
			}
		}
	}
	for _, c := range candidates {
		if c.likelihood >= best-slack {
			laws = append(laws, c.pareto)
		}
	}
	return laws
}

// slack is the loss of log likelihood that the margin allows.
const slack = thresholds.TailMargin * thresholds.TailMargin / 2.0
