package sim

import (
	"math/rand/v2"

	"github.com/parapet-shield/parapet/internal/axes"
)

// signal returns what one run of a fast loop proposes, or nil if that run is to
// look ahead. A linear model is most wrong about its steady state and about its
// fastest and least damped motions, so those are what the signals excite.
func (w *world) signal(run int, rng *rand.Rand) Controller {
	switch run % 4 {
	case 1:
		return w.heldExtremes(rng)
	case 2:
		return w.squareWaves(rng)
	case 3:
		return w.resonance(rng)
	}
	return nil
}

// extreme returns the upper end of a control if way is positive, else the lower.
func (w *world) extreme(control int, way float64) float64 {
	if way > 0 {
		return w.Controls[control].Max
	}
	return w.Controls[control].Min
}

// heldExtremes holds a corner of the control set for up to the whole horizon,
// and then another.
func (w *world) heldExtremes(rng *rand.Rand) Controller {
	ways, left := w.drawWays(rng), 0
	return func(_, control []float64) error {
		if left--; left <= 0 {
			ways[rng.IntN(len(ways))] *= -1
			left = 1 + int(float64(w.Horizon)*(0.05+0.95*rng.Float64()*rng.Float64()))
		}
		for d := range control {
			control[d] = w.extreme(d, ways[d])
		}
		return nil
	}
}

// squareWaves swings between opposite corners, with a new period and duty every
// few cycles. The periods run from two steps to half the horizon.
func (w *world) squareWaves(rng *rand.Rand) Controller {
	const cycles = 6
	var ways []float64
	var period, high, step int
	return func(_, control []float64) error {
		if step >= max(cycles*period, w.Horizon/16) || period == 0 {
			ways, period, step = w.drawWays(rng), 1+drawSteps(rng, w.Horizon/2), 0
			if high = period / 2; rng.IntN(2) == 0 { // an uneven wave swings about a level near a limit
				high = 1 + rng.IntN(period-1)
			}
		}
		phase := 1.0
		if step%period >= high {
			phase = -1
		}
		step++
		for d := range control {
			control[d] = w.extreme(d, phase*ways[d])
		}
		return nil
	}
}

// resonance switches each control by the way that one state has lately moved,
// as one pushes a swing, and so finds a natural period without knowing it. It
// tries another state, sign and lag four times in a horizon.
func (w *world) resonance(rng *rand.Rand) Controller {
	const longestLag = 64
	var (
		past      [longestLag]statePoint
		ways      []float64
		watched   = make([]int, len(w.Controls))
		lag, step int
	)
	return func(reading, control []float64) error {
		if step%max(w.Horizon/4, longestLag) == 0 {
			ways, lag = w.drawWays(rng), drawSteps(rng, min(longestLag-1, w.Horizon/16))
			for d := range watched {
				watched[d] = rng.IntN(len(reading))
			}
		}
		copy(past[step%longestLag][:], reading)
		before := &past[max(step-lag, 0)%longestLag]
		step++
		for d, s := range watched {
			way := ways[d]
			if axes.Difference(&w.States[s].Axis, reading[s], before[s]) < 0 {
				way = -way
			}
			control[d] = w.extreme(d, way)
		}
		return nil
	}
}

// drawWays draws a corner of the control set, as a sign for each control.
func (w *world) drawWays(rng *rand.Rand) []float64 {
	ways := make([]float64, len(w.Controls))
	for d := range ways {
		ways[d] = drawSign(rng)
	}
	return ways
}
