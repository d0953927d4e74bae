package predictive

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"gonum.org/v1/gonum/mat"
)

func TestRiccatiAgainstItsClosedForm(t *testing.T) {
	one := func(x float64) *mat.Dense { return mat.NewDense(1, 1, []float64{x}) }
	for _, c := range [][3]float64{{0.5, 1, 1}, {1, 1e-6, 1}, {3, 0.1, 1e-3}} {
		a, g, q := c[0], c[1], c[2]
		b := a*a + q*g - 1 // g P² - b P - q = 0
		if got, want := riccati(one(a), one(g), one(q)).At(0, 0), (b+math.Sqrt(b*b+4*g*q))/(2*g); math.Abs(got/want-1) > 1e-8 {
			t.Errorf("%v: got %v, want %v", c, got, want)
		}
	}
	if p := riccati(one(1.1), one(0), one(1)); p != nil {
		t.Errorf("a mode that grows and cannot be steered has the cost %v", p)
	}
}

func ringing(n int) []float64 {
	weights := make([]float64, n)
	for k := range weights {
		weights[k] = math.Pow(0.97, float64(k)) * math.Cos(0.2*float64(k))
	}
	return weights
}

func TestAWalkCrossesItsFenceNoMoreOftenThanAllowed(t *testing.T) {
	const chance, walks = 0.3, 3000
	s, random := newSum([][]float64{ringing(150)}, nil), rand.New(rand.NewPCG(1, 1))
	for _, law := range []noise.Law{noise.New(1, 0), noise.New(0, 1), noise.New(1, 0.8)} {
		fence := s.fence([]noise.Law{law}, chance)
		var crossed, crossedLower float64
		for range walks {
			var walk, most float64
			for k, w := range s.weights[0] {
				walk += w * law.Draw(random)
				most = max(most, walk/fence[k])
			}
			if most > 1 {
				crossed++
			}
			if most > 0.15 {
				crossedLower++
			}
		}
		if crossed > chance*walks || crossedLower < chance*walks {
			t.Errorf("%v: %v walks cross the fence, and %v one that is far lower", law, crossed, crossedLower)
		}
	}
}

// The worst that a bounded number can do is found by trying each one by itself.
func TestEchoesAgainstImpulses(t *testing.T) {
	weights, taps := [][]float64{ringing(40), ringing(45)[5:]}, [][]float64{{1, 0.5}, {-0.9, 0}, {0, 2}}
	s := newSum(weights, nil)
	s.addEcho(linear.Sensor, 2, taps, weights)
	highest := 0.0
	for k := range 40 {
		var worst float64
		for age := range k + len(taps) {
			var effect float64
			for miss := range k + 1 {
				if lag := age - miss; 0 <= lag && lag < len(taps) {
					effect += taps[lag][0]*weights[0][miss] + taps[lag][1]*weights[1][miss]
				}
			}
			worst += 2 * math.Abs(effect)
		}
		if highest = max(highest, worst); math.Abs(s.margins[1][k]/highest-spare) > 1e-9 {
			t.Errorf("step %d: the margin is %v, and the worst %v", k, s.margins[1][k], highest)
		}
	}
}

// Margins from a short log must cover a long run of the same coloured noise.
func TestLoggedMarginsHoldOnFreshResiduals(t *testing.T) {
	const chance = 1e-4
	for name, draw := range map[string]func(*rand.Rand) float64{
		"Gaussian": (*rand.Rand).NormFloat64,
		"skewed":   func(r *rand.Rand) float64 { return r.ExpFloat64() - 1 },
	} {
		random := rand.New(rand.NewPCG(2, 2))
		residuals := func(n int) [][]float64 {
			e := make([]float64, n)
			for k := 1; k < n; k++ {
				e[k] = 0.7*e[k-1] + draw(random)
			}
			return [][]float64{e}
		}
		s := newSum([][]float64{ringing(300)}, nil)
		setMargins(&linear.Machine{Log: &linear.Evidence{Residuals: residuals(3000), Growth: []float64{1}}}, []*sum{s}, chance)
		use := make([]float64, 100_000)
		s.walk(residuals(len(use)), func(age int, values []float64) { s.score(use, values, s.margins[0][age], s.margins[1][age]) })
		var passed, near float64
		for _, share := range use {
			if share > 1 {
				passed++
			}
			if share > 0.4 {
				near++
			}
		}
		if allowed := chance * float64(len(use)); passed > allowed || near < allowed {
			t.Errorf("%s: %v steps pass a margin, and %v use two fifths of one", name, passed, near)
		}
	}
}
