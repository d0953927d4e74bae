package formula

import (
	"math"
	"math/big"

	"github.com/parapet-shield/parapet/internal/precise"
)

// Constant returns the value of a formula without variables, such as "-pi/2".
// Every processor gets the same bits, so that a range means the same on all.
func Constant(text string) (float64, error) {
	b := newBuilder()
	b.fold = portably
	f, err := NewScope(nil).parseNumber(text, b)
	if err != nil {
		return 0, err
	}
	return f.nodes[f.root].value, nil
}

var preciseUnaries = map[op]func(*big.Float) *big.Float{
	opSin: precise.Sin, opCos: precise.Cos, opTan: precise.Tan, opTanh: precise.Tanh,
	opAsin: precise.Asin, opAcos: precise.Acos, opAtan: precise.Atan, opExp: precise.Exp, opLog: precise.Log,
}

// portably is op.eval, with the elementary functions rounded correctly. It leaves
// to package math the special cases, in which all processors agree, and angles
// so large that their phase is lost.
func portably(o op, x, y float64) float64 {
	rough := o.eval(x, y)
	ordinary := func(v float64) bool { return v != 0 && math.Abs(v) <= math.MaxFloat64 }
	var result *big.Float
	switch f, size := preciseUnaries[o], math.Abs(x); {
	case !ordinary(x) || !ordinary(y) || !ordinary(rough):
		return rough
	case o == opTanh && size > 100, (o == opAsin || o == opAcos) && size == 1, (o == opSin || o == opCos || o == opTan) && size > 0x1p50:
		return rough
	case f != nil:
		result = f(precise.New(x))
	case o == opAtan2:
		result = precise.Atan2(precise.New(x), precise.New(y))
	case o == opPow && y != math.Trunc(y) && math.Abs(y) != 0.5: // the others take only products and roots
		result = precise.Pow(precise.New(x), precise.New(y))
	default:
		return rough
	}
	nearest, _ := result.Float64()
	return nearest
}
