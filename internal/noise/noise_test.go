package noise

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

var laws = []Law{New(0.3, 0), New(0, 0.5), New(0.3, 0.5), New(2, 0.5)}

// integral integrates f against the law's density, by quadrature.
func integral(l Law, lo, hi float64, f func(w float64) float64) float64 {
	end := l.Bound
	if end == 0 {
		end = 20 * l.SD
	}
	density := func(w float64) float64 {
		if l.SD == 0 {
			return 1
		}
		return math.Exp(-w * w / (2 * l.SD * l.SD))
	}
	if lo, hi = max(lo, -end), min(hi, end); lo >= hi {
		return 0
	}
	weighted := func(w float64) float64 { return f(w) * density(w) }
	return quad.Fixed(weighted, lo, hi, 200, nil, 0) / quad.Fixed(density, -end, end, 200, nil, 0)
}

func TestMassMatchesQuadrature(t *testing.T) {
	edges := []float64{math.Inf(-1), -3, -2.7, -0.5, -0.2, 0, 0.1, 0.49, 0.6, 2.7, 3, math.Inf(1)}
	for _, l := range laws {
		for k, lo := range edges {
			for _, hi := range edges[k+1:] {
				want := integral(l, lo, hi, func(float64) float64 { return 1 })
				if got := l.Mass(lo, hi); math.Abs(got-want) > 1e-10*want {
					t.Errorf("%v: Mass(%v, %v) = %g, want %g", l, lo, hi, got, want)
				}
			}
		}
	}
}

func TestScaleIsSubGaussian(t *testing.T) {
	for _, l := range laws {
		for _, rate := range []float64{0.01, 1, 5, 20} {
			moment := integral(l, math.Inf(-1), math.Inf(1), func(w float64) float64 { return math.Exp(rate * w) })
			if bound := math.Exp(math.Pow(rate*l.Scale(), 2) / 2); moment > bound*(1+1e-10) {
				t.Errorf("%v: E[exp(%v w)] = %v, above %v", l, rate, moment, bound)
			}
		}
	}
}

func TestReach(t *testing.T) {
	for _, l := range append(laws, Law{}) {
		for _, mass := range []float64{1e-2, 1e-9, 1e-30} {
			reach := l.Reach(mass)
			if l.Tail(reach) > mass || l.SD > 0 && l.Tail(0.99*reach) <= mass {
				t.Errorf("%v: Reach(%v) = %v, beyond which lies %v", l, mass, reach, l.Tail(reach))
			}
		}
	}
}
