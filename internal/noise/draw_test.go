package noise

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestNoiseFollowsItsLaw(t *testing.T) {
	const draws = 100_000
	for _, c := range []struct {
		law     Law
		r, tail float64 // from tables of the normal law
	}{
		{New(2, 0), 4, 0.0455003},
		{New(0, 4), 3, 0.25},
		{New(1, 2), 1, (0.3173105 - 0.0455003) / 0.9544997},
		{New(2, 2), 1, (0.6170751 - 0.3173105) / 0.6826895},
		{New(1, 1e-6), 5e-7, 0.5},
		{New(0, 0), 1e-300, 0},
	} {
		if got := c.law.TwoSidedTail(c.r); math.Abs(got-c.tail) > 1e-6 {
			t.Errorf("%+v: tail at %g is %g, want %g", c.law, c.r, got, c.tail)
		}
		rng := rand.New(rand.NewPCG(1, 0))
		var above, below float64
		for range draws {
			switch w := c.law.Draw(rng); {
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
