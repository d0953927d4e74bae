package interval

import (
	"math/big"

	"github.com/parapet-shield/parapet/internal/precise"
)

// The tests' truth is 400-bit arithmetic.
var exact = precise.New

func sub(x, y *big.Float) *big.Float { return exact(0).Sub(x, y) }
func mul(x, y *big.Float) *big.Float { return exact(0).Mul(x, y) }
func quo(x, y *big.Float) *big.Float { return exact(0).Quo(x, y) }

func holds(x Interval, truth *big.Float) bool {
	return x.Defined() && exact(x.Lo).Cmp(truth) <= 0 && truth.Cmp(exact(x.Hi)) <= 0
}
