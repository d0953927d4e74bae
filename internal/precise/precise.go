// Package precise computes elementary functions by their series, in 400-bit
// arithmetic. It is slow, but gives the same bits on every processor, which
// package math does not.
package precise

import (
	"math"
	"math/big"
	"sync"
)

const precision = 400

// New returns x in 400 bits.
func New(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

func add(x, y *big.Float) *big.Float { return New(0).Add(x, y) }
func sub(x, y *big.Float) *big.Float { return New(0).Sub(x, y) }
func mul(x, y *big.Float) *big.Float { return New(0).Mul(x, y) }
func quo(x, y *big.Float) *big.Float { return New(0).Quo(x, y) }

// series sums terms, each the last times ratio(k) for k = 1, 2, ...
func series(term *big.Float, ratio func(k float64) *big.Float) *big.Float {
	sum := term
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-precision; k++ {
		term = mul(term, ratio(k))
		sum = add(sum, term)
	}
	return sum
}

// expm1 returns exp(x) - 1, by halving x and then doubling it back.
func expm1(x *big.Float) *big.Float {
	small := mul(x, New(0x1p-20))
	y := series(small, func(k float64) *big.Float { return quo(small, New(k+1)) })
	for range 20 {
		y = mul(y, add(y, New(2)))
	}
	return y
}

// Exp returns e to the power x, for |x| up to about a million.
func Exp(x *big.Float) *big.Float {
	if x.Sign() < 0 {
		return quo(New(1), Exp(sub(New(0), x)))
	}
	return add(expm1(x), New(1))
}

// Tanh returns the hyperbolic tangent, for |x| up to about a million.
func Tanh(x *big.Float) *big.Float {
	e := expm1(add(x, x))
	return quo(e, add(e, New(2)))
}

// oddSeries sums x^(2k+1)/(2k+1), with signs that alternate if sign is -1.
func oddSeries(x *big.Float, sign float64) *big.Float {
	square := mul(x, x)
	return series(x, func(k float64) *big.Float { return quo(mul(square, New(sign*(2*k-1))), New(2*k+1)) })
}

// Log returns the natural logarithm of a positive x.
func Log(x *big.Float) *big.Float {
	for range 16 {
		x = New(0).Sqrt(x)
	}
	return mul(New(1<<17), oddSeries(quo(sub(x, New(1)), add(x, New(1))), 1))
}

// Atan returns the arctangent.
func Atan(x *big.Float) *big.Float {
	for range 6 {
		x = quo(x, add(New(1), New(0).Sqrt(add(New(1), mul(x, x)))))
	}
	return mul(New(1<<6), oddSeries(x, -1))
}

var turn = sync.OnceValue(func() *big.Float { return mul(New(8), Atan(New(1))) })

// wave returns the sine for first = 1, and the cosine for first = 0.
func wave(x *big.Float, first float64) *big.Float {
	turns, _ := quo(x, turn()).Float64()
	x = sub(x, mul(New(math.Round(turns)), turn()))
	term, square := New(1), mul(x, x)
	if first == 1 {
		term = x
	}
	return series(term, func(k float64) *big.Float { return quo(square, New(-(2*k+first)*(2*k+first-1))) })
}

// Sin returns the sine, for |x| up to 2^50.
func Sin(x *big.Float) *big.Float { return wave(x, 1) }

// Cos returns the cosine, for |x| up to 2^50.
func Cos(x *big.Float) *big.Float { return wave(x, 0) }

// Tan returns the tangent, for |x| up to 2^50.
func Tan(x *big.Float) *big.Float { return quo(Sin(x), Cos(x)) }

// Atan2 returns the angle of the point (x, y), where neither is 0.
func Atan2(y, x *big.Float) *big.Float {
	angle := Atan(quo(y, x))
	if x.Sign() < 0 {
		return add(angle, mul(turn(), New(float64(y.Sign())/2)))
	}
	return angle
}

// Asin returns the arcsine, for 0 < |x| < 1.
func Asin(x *big.Float) *big.Float { return Atan2(x, otherLeg(x)) }

// Acos returns the arccosine, for 0 < |x| < 1.
func Acos(x *big.Float) *big.Float { return Atan2(otherLeg(x), x) }

func otherLeg(x *big.Float) *big.Float { return New(0).Sqrt(sub(New(1), mul(x, x))) }

// Pow returns a positive x to the power y, where that is within float64's range.
func Pow(x, y *big.Float) *big.Float { return Exp(mul(y, Log(x))) }
