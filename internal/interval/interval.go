// Package interval is interval arithmetic with outward rounding.
//
// Every operation returns an interval that holds the exact result for all real
// numbers in its operands. Where some of them lie outside the operation's
// domain the result is [Undefined], and so is everything computed from it.
//
// Sums, products, quotients and square roots are rounded in the direction of
// each end, so a result that float64 can represent is not widened.
package interval

import "math"

// An Interval is the real numbers from Lo to Hi. Lo may be -Inf and Hi +Inf.
type Interval struct {
	Lo, Hi float64
}

// Point returns the interval that holds x alone.
func Point(x float64) Interval { return Interval{x, x} }

// Undefined returns the result of an operation that may have no value.
func Undefined() Interval { return Point(math.NaN()) }

// Defined reports whether x is not [Undefined].
func (x Interval) Defined() bool { return x.Lo <= x.Hi }

// IsPoint reports whether x holds one number.
func (x Interval) IsPoint() bool { return x.Lo == x.Hi }

// Mid returns a number near the middle of a bounded interval, and in it.
func (x Interval) Mid() float64 { return min(max(x.Lo/2+x.Hi/2, x.Lo), x.Hi) }

// Neg encloses -x.
func Neg(x Interval) Interval { return Interval{-x.Hi, -x.Lo} }

// Add encloses x + y.
func Add(x, y Interval) Interval {
	low, lowRest := twoSum(x.Lo, y.Lo)
	high, highRest := twoSum(-x.Hi, -y.Hi)
	if math.IsNaN(lowRest + highRest) {
		return Interval{AddDown(x.Lo, y.Lo), AddUp(x.Hi, y.Hi)}
	}
	return Interval{floor(low, lowRest), 0 - floor(high, highRest)}
}

// AddToEach writes the ends of Add(x, y), for each y in turn, to every stride-th
// element of lo and hi until those are full.
func AddToEach(lo, hi []float64, stride int, x Interval, ys []Interval) {
	hi = hi[:len(lo)]
	for i, k := 0, 0; i < len(lo); i, k = i+stride, k+1 {
		y := ys[k]
		low, lowRest := twoSum(x.Lo, y.Lo)
		high, highRest := twoSum(-x.Hi, -y.Hi)
		if lo[i], hi[i] = floor(low, lowRest), 0-floor(high, highRest); math.IsNaN(lowRest + highRest) {
			y = Add(x, y)
			lo[i], hi[i] = y.Lo, y.Hi
		}
	}
}

// Sub encloses x - y.
func Sub(x, y Interval) Interval { return Add(x, Neg(y)) }

// Mul encloses x * y.
func Mul(x, y Interval) Interval {
	if !x.Defined() || !y.Defined() {
		return Undefined()
	}
	if y.Lo < 0 && y.Hi > 0 {
		if x.Lo < 0 && x.Hi > 0 {
			return Interval{
				min(mulDown(x.Lo, y.Hi), mulDown(x.Hi, y.Lo)),
				max(mulUp(x.Lo, y.Lo), mulUp(x.Hi, y.Hi)),
			}
		}
		x, y = y, x
	}
	if y.Lo < 0 {
		x, y = Neg(x), Neg(y)
	}
	// Now y >= 0, and the sign of each end of x picks its factor.
	low, high := y.Lo, y.Hi
	if x.Lo < 0 {
		low = y.Hi
	}
	if x.Hi < 0 {
		high = y.Lo
	}
	return products(x.Lo, low, x.Hi, high)
}

// Div encloses x / y. It is undefined where y holds 0.
func Div(x, y Interval) Interval {
	if y.Hi < 0 {
		x, y = Neg(x), Neg(y)
	}
	if !x.Defined() || !(y.Lo > 0) {
		return Undefined()
	}
	low, high := y.Hi, y.Lo
	if x.Lo < 0 {
		low = y.Lo
	}
	if x.Hi < 0 {
		high = y.Hi
	}
	return Interval{divDown(x.Lo, low), divUp(x.Hi, high)}
}

