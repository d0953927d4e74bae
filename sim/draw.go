package sim

import (
	"math"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
)

// Each use of randomness has a stream of its own, so that a run meets the same
// noise whatever its policy draws, and with or without a shield.
const (
	startStream = iota
	noiseStream
	policyStream
	moveStream // and all that Sample draws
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

// drawAll draws a value of each axis uniformly.
func drawAll(rng *rand.Rand, all []artifact.Axis, point []float64) {
	for d := range all {
		point[d] = draw(rng, &all[d])
	}
}

// drawBold draws a value that favours the ends of an axis, where most harm and
// most ignorance usually lie.
func drawBold(rng *rand.Rand, a *artifact.Axis) float64 {
	switch pick := rng.IntN(3); {
	case a.Periodic || pick == 0:
		return draw(rng, a)
	case pick == 1:
		return a.Min
	}
	return a.Max
}

func drawSign(rng *rand.Rand) float64 { return float64(2*rng.IntN(2) - 1) }

// drawSteps draws a number from 1 to most, each order of magnitude alike.
func drawSteps(rng *rand.Rand, most int) int {
	return int(math.Pow(float64(max(most, 1)+1), rng.Float64()))
}

// drawControl sets control to a uniformly drawn member of the control set.
func drawControl(rng *rand.Rand, controls []artifact.Control, control []float64) {
	for d := range controls {
		control[d] = draw(rng, &controls[d].Axis)
	}
}
