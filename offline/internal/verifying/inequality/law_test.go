package inequality

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// integral returns P(a <= w <= b) by quadrature of the density, with no use of erf.
func integral(l law, a, b float64) float64 {
	if l.SD == 0 {
		return max(0, min(b, l.Bound)-max(a, -l.Bound)) / (2 * l.Bound)
	}
	end := 25 * l.SD
	if l.Bound > 0 {
		end = min(end, l.Bound)
	}
	area := func(a, b float64) (sum float64) {
		for a, b = max(a, -end), min(b, end); a < b; a += l.SD {
			sum += quad.Fixed(func(w float64) float64 { return math.Exp(-w * w / (2 * l.SD * l.SD)) }, a, min(a+l.SD, b), 24, quad.Legendre{}, 0)
		}
		return sum
	}
	return area(a, b) / area(-end, end)
}

var laws = []law{{SD: 0.3}, {Bound: 0.7}, {SD: 0.3, Bound: 0.5}, {SD: 1e6, Bound: 0.5}, {SD: 0.1, Bound: 50}}

func TestMassEnclosesTheIntegralOfTheDensity(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, l := range laws {
		for range 300 {
			scale := min(cmp.Or(l.SD, 1), 0.1+0.2*rng.Float64())
			a := scale * (20*rng.Float64() - 10)
			b := a + scale*math.Pow(10, 1-5*rng.Float64())
			want := integral(l, a, b)
			if lower, upper := l.mass(a, b); lower > want || upper < want || upper-lower > 1e-7*want {
				t.Fatalf("%+v on [%v, %v]: [%v, %v], want closely round %v", l, a, b, lower, upper, want)
			}
		}
	}
}

func TestFarTailsKeepTheirDigits(t *testing.T) {
	for deviations, want := range map[float64]float64{
		0: 0.5, 1: 0.15865525393145705, 6: 9.865876450376981e-10, 9: 1.1285884059538406e-19, 13: 6.11716439954988e-39,
		20: 2.7536241186062337e-89, 25: 3.056696706382561e-138,
	} {
		if got := (law{SD: 2}).above(2 * deviations); got < want || got > want*(1+1e-12) {
			t.Errorf("beyond %v deviations: %v, want just above %v", deviations, got, want)
		}
	}
}

func TestReachAccountsForAllThatItCutsOff(t *testing.T) {
	for _, l := range laws {
		for _, cutoff := range []float64{1e-3, 1e-15, 1e-40, 1e-120} {
			reach, lost := l.reach(cutoff)
			beyond := 2 * integral(l, reach, math.Inf(1))
			if lost < beyond || lost > cutoff || l.Bound > 0 && reach > l.Bound {
				t.Errorf("%+v, cutoff %v: reach %v loses %v, and is said to lose %v", l, cutoff, reach, beyond, lost)
			}
		}
	}
}
