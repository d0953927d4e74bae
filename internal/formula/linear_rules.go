package formula

import (
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
)

var one = interval.Point(1)

// apply sets z to the enclosure of a node that is an operation.
func (r rules) apply(z *Linear, n *node) {
	x, y := &r.forms[n.a], &r.forms[n.b]
	switch {
	case n.op == opWhere:
		r.where(z, r.forms[n.c].Range, x, y)
		return
	case !x.Range.Bounded() || !y.Range.Bounded() || x.Range.IsPoint() && y.Range.IsPoint():
		r.flat(z, n.op.enclose(x.Range, y.Range))
		return
	}
	switch n.op {
	case opAdd:
		r.add(z, x, 1, y)
	case opSub:
		r.add(z, x, -1, y)
	case opNeg:
		r.add(z, &Linear{}, -1, x)
	case opMul:
		r.multiply(z, x, y)
	case opDiv:
		r.divide(z, x, y)
	case opPow:
		r.power(z, x, y)
	case opMax, opAtLeast:
		r.extreme(z, x, 1, y)
	case opMin, opAtMost:
		r.extreme(z, x, -1, y)
	case opAbs:
		r.abs(z, x)
	case opMod:
		r.mod(z, x, y)
	case opAtan2:
		r.atan2(z, x, y)
	case opLess, opLessOrEqual, opEqual:
		r.add(z, x, -1, y)
		r.flat(z, n.op.compare(z.Range, interval.Point(0)))
	case opFloor, opNot, opAnd, opOr:
		r.flat(z, n.op.enclose(x.Range, y.Range))
	default:
		r.smooth(z, x, n.op)
	}
}

func (r rules) where(z *Linear, condition interval.Interval, x, y *Linear) {
	switch condition {
	case always:
		*z = *x
	case never:
		*z = *y
	case maybe:
		r.either(z, x, y)
	default:
		r.flat(z, interval.Undefined())
	}
}

// smooth sets z to a function of x that has one operand and two derivatives.
func (r rules) smooth(z, x *Linear, o op) {
	f := unaryEnclosures[o]
	values := f(x.Range)
	r.bySecant(z, x, f, values, secondDerivative(o, x.Range, values))
}

// secondDerivative encloses the second derivative of f over x, given the values y of f there.
func secondDerivative(o op, x, y interval.Interval) interval.Interval {
	times := func(k float64, a, b interval.Interval) interval.Interval {
		return interval.Mul(interval.Point(k), interval.Mul(a, b))
	}
	power := func(a interval.Interval, k float64) interval.Interval { return interval.Pow(a, interval.Point(k)) }
	switch o {
	case opSin, opCos:
		return interval.Neg(y)
	case opExp:
		return y
	case opTan:
		return times(2, y, interval.Add(one, power(y, 2)))
	case opTanh:
		return times(-2, y, interval.Sub(one, power(y, 2)))
	case opAtan:
		return times(-2, x, power(interval.Add(one, power(x, 2)), -2))
	case opAsin:
		return times(1, x, power(interval.Sub(one, power(x, 2)), -1.5))
	case opAcos:
		return times(-1, x, power(interval.Sub(one, power(x, 2)), -1.5))
	case opLog:
		return interval.Neg(power(x, -2))
	case opSqrt:
		return times(-0.25, one, power(y, -3))
	}
	return interval.Undefined()
}

// bySecant sets z to f(x), with the slope of f's secant over the range [a, b] of
// x. Between the ends f leaves the secant by -(t - a)(b - t)/2 times its second
// derivative somewhere, and (t - a)(b - t) lies between 0 and (b - a)²/4.
func (r rules) bySecant(z, x *Linear, f func(interval.Interval) interval.Interval, values, second interval.Interval) {
	width := interval.Sub(interval.Point(x.Range.Hi), interval.Point(x.Range.Lo))
	bulge := interval.Mul(second, interval.Mul(interval.Interval{Lo: -0.125}, interval.Mul(width, width)))
	slope, ends := secant(f, x.Range)
	r.along(z, x, slope, interval.Add(ends, bulge), values)
}

// secant returns about the slope of f's secant over x, and an enclosure of
// f(t) - slope*(t - x.Mid()) at both ends.
func secant(f func(interval.Interval) interval.Interval, x interval.Interval) (slope float64, ends interval.Interval) {
	a, b := interval.Point(x.Lo), interval.Point(x.Hi)
	first, last := f(a), f(b)
	if rise := last.Mid() - first.Mid(); math.Abs(rise) > first.Width()+last.Width() {
		slope = rise / x.Width()
	}
	return slope, interval.Hull(offLine(first, a, slope, x), offLine(last, b, slope, x))
}

