package noise

import (
	"errors"
	"math"
	"math/rand/v2"
	"sort"
)

// An Envelope bounds noise whose law is not known. The noise of a step has one
// radius rho, the largest of its sizes on the axes, each in that axis's scale:
//
//	P(rho > Radii[k] | the past) <= Tails[k].
//
// Nothing else is assumed: not symmetry, nor independence between axes or
// steps. The boxes of the radii are nested, so for any b with values in [0, 1]
//
//	E[b] <= sum over k of Mass(k) * (the largest b in box k) + Beyond().
type Envelope struct {
	Radii []float64 // rising, and not negative
	Tails []float64 // falling, and within [0, 1]
}

// Check reports whether the radii and tails are as the type requires.
func (e Envelope) Check() error {
	if len(e.Radii) == 0 || len(e.Radii) != len(e.Tails) {
		return errors.New("an envelope needs one tail for each of its radii, and at least one")
	}
	radius, tail := 0.0, 1.0
	for k, r := range e.Radii {
		if !(radius <= r && r < math.Inf(1) && 0 <= e.Tails[k] && e.Tails[k] <= tail) {
			return errors.New("an envelope's radii must rise from 0, and its tails must fall from 1")
		}
		radius, tail = r, e.Tails[k]
	}
	return nil
}

// Mass returns the weight of box k: the tail of the box before it, or 1, less
// its own.
func (e Envelope) Mass(k int) float64 {
	if k == 0 {
		return 1 - e.Tails[0]
	}
	return e.Tails[k-1] - e.Tails[k]
}

// Beyond bounds the chance that the noise leaves the last box.
func (e Envelope) Beyond() float64 { return e.Tails[len(e.Tails)-1] }

// Tail bounds P(rho > t).
func (e Envelope) Tail(t float64) float64 {
	within := sort.Search(len(e.Radii), func(k int) bool { return !(e.Radii[k] <= t) })
	if within == 0 {
		return 1
	}
	return e.Tails[within-1]
}

// Draw returns a radius from the widest law that the envelope allows: Radii[k]
// with chance Mass(k). A draw beyond the last box is twice its radius.
func (e Envelope) Draw(rng *rand.Rand) float64 {
	u := rng.Float64()
	for k, tail := range e.Tails {
		if u >= tail {
			return e.Radii[k]
		}
	}
	return 2 * e.Radii[len(e.Radii)-1]
}
