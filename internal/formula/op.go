package formula

import (
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
)

// An op is the kind of a node.
type op uint8

const (
	opConst op = iota
	opVar
	opNeg // the operations on one operand start here
	opSin
	opCos
	opTan
	opTanh
	opAtan
	opExp
	opLog
	opSqrt
	opAbs
	opStep // only in derivatives
	opAdd  // the operations on two operands start here
	opSub
	opMul
	opDiv
	opPow
	opMin
	opMax
)

func (o op) leaf() bool   { return o < opNeg }
func (o op) binary() bool { return o >= opAdd }

// partial reports whether the operation is undefined for some real operands.
func (o op) partial() bool {
	return o == opTan || o == opLog || o == opSqrt || o == opDiv || o == opPow
}

// eval applies an operation in float64 arithmetic.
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
	case opMin:
		return min(x, y)
	case opMax:
		return max(x, y)
	}
	return unaries[o](x)
}

var unaries = [...]func(float64) float64{
	opNeg: func(x float64) float64 { return -x },
	opSin: math.Sin, opCos: math.Cos, opTan: math.Tan, opTanh: math.Tanh, opAtan: math.Atan,
	opExp: math.Exp, opLog: math.Log, opSqrt: math.Sqrt, opAbs: math.Abs,
	opStep: func(x float64) float64 { return interval.Step(interval.Point(x)).Lo },
}

// enclose applies an operation in interval arithmetic.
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
	case opMin:
		return interval.Min(x, y)
	case opMax:
		return interval.Max(x, y)
	}
	return unaryEnclosures[o](x)
}

var unaryEnclosures = [...]func(interval.Interval) interval.Interval{
	opNeg: interval.Neg,
	opSin: interval.Sin, opCos: interval.Cos, opTan: interval.Tan, opTanh: interval.Tanh, opAtan: interval.Atan,
	opExp: interval.Exp, opLog: interval.Log, opSqrt: interval.Sqrt, opAbs: interval.Abs,
	opStep: interval.Step,
}
