// Package noise gives the probabilities of the noise laws.
package noise

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A Law is a symmetric distribution; see [problem.Noise].
type Law problem.Noise

// None reports whether the noise is always 0.
func (l Law) None() bool { return l.SD == 0 && l.Bound == 0 }

// Scale returns a sub-Gaussian constant of the law.
func (l Law) Scale() float64 {
	if l.SD == 0 {
		return l.Bound / math.Sqrt(3)
	}
	return l.SD
}

// Tail returns P(w > t). For t >= 0 it is computed on the small side, never as
// one minus a probability near 1.
func (l Law) Tail(t float64) float64 {
	switch {
	case l.None():
		if t < 0 {
			return 1
		}
		return 0
	case t < 0:
		return 1 - l.Tail(-t)
	case l.Bound > 0 && t >= l.Bound:
		return 0
	case l.SD == 0:
		return (l.Bound - t) / (2 * l.Bound)
	}
	z := t / (l.SD * math.Sqrt2)
	if l.Bound == 0 {
		return math.Erfc(z) / 2
	}
	end := l.Bound / (l.SD * math.Sqrt2)
	if end < 1 {
		return (math.Erf(end) - math.Erf(z)) / (2 * math.Erf(end))
	}
	return (math.Erfc(z) - math.Erfc(end)) / (2 * math.Erf(end))
}

// Mass returns P(lo < w <= hi), from the tails on the small side.
func (l Law) Mass(lo, hi float64) float64 {
	if hi < 0 {
		lo, hi = -hi, -lo
	}
	return max(0, l.Tail(lo)-l.Tail(hi))
}

// Reach returns a distance t with P(w > t) <= mass, near the least such.
func (l Law) Reach(mass float64) float64 {
	if l.SD == 0 {
		return l.Bound
	}
	lo, hi := 0.0, 40*l.SD
	for range 50 {
		if mid := (lo + hi) / 2; l.Tail(mid) <= mass {
			hi = mid
		} else {
			lo = mid
		}
	}
	if l.Bound > 0 {
		return min(hi, l.Bound)
	}
	return hi
}

// String names the law and its parameters, with every digit.
func (l Law) String() string {
	switch {
	case l.None():
		return "none"
	case l.SD == 0:
		return fmt.Sprintf("uniform, half-width %v", l.Bound)
	case l.Bound == 0:
		return fmt.Sprintf("Gaussian, sd %v", l.SD)
	}
	return fmt.Sprintf("Gaussian, sd %v, truncated at %v", l.SD, l.Bound)
}
