// Package noise holds the laws of the noise that is added to a state: their
// probabilities for the compiler, and their draws for the simulator. The
// verifier's inequality computes the probabilities with its own code on purpose.
package noise

import (
	"fmt"
	"math"
)

// A Kind is a family of laws.
type Kind uint8

// The kinds. Each is symmetric about 0.
const (
	None      Kind = iota // always 0
	Gaussian              // with standard deviation SD
	Uniform               // on [-Bound, Bound]
	Truncated             // Gaussian, conditioned on [-Bound, Bound]
)

// A Law is a distribution. A parameter that its Kind does not use is 0.
type Law struct {
	Kind      Kind
	SD, Bound float64
}

// New returns the law that a problem or a certificate states by its two
// parameters, of which one that is not given is 0.
func New(sd, bound float64) Law {
	l := Law{SD: sd, Bound: bound}
	switch {
	case sd != 0 && bound != 0:
		l.Kind = Truncated
	case sd != 0:
		l.Kind = Gaussian
	case bound != 0:
		l.Kind = Uniform
	}
	return l
}

// None reports whether the noise is always 0.
func (l Law) None() bool { return l.Kind == None }

// Bounded reports whether the noise never exceeds Bound.
func (l Law) Bounded() bool { return l.Kind != Gaussian }

// Scale returns a sub-Gaussian constant of the law.
func (l Law) Scale() float64 {
	if l.Kind == Uniform {
		return l.Bound / math.Sqrt(3)
	}
	return l.SD
}

// Deviation returns the law's standard deviation.
func (l Law) Deviation() float64 {
	if l.Kind != Truncated {
		return l.Scale()
	}
	b := l.Bound / l.SD
	if b < 1e-3 { // all but uniform, and the formula below would cancel
		return l.Bound / math.Sqrt(3)
	}
	density := math.Exp(-b*b/2) / math.Sqrt(2*math.Pi)
	return l.SD * math.Sqrt(1-2*b*density/math.Erf(b/math.Sqrt2))
}

// TwoSidedTail returns P(|w| >= r).
func (l Law) TwoSidedTail(r float64) float64 {
	if r <= 0 {
		return 1
	}
	return 2 * l.Tail(r)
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
	case l.Bounded() && t >= l.Bound:
		return 0
	case l.Kind == Uniform:
		return (l.Bound - t) / (2 * l.Bound)
	}
	z := t / (l.SD * math.Sqrt2)
	if l.Kind == Gaussian {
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
	if l.Kind == None || l.Kind == Uniform {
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
	if l.Kind == Truncated {
		return min(hi, l.Bound)
	}
	return hi
}

// String names the law and its parameters, with every digit.
func (l Law) String() string {
	switch {
	case l.None():
		return "none"
	case l.Kind == Uniform:
		return fmt.Sprintf("uniform, half-width %v", l.Bound)
	case l.Kind == Gaussian:
		return fmt.Sprintf("Gaussian, sd %v", l.SD)
	}
	return fmt.Sprintf("Gaussian, sd %v, truncated at %v", l.SD, l.Bound)
}
