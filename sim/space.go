package sim

import (
	"math"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
)

// Each use of randomness has a stream of its own, so that a run meets the same
// noise whatever its policy draws, and with or without a shield.
const (
	startStream = iota
	noiseStream
	policyStream
	sampleStream
	streams
)

// newRand returns the generator of one stream of one run.
func newRand(seed uint64, run, stream int) *rand.Rand {
	hi := scramble(seed)
	return rand.New(rand.NewPCG(hi, scramble(hi+uint64(run)*streams+uint64(stream))))
}

// scramble is the SplitMix64 permutation: it takes neighbouring seeds far apart.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// draw returns a uniformly drawn value of an axis.
func draw(rng *rand.Rand, a *artifact.Axis) float64 {
	if a.Values != nil {
		return a.Values[rng.IntN(len(a.Values))]
	}
	return noise.Between(rng, a.Min, a.Max)
}

// drawControl sets control to a uniformly drawn member of the control set.
func drawControl(rng *rand.Rand, controls []artifact.Control, control []float64) {
	for d := range controls {
		control[d] = draw(rng, &controls[d].Axis)
	}
}

// saturate moves a control to the nearest member of the control set, as an
// actuator would.
func saturate(controls []artifact.Control, control []float64) {
	for d := range controls {
		a, u := &controls[d].Axis, control[d]
		if a.Values == nil {
			control[d] = min(max(axes.Wrap(a, u), a.Min), a.Max)
			continue
		}
		u = min(max(u, a.Min), a.Max)
		control[d] = a.Values[0]
		for _, v := range a.Values[1:] {
			if math.Abs(v-u) < math.Abs(control[d]-u) {
				control[d] = v
			}
		}
	}
}

// correction returns the distance between two controls that the shield's
// projection minimises: weighted, with each axis scaled by its range.
func correction(controls []artifact.Control, proposed, applied []float64) float64 {
	var distance float64
	for d := range controls {
		c := &controls[d]
		gap := axes.Difference(&c.Axis, applied[d], proposed[d])
		if c.Max > c.Min {
			gap /= c.Max - c.Min
		}
		distance = math.Hypot(distance, math.Sqrt(c.Weight)*gap)
	}
	return distance
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
