package noise

import (
	"math"
	"math/rand/v2"
)

// Draw returns a value of the noise.
func (l Law) Draw(rng *rand.Rand) float64 {
	switch l.Kind {
	case None:
		return 0
	case Uniform:
		return Between(rng, -l.Bound, l.Bound)
	case Gaussian:
		return float64(l.SD * rng.NormFloat64())
	}
	// Either rejection loop accepts more than two draws in three, however
	// narrow or wide the bound is.
	for l.Bound > l.SD {
		if w := float64(l.SD * rng.NormFloat64()); math.Abs(w) <= l.Bound {
			return w
		}
	}
	for {
		w := Between(rng, -l.Bound, l.Bound)
		if z := w / l.SD; rng.Float64() <= math.Exp(-z*z/2) {
			return w
		}
	}
}

// Between draws uniformly from [lo, hi].
func Between(rng *rand.Rand, lo, hi float64) float64 {
	// The conversion forbids a fused multiply-add, which only some processors have.
	return min(lo+float64((hi-lo)*rng.Float64()), hi)
}