// Abs encloses |x|.
func Abs(x Interval) Interval { return Interval{max(x.Lo, -x.Hi, 0), max(-x.Lo, x.Hi)} }

// Min encloses the lesser of x and y.
func Min(x, y Interval) Interval { return Interval{min(x.Lo, y.Lo), min(x.Hi, y.Hi)} }

// Max encloses the greater of x and y.
func Max(x, y Interval) Interval { return Interval{max(x.Lo, y.Lo), max(x.Hi, y.Hi)} }

// Step encloses the slopes of max(t, 0) between any two points t of x.
func Step(x Interval) Interval {
	switch {
	case !x.Defined():
		return x
	case x.Lo >= 0:
		return Point(1)
	case x.Hi <= 0:
		return Point(0)
	}
	return Interval{0, 1}
}

// Floor encloses the greatest whole number at or below x.
func Floor(x Interval) Interval { return Interval{math.Floor(x.Lo), math.Floor(x.Hi)} }

// Mod encloses x - y*floor(x/y), which has the sign of y. It is undefined where
// y holds 0.
func Mod(x, y Interval) Interval {
	turns := Floor(Div(x, y))
	if !turns.Defined() {
		return Undefined()
	}
	return Meet(Hull(y, Point(0)), Sub(x, Mul(y, turns)))
}

// Sqrt encloses the square root. It is undefined where x holds a negative number.
func Sqrt(x Interval) Interval {
	if !(x.Lo >= 0) {
		return Undefined()
	}
	// math.Sqrt is correctly rounded, so squaring tells which way it went.
	lo, hi := math.Sqrt(x.Lo), math.Sqrt(x.Hi)
	if mulUp(lo, lo) > x.Lo {
		lo = down(lo)
	}
	if mulDown(hi, hi) < x.Hi {
		hi = up(hi)
	}
	return Interval{lo, hi}
}

// Pow encloses x to the power y, with 0^0 = 1. A negative x needs y to be one
// whole number, and 0 needs y >= 0.
func Pow(x, y Interval) Interval {
	switch {
	case !x.Defined() || !y.Defined():
		return Undefined()
	case y.IsPoint() && y.Lo == math.Trunc(y.Lo) && math.Abs(y.Lo) < 1<<53:
		if y.Lo < 0 {
			return wholePower(Div(Point(1), x), uint64(-y.Lo))
		}
		return wholePower(x, uint64(y.Lo))
	case y == Point(0.5):
		return Sqrt(x)
	case x.Lo > 0:
		return Exp(Mul(y, Log(x)))
	case x.Lo < 0 || y.Lo < 0:
		return Undefined()
	}
	// x starts at 0 and y >= 0: the power is at least 0 and rises with x.
	top := max(x.Hi, math.SmallestNonzeroFloat64)
	return Interval{0, Exp(Mul(y, Log(Interval{min(top, math.MaxFloat64), top}))).Hi}
}

// wholePower encloses x^n, which rises with x for odd n and with |x| for even n.
func wholePower(x Interval, n uint64) Interval {
	if !x.Defined() {
		return x
	}
	if n%2 == 0 {
		x = Abs(x)
	}
	if n == 2 {
		return products(x.Lo, x.Lo, x.Hi, x.Hi)
	}
	return Interval{powDown(x.Lo, n), powUp(x.Hi, n)}
}

// powDown and powUp bound x^n, where x >= 0 or n is odd.
func powDown(x float64, n uint64) float64 {
	if x < 0 {
		return -bySquaring(-x, n, mulUp)
	}
	return bySquaring(x, n, mulDown)
}

func powUp(x float64, n uint64) float64 {
	if x < 0 {
		return -bySquaring(-x, n, mulDown)
	}
	return bySquaring(x, n, mulUp)
}

func bySquaring(x float64, n uint64, mul func(a, b float64) float64) float64 {
	switch {
	case n == 0:
		return 1
	case n == 1:
		return x
	case n%2 == 1:
		return mul(x, bySquaring(x, n-1, mul))
	}
	return bySquaring(mul(x, x), n/2, mul)
}
