package interval

import "math"

// Atan2 encloses the angle of the point (x, y), which is above -pi and at most
// pi, and 0 at the origin. Unless the box straddles the cut along the negative
// x-axis, the extremes lie at its corners or at the origin.
func Atan2(y, x Interval) Interval {
	switch {
	case !x.Defined() || !y.Defined():
		return Undefined()
	case StraddlesCut(y, x):
		return Within(up(math.Pi))
	}
	return Hull(Hull(angleAt(y.Lo, x.Lo), angleAt(y.Lo, x.Hi)), Hull(angleAt(y.Hi, x.Lo), angleAt(y.Hi, x.Hi)))
}

// StraddlesCut reports whether the angle of (x, y) may jump from pi to -pi.
func StraddlesCut(y, x Interval) bool { return x.Lo < 0 && y.Lo < 0 && y.Hi >= 0 }

// Angle is math.Atan2 with both zeros taken as +0, and with the sign of y kept
// where y/x underflows.
func Angle(y, x float64) float64 { return math.Copysign(math.Atan2(math.Abs(y), x+0), y+0) }

func angleAt(y, x float64) Interval {
	if y == 0 && x >= 0 {
		return Point(0)
	}
	return around(Angle(y, x), 0)
}

// Asin encloses the arcsine. It is undefined unless x lies within [-1, 1].
func Asin(x Interval) Interval {
	if !(x.Magnitude() <= 1) {
		return Undefined()
	}
	return rising(x, func(t float64) Interval { return Atan2(Point(t), otherLeg(t)) })
}

// Acos encloses the arccosine. It is undefined unless x lies within [-1, 1].
func Acos(x Interval) Interval {
	if !(x.Magnitude() <= 1) {
		return Undefined()
	}
	return rising(Neg(x), func(t float64) Interval { return Atan2(otherLeg(t), Point(-t)) })
}

// otherLeg encloses sqrt(1 - t²), without the cancellation near 1 that costs
// math.Asin half of its digits.
func otherLeg(t float64) Interval {
	return Sqrt(Mul(Sub(Point(1), Point(t)), Add(Point(1), Point(t))))
}
