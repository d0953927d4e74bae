package interval

import (
	"math"
	"math/big"
	"sync"
)

// The tests' truth: elementary functions by their series, in 400-bit arithmetic.
const precision = 400

func exact(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

func add(x, y *big.Float) *big.Float { return exact(0).Add(x, y) }
func sub(x, y *big.Float) *big.Float { return exact(0).Sub(x, y) }
func mul(x, y *big.Float) *big.Float { return exact(0).Mul(x, y) }
func quo(x, y *big.Float) *big.Float { return exact(0).Quo(x, y) }

// series sums terms, each the last times ratio(k) for k = 1, 2, ...
func series(term *big.Float, ratio func(k float64) *big.Float) *big.Float {
	sum := term
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-precision; k++ {
		term = mul(term, ratio(k))
		sum = add(sum, term)
	}
	return sum
}

// exactExpm1 returns exp(x) - 1, by halving x and then doubling it back.
func exactExpm1(x *big.Float) *big.Float {
	small := mul(x, exact(0x1p-20))
	y := series(small, func(k float64) *big.Float { return quo(small, exact(k+1)) })
	for range 20 {
		y = mul(y, add(y, exact(2)))
	}
	return y
}

func exactExp(x *big.Float) *big.Float {
	if x.Sign() < 0 {
		return quo(exact(1), exactExp(sub(exact(0), x)))
	}
	return add(exactExpm1(x), exact(1))
}

func exactTanh(x *big.Float) *big.Float {
	e := exactExpm1(add(x, x))
	return quo(e, add(e, exact(2)))
}

// oddSeries sums x^(2k+1)/(2k+1), with signs that alternate if sign is -1.
func oddSeries(x *big.Float, sign float64) *big.Float {
	square := mul(x, x)
	return series(x, func(k float64) *big.Float { return quo(mul(square, exact(sign*(2*k-1))), exact(2*k+1)) })
}

func exactLog(x *big.Float) *big.Float {
	for range 16 {
		x = exact(0).Sqrt(x)
	}
	return mul(exact(1<<17), oddSeries(quo(sub(x, exact(1)), add(x, exact(1))), 1))
}

func exactAtan(x *big.Float) *big.Float {
	for range 6 {
		x = quo(x, add(exact(1), exact(0).Sqrt(add(exact(1), mul(x, x)))))
	}
	return mul(exact(1<<6), oddSeries(x, -1))
}

var exactTurn = sync.OnceValue(func() *big.Float { return mul(exact(8), exactAtan(exact(1))) })

// exactWave returns the sine for first = 1, and the cosine for first = 0.
func exactWave(x *big.Float, first float64) *big.Float {
	turns, _ := quo(x, exactTurn()).Float64()
	x = sub(x, mul(exact(math.Round(turns)), exactTurn()))
	term, square := exact(1), mul(x, x)
	if first == 1 {
		term = x
	}
	return series(term, func(k float64) *big.Float { return quo(square, exact(-(2*k+first)*(2*k+first-1))) })
}

func exactSin(x *big.Float) *big.Float { return exactWave(x, 1) }
func exactCos(x *big.Float) *big.Float { return exactWave(x, 0) }
func exactTan(x *big.Float) *big.Float { return quo(exactSin(x), exactCos(x)) }

func holds(x Interval, truth *big.Float) bool {
	return x.Defined() && exact(x.Lo).Cmp(truth) <= 0 && truth.Cmp(exact(x.Hi)) <= 0
}
