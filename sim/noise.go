package sim

import (
	"math"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/offline/problem"
)

// drawNoise draws from a noise law.
func drawNoise(rng *rand.Rand, n problem.Noise) float64 {
	switch {
	case n.SD == 0 && n.Bound == 0:
		return 0
	case n.SD == 0:
		return between(rng, -n.Bound, n.Bound)
	case n.Bound == 0:
		return float64(n.SD * rng.NormFloat64())
	}
	// Either rejection loop accepts more than two draws in three, however
	// narrow or wide the bound is.
	for n.Bound > n.SD {
		if w := float64(n.SD * rng.NormFloat64()); math.Abs(w) <= n.Bound {
			return w
		}
	}
	for {
		w := between(rng, -n.Bound, n.Bound)
		if z := w / n.SD; rng.Float64() <= math.Exp(-z*z/2) {
			return w
		}
	}
}

// noiseTail returns the chance that the noise is at least r in magnitude.
func noiseTail(n problem.Noise, r float64) float64 {
	switch {
	case r <= 0:
		return 1
	case n.SD == 0 && n.Bound == 0, n.Bound > 0 && r >= n.Bound:
		return 0
	case n.SD == 0:
		return 1 - r/n.Bound
	}
	scale := n.SD * math.Sqrt2
	if n.Bound == 0 {
		return math.Erfc(r / scale)
	}
	return (math.Erfc(r/scale) - math.Erfc(n.Bound/scale)) / math.Erf(n.Bound/scale)
}
