package noise

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestEnvelopeDrawsMeetItsTails(t *testing.T) {
	e := Envelope{Radii: []float64{1, 2, 4}, Tails: []float64{0.5, 0.1, 0.01}}
	if sum := e.Mass(0) + e.Mass(1) + e.Mass(2) + e.Beyond(); math.Abs(sum-1) > 1e-15 {
		t.Errorf("the masses sum to %v", sum)
	}
	const n = 40000
	rng := rand.New(rand.NewPCG(1, 2))
	for radius, want := range map[float64]float64{0.5: 1, 1: 0.5, 3: 0.1, 4: 0.01} {
		beyond := 0.0
		for range n {
			if e.Draw(rng) > radius {
				beyond++
			}
		}
		if e.Tail(radius) != want || math.Abs(beyond/n-want) > 5*math.Sqrt(want*(1-want)/n) {
			t.Errorf("beyond %v: Tail gives %v and draws give %v, want %v", radius, e.Tail(radius), beyond/n, want)
		}
	}
}

func TestEnvelopeCheck(t *testing.T) {
	if err := (Envelope{[]float64{0, 2}, []float64{1, 0}}).Check(); err != nil {
		t.Error(err)
	}
	for _, e := range []Envelope{
		{}, {[]float64{1}, nil}, {[]float64{-1}, []float64{0}}, {[]float64{math.NaN()}, []float64{0}},
		{[]float64{2, 1}, []float64{0.5, 0.1}}, {[]float64{1, 2}, []float64{0.1, 0.5}}, {[]float64{1}, []float64{2}},
	} {
		if e.Check() == nil {
			t.Errorf("%v passes", e)
		}
	}
}
