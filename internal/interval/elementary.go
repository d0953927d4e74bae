package interval

import "math"

// Package math does not round its elementary functions correctly: they err by a
// few units in the last place, differently on each processor. Every value taken
// from it is therefore widened by margin times its size, which is at least 64
// such units. The tests measure the real errors against 400-bit arithmetic.
const margin = 0x1p-46

// maxAngle is the size beyond which an angle's phase is taken as unknown.
const maxAngle = 1 << 28

// around encloses a number that package math gave as y, given a further
// absolute error of at most slack.
func around(y, slack float64) Interval {
	if math.IsInf(y, 0) {
		return Interval{down(y), up(y)}
	}
	e := float64(margin*math.Abs(y)) + slack + 0x1p-1022
	return Interval{y - e, y + e}
}

// rising encloses an increasing function, given its enclosure at a point.
func rising(x Interval, f func(float64) Interval) Interval {
	if !x.Defined() {
		return x
	}
	if x.IsPoint() {
		return f(x.Lo)
	}
	return Interval{f(x.Lo).Lo, f(x.Hi).Hi}
}

func clip(x Interval, lo, hi float64) Interval { return Interval{max(x.Lo, lo), min(x.Hi, hi)} }

// Exp encloses the exponential.
func Exp(x Interval) Interval {
	return rising(x, func(t float64) Interval {
		switch {
		case t == 0:
			return Point(1)
		case t > 709: // on some processors math.Exp overflows early
			return Interval{8e307, math.Inf(1)}
		case t < 0:
			return clip(around(math.Exp(t), 0), 0, 1)
		}
		return clip(around(math.Exp(t), 0), 1, math.Inf(1))
	})
}

// Log encloses the natural logarithm. It is undefined unless x is positive.
func Log(x Interval) Interval {
	if !(x.Lo > 0) {
		return Undefined()
	}
	return rising(x, func(t float64) Interval {
		switch {
		case t == 1:
			return Point(0)
		case t < 0x1p-1022: // on amd64 math.Log misreads subnormal numbers
			return around(math.Log(t*0x1p100)-100*math.Ln2, 0)
		}
		return around(math.Log(t), 0)
	})
}

// Tanh encloses the hyperbolic tangent.
func Tanh(x Interval) Interval {
	return clip(rising(x, func(t float64) Interval { return odd(t, math.Tanh(t), 0) }), -1, 1)
}

// Atan encloses the arctangent.
func Atan(x Interval) Interval {
	return rising(x, func(t float64) Interval { return odd(t, math.Atan(t), 0) })
}

// odd is around for the value y of an odd function at t, which is exact at 0.
func odd(t, y, slack float64) Interval {
	if t == 0 {
		return Point(0)
	}
	return around(y, slack)
}

// reduction bounds the absolute error that package math makes in taking whole
// quarter turns off the angle t.
func reduction(t float64) float64 { return float64(0x1p-70 * math.Abs(t)) }

func sinAt(t float64) Interval { return odd(t, math.Sin(t), reduction(t)) }

func cosAt(t float64) Interval {
	if t == 0 {
		return Point(1)
	}
	return around(math.Cos(t), reduction(t))
}

// Sin encloses the sine.
func Sin(x Interval) Interval { return wave(x, sinAt, 0.25) }

// Cos encloses the cosine.
func Cos(x Interval) Interval { return wave(x, cosAt, 0) }

// wave encloses a sinusoid that has its crests at the given fraction of a turn.
// Its extremes over x lie at the ends of x, or at a crest or trough within.
func wave(x Interval, at func(float64) Interval, crest float64) Interval {
	if !x.Defined() {
		return x
	}
	if x.Lo < -maxAngle || x.Hi > maxAngle {
		return Interval{-1, 1}
	}
	if x.IsPoint() {
		return clip(at(x.Lo), -1, 1)
	}
	first, last := at(x.Lo), at(x.Hi)
	y := Interval{min(first.Lo, last.Lo), max(first.Hi, last.Hi)}
	if mayPass(x, crest) {
		y.Hi = 1
	}
	if mayPass(x, crest+0.5) {
		y.Lo = -1
	}
	return clip(y, -1, 1)
}

// mayPass reports whether x holds an angle at the given fraction of a turn, and
// says yes when in doubt. The slack is well above the three roundings.
func mayPass(x Interval, fraction float64) bool {
	lo, hi := x.Lo/(2*math.Pi)-fraction, x.Hi/(2*math.Pi)-fraction
	slack := float64(0x1p-49 * (1 + math.Abs(lo) + math.Abs(hi)))
	return math.Ceil(lo-slack) <= hi+slack
}

// Tan encloses the tangent. It is undefined where x may hold a pole.
func Tan(x Interval) Interval {
	if !x.Defined() || x.Lo < -maxAngle || x.Hi > maxAngle || mayPass(x, 0.25) || mayPass(x, 0.75) {
		return Undefined()
	}
	y := rising(x, func(t float64) Interval { return Div(sinAt(t), cosAt(t)) })
	if !y.Defined() {
		return Undefined()
	}
	return y
}
