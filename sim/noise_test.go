package sim

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

func TestNoiseFollowsItsLaw(t *testing.T) {
	const draws = 100_000
	for _, c := range []struct {
		law     problem.Noise
		r, tail float64 // from tables of the normal law
	}{
		{problem.Noise{SD: 2}, 4, 0.0455003},
		{problem.Noise{Bound: 4}, 3, 0.25},
		{problem.Noise{SD: 1, Bound: 2}, 1, (0.3173105 - 0.0455003) / 0.9544997},
		{problem.Noise{SD: 2, Bound: 2}, 1, (0.6170751 - 0.3173105) / 0.6826895},
		{problem.Noise{SD: 1, Bound: 1e-6}, 5e-7, 0.5},
		{problem.Noise{}, 1e-300, 0},
	} {
		if got := noiseTail(c.law, c.r); math.Abs(got-c.tail) > 1e-6 {
			t.Errorf("%+v: tail at %g is %g, want %g", c.law, c.r, got, c.tail)
		}
		rng := newRand(1, 0, noiseStream)
		var above, below float64
		for range draws {
			switch w := drawNoise(rng, c.law); {
			case c.law.Bound > 0 && math.Abs(w) > c.law.Bound:
				t.Fatalf("%+v: drew %g", c.law, w)
			case w >= c.r:
				above++
			case w <= -c.r:
				below++
			}
		}
		want := draws * c.tail / 2
		if slack := 4 * math.Sqrt(want); math.Abs(above-want) > slack || math.Abs(below-want) > slack {
			t.Errorf("%+v: %g draws above and %g below, want about %g", c.law, above, below, want)
		}
	}
}
