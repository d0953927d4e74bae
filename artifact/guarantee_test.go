package artifact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestOverRoundsUp(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for range 3000 {
		g := Guarantee{Eta: math.Ldexp(rng.Float64(), -rng.IntN(70)), Beta: math.Ldexp(rng.Float64(), -rng.IntN(90))}
		steps := rng.Int() >> rng.IntN(63)
		exact := new(big.Rat).SetInt64(int64(steps))
		exact.Add(exact.Mul(exact, rat(g.Beta)), rat(g.Eta))
		if exact.Cmp(rat(1)) > 0 {
			exact = rat(1)
		}
		got := g.Over(steps)
		if rat(got).Cmp(exact) < 0 || rat(got*(1-0x1p-49)).Cmp(exact) > 0 {
			t.Fatalf("%+v over %d steps: got %v, exactly %v", g, steps, got, exact.FloatString(40))
		}
	}
}

func TestOverKeepsExactSums(t *testing.T) {
	for steps, want := range map[int]float64{-1: 0.25, 0: 0.25, 3: 0.625, 7: 1} {
		if got := (Guarantee{Eta: 0.25, Beta: 0.125}).Over(steps); got != want {
			t.Errorf("Over(%d) = %v, want %v", steps, got, want)
		}
	}
	if got := (Guarantee{}).Over(math.MaxInt); got != 0 {
		t.Errorf("without noise the risk is %v", got)
	}
}
