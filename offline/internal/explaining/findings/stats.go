package findings

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

func square(x float64) float64 { return x * x }

// beyond returns the chance that a standard normal exceeds z in magnitude.
func beyond(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) }

// atLeast returns the chance of k or more events in n trials of chance p.
func atLeast(k, n int, p float64) float64 {
	return distuv.Binomial{N: float64(n), P: p}.Survival(float64(k - 1))
}

// thinned returns at most a few thousand of the values that are not NaN, sorted.
// They are picked by the golden ratio, with which no rhythm of a log keeps step.
func thinned(values []float64) []float64 {
	const most = 4000
	picked := make([]float64, 0, min(len(values), most))
	for i := range cap(picked) {
		if len(values) > most {
			_, turn := math.Modf(float64(i) * math.Phi)
			i = int(turn * float64(len(values)))
		}
		if !math.IsNaN(values[i]) {
			picked = append(picked, values[i])
		}
	}
	slices.Sort(picked)
	return picked
}

// usualSize returns the root mean square of magnitudes, with the largest few cut
// down to the next. Unlike a median it is not 0 for a coarse sensor, most of
// whose readings repeat the last.
func usualSize(magnitudes []float64) float64 {
	sorted := thinned(magnitudes)
	if len(sorted) == 0 {
		return 0
	}
	most, sum := sorted[max(len(sorted)-1-max(len(sorted)/50, 4), len(sorted)/2)], 0.0
	for _, x := range sorted {
		sum += square(min(x, most))
	}
	return math.Sqrt(sum / float64(len(sorted)))
}

// A products sums those of pairs of residuals.
type products struct {
	n                int
	ab, aa, bb, abab float64
}

// add takes a pair, unless either is 0, which stands for none.
func (p *products) add(a, b float64) {
	if a != 0 && b != 0 {
		p.n++
		p.ab, p.aa, p.bb, p.abab = p.ab+a*b, p.aa+a*a, p.bb+b*b, p.abab+square(a*b)
	}
}

func (p *products) correlation() float64 { return p.ab / math.Sqrt(p.aa*p.bb) }

// correlated reports whether the correlation is large, and exceeds an allowance
// with significance alpha. The sum is measured against its own terms, so that
// noise which is uncorrelated passes whatever its tails and however it varies.
func (p *products) correlated(allowance, alpha float64) bool {
	excess := math.Abs(p.ab) - allowance*math.Sqrt(p.aa*p.bb)
	return p.n >= thresholds.FewestSteps && math.Abs(p.correlation()) >= thresholds.LeastCorrelation &&
		excess > 0 && beyond(excess/math.Sqrt(p.abab)) < alpha
}
