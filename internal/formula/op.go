package formula

import (
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
)

// An op is the kind of a node. A condition has the value 1 where it holds and 0
// where it does not.
type op uint8

const (
	opConst op = iota
	opVar

	opNeg // the operations on one operand start here
	opSin
	opCos
	opTan
	opTanh
	opAsin
	opAcos
	opAtan
	opExp
	opLog
	opSqrt
	opAbs
	opFloor
	opNot
	opStep // in derivatives: the slope of max(t, 0)
	opJump // in derivatives: 0 if the operand is constant over the box, else undefined

	opAdd // the operations on two operands start here
	opSub
	opMul
	opDiv
	opPow
	opMin
	opMax
	opMod
	opAtan2
	opCut     // in derivatives: 0 if atan2 is continuous over the box, else undefined
	opAtLeast // max with a constant, which changes nothing where its branch is taken
	opAtMost  // min, likewise
	opLess
	opLessOrEqual
	opEqual
	opAnd
	opOr

	opWhere // the only operation on three
)

func (o op) leaf() bool       { return o < opNeg }
func (o op) binary() bool     { return o >= opAdd }
func (o op) comparison() bool { return o >= opLess && o <= opEqual }
func (o op) logical() bool    { return o == opNot || o == opAnd || o == opOr }

// partial reports whether the operation is undefined for some real operands.
func (o op) partial() bool {
	switch o {
	case opTan, opAsin, opAcos, opLog, opSqrt, opDiv, opPow, opMod, opJump, opCut:
		return true
	}
	return false
}

// eval applies an operation other than opWhere in float64 arithmetic.
func (o op) eval(x, y float64) float64 {
	switch o {
	case opAdd:
		return x + y
	case opSub:
		return x - y
	case opMul:
		return x * y
	case opDiv:
		return x / y
	case opPow:
		if y == 2 {
			return x * x
		}
		return math.Pow(x, y)
	case opMin, opAtMost:
		return min(x, y)
	case opMax, opAtLeast:
		return max(x, y)
	case opMod:
		rest := math.Mod(x, y)
		if rest != 0 && (rest < 0) != (y < 0) {
			rest += y
		}
		return rest
	case opAtan2:
		return interval.Angle(x, y)
	}
	if f := unaries[o]; f != nil {
		return f(x)
	}
	return o.enclose(interval.Point(x), interval.Point(y)).Lo // exact for the rest
}

var unaries = [opWhere]func(float64) float64{
	opNeg: func(x float64) float64 { return -x },
	opSin: math.Sin, opCos: math.Cos, opTan: math.Tan, opTanh: math.Tanh,
	opAsin: math.Asin, opAcos: math.Acos, opAtan: math.Atan,
	opExp: math.Exp, opLog: math.Log, opSqrt: math.Sqrt, opAbs: math.Abs, opFloor: math.Floor,
}

// enclose applies an operation other than opWhere in interval arithmetic.
func (o op) enclose(x, y interval.Interval) interval.Interval {
	switch o {
	case opAdd:
		return interval.Add(x, y)
	case opSub:
		return interval.Sub(x, y)
	case opMul:
		return interval.Mul(x, y)
	case opDiv:
		return interval.Div(x, y)
	case opPow:
		return interval.Pow(x, y)
	case opMin, opAtMost:
		return interval.Min(x, y)
	case opMax, opAtLeast:
		return interval.Max(x, y)
	case opMod:
		return interval.Mod(x, y)
	case opAtan2:
		return interval.Atan2(x, y)
	case opCut:
		return zeroUnless(interval.StraddlesCut(x, y))
	case opLess, opLessOrEqual, opEqual:
		return o.compare(x, y)
	case opAnd:
		return both(x, y)
	case opOr:
		return negation(both(negation(x), negation(y)))
	}
	return unaryEnclosures[o](x)
}

var unaryEnclosures = [...]func(interval.Interval) interval.Interval{
	opNeg: interval.Neg,
	opSin: interval.Sin, opCos: interval.Cos, opTan: interval.Tan, opTanh: interval.Tanh,
	opAsin: interval.Asin, opAcos: interval.Acos, opAtan: interval.Atan,
	opExp: interval.Exp, opLog: interval.Log, opSqrt: interval.Sqrt, opAbs: interval.Abs, opFloor: interval.Floor,
	opNot: negation, opStep: interval.Step,
	opJump: func(x interval.Interval) interval.Interval { return zeroUnless(!x.IsPoint()) },
}

func zeroUnless(undefined bool) interval.Interval {
	if undefined {
		return interval.Undefined()
	}
	return interval.Point(0)
}