// offLine encloses value - slope*(t - x.Mid()).
func offLine(value, t interval.Interval, slope float64, x interval.Interval) interval.Interval {
	return interval.Sub(value, interval.Mul(interval.Point(slope), interval.Sub(t, interval.Point(x.Mid()))))
}

// along sets z to f(x), where f(t) - slope*(t - the middle of x's range) lies in off.
func (r rules) along(z, x *Linear, slope float64, off, values interval.Interval) {
	rest := interval.Add(off, interval.Mul(interval.Point(slope), interval.Sub(x.Rest, interval.Point(x.Range.Mid()))))
	r.finishOrFlatten(z, interval.Add(rest, r.mix(z, slope, x, 0, x)), values)
}

// abs sets z to |x|. Less any line, that has its extremes at the ends and at 0.
func (r rules) abs(z, x *Linear) {
	switch zero := interval.Point(0); {
	case x.Range.Lo >= 0:
		*z = *x
	case x.Range.Hi <= 0:
		r.add(z, &Linear{}, -1, x)
	default:
		slope, ends := secant(interval.Abs, x.Range)
		r.along(z, x, slope, interval.Hull(ends, offLine(zero, zero, slope, x.Range)), interval.Abs(x.Range))
	}
}

// extreme sets z to max(x, y) if sign is 1 and to min(x, y) if it is -1, as
// (x + y + sign*|x - y|)/2.
func (r rules) extreme(z, x *Linear, sign float64, y *Linear) {
	var gap Linear
	r.add(&gap, x, -1, y)
	values := interval.Max(x.Range, y.Range)
	if sign < 0 {
		values = interval.Min(x.Range, y.Range)
	}
	switch ahead := interval.Mul(interval.Point(sign), gap.Range); {
	case ahead.Lo >= 0:
		*z = *x
	case ahead.Hi <= 0:
		*z = *y
	default:
		r.abs(&gap, &gap)
		r.add(z, x, 1, y)
		r.add(z, z, sign, &gap)
		r.multiply(z, z, &Linear{Rest: interval.Point(0.5), Range: interval.Point(0.5)})
		r.finishOrFlatten(z, z.Rest, interval.Meet(values, z.Range))
	}
}

func (r rules) divide(z, x, y *Linear) {
	values := interval.Div(x.Range, y.Range)
	r.toPower(z, y, interval.Point(-1))
	r.multiply(z, x, z)
	r.finish(z, z.Rest, values)
}

func (r rules) power(z, x, y *Linear) {
	switch {
	case r.reach(y) == 0 && y.Range.Width() <= 0x1p-40*y.Range.Magnitude():
		r.toPower(z, x, y.Range)
	case x.Range.Lo > 0:
		r.smooth(z, x, opLog)
		r.multiply(z, z, y)
		r.smooth(z, z, opExp)
	default:
		r.flat(z, interval.Pow(x.Range, y.Range))
	}
}

// toPower sets z to x^p, for any one p in the given interval.
func (r rules) toPower(z, x *Linear, p interval.Interval) {
	if p == one {
		*z = *x
		return
	}
	f := func(t interval.Interval) interval.Interval { return interval.Pow(t, p) }
	second := interval.Mul(interval.Mul(p, interval.Sub(p, one)), interval.Pow(x.Range, interval.Sub(p, interval.Point(2))))
	r.bySecant(z, x, f, f(x.Range), second)
}

func (r rules) mod(z, x, y *Linear) {
	values, turns := interval.Mod(x.Range, y.Range), interval.Floor(interval.Div(x.Range, y.Range))
	if !turns.IsPoint() {
		r.flat(z, values)
		return
	}
	r.multiply(z, y, &Linear{Rest: turns, Range: turns})
	r.add(z, x, -1, z)
	r.finish(z, z.Rest, values)
}

// atan2 sets z to the angle of (x, y), as an arctangent plus quarter turns.
func (r rules) atan2(z, y, x *Linear) {
	values := interval.Atan2(y.Range, x.Range)
	quarter := interval.Atan2(one, interval.Point(0))
	sign, quarters := 1.0, 0.0
	switch {
	case x.Range.Lo > 0:
	case y.Range.Lo > 0:
		x, y, sign, quarters = y, x, -1, 1
	case y.Range.Hi < 0:
		x, y, sign, quarters = y, x, -1, -1
	default:
		r.flat(z, values)
		return
	}
	r.divide(z, y, x)
	r.smooth(z, z, opAtan)
	turn := interval.Mul(interval.Point(quarters), quarter)
	r.add(z, &Linear{Rest: turn, Range: turn}, sign, z)
	r.finishOrFlatten(z, z.Rest, values)
}
