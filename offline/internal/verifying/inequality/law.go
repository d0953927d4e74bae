package inequality

import (
	"math"

	"github.com/parapet-shield/parapet/offline/problem"
)

// erfError bounds the relative error of erf and erfc out to an argument of 8,
// with the rounding of that argument and of the scaling that follows.
const erfError = 0x1p-44

// leastCutoff is the least mass that is cut off the tails of a law, some 26
// deviations out. It is far below the beta of any problem.
const leastCutoff = 1e-150

// magnified returns how many times erfError erfc(z) can be off. It magnifies the
// rounding of z by 2z², until it underflows.
func magnified(z float64) float64 { return min(max(z*z/64, 1), 16) }

// A law is the noise of one axis. Each is symmetric and unimodal.
// Its probabilities are computed here, not by package noise, on purpose: the
// compiler's bound and its check must not share a fault.
type law problem.Noise

func (l law) none() bool { return l.SD == 0 && l.Bound == 0 }

// mass returns bounds on P(a <= w <= b), for a law that is not none.
func (l law) mass(a, b float64) (lower, upper float64) {
	if l.Bound > 0 {
		a, b = max(a, -l.Bound), min(b, l.Bound)
	}
	var p, size float64 // the mass, and the size of the terms that it came from
	switch {
	case a >= b:
		return 0, 0
	case l.SD == 0:
		p = (b - a) / (2 * l.Bound)
		size = p
	default:
		unit := l.SD * math.Sqrt2
		p, size = erfDifference(a/unit, b/unit)
		whole := 2.0
		if l.Bound > 0 {
			whole *= math.Erf(l.Bound / unit)
		}
		p, size = p/whole, size/whole
	}
	return max(0, p-erfError*size), p + erfError*size
}

// erfDifference returns erf(b) - erf(a) for a < b, formed from the smaller of
// the two pairs of terms that give it, and the size of those terms.
func erfDifference(a, b float64) (difference, size float64) {
	if a+b < 0 {
		a, b = -b, -a
	}
	if a > 0.5 {
		x, y := math.Erfc(a), math.Erfc(b)
		return x - y, x*magnified(a) + y*magnified(b)
	}
	x, y := math.Erf(b), math.Erf(a)
	return x - y, x + math.Abs(y)
}

// above returns an upper bound on P(w >= t).
func (l law) above(t float64) float64 {
	_, upper := l.mass(t, math.Inf(1))
	return upper
}

// reach returns a distance t, and a bound on P(|w| > t) that is at most cutoff.
func (l law) reach(cutoff float64) (t, lost float64) {
	if l.SD == 0 {
		return l.Bound, 0
	}
	for t = l.SD; 2*l.above(t) > cutoff; {
		t += l.SD / 16
	}
	if l.Bound > 0 {
		t = min(t, l.Bound)
	}
	return t, 2 * l.above(t)
}
