package predictive

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// CoversInitial reports whether some gain of a shield carries the guarantee from
// every state of a box.
func CoversInitial(m *linear.Machine, plans *artifact.Plans, initial problem.Box) bool {
	return slices.ContainsFunc(plans.Gains, func(g artifact.Gain) bool {
		one := *plans
		one.Gains = []artifact.Gain{g}
		s, err := load(m, &one)
		return err == nil && coversInitial(s, initial)
	})
}

// coversInitial is CoversInitial for a shield with one gain. What a gain permits
// is convex, so the box's corners decide, as long as each discrete control has
// the same value at all of them. The box is bounded within the ranges.
func coversInitial(s *shield.Shield, initial problem.Box) bool {
	probe, states, controls := planmodel.NewProbe(s), s.States(), s.Controls()
	proposed, out, corner := make([]float64, len(controls)), make([]float64, len(controls)), make([]float64, len(initial))
	var everyCorner func(d int) bool
	everyCorner = func(d int) bool {
		if d == len(corner) {
			ok := planmodel.Guaranteed(startAt(probe, corner, out).Preview(corner, proposed, out))
			for k, c := range controls {
				ok = ok && (c.Values == nil || out[k] == proposed[k])
			}
			return ok
		}
		ends := []float64{max(initial[d].Lo, states[d].Min), min(initial[d].Hi, states[d].Max)}
		for _, end := range slices.Compact(ends) {
			// The reading of an initial state may be off by the sensor's error.
			for _, off := range slices.Compact([]float64{-states[d].Sensor, states[d].Sensor}) {
				if corner[d] = end + off; !everyCorner(d + 1) {
					return false
				}
			}
		}
		return true
	}
	var someValues func(d int) bool
	someValues = func(d int) bool {
		if d == len(proposed) {
			return everyCorner(0)
		}
		values := controls[d].Values
		if values == nil {
			values = []float64{controls[d].Fallback}
		}
		return slices.ContainsFunc(values, func(u float64) bool {
			proposed[d] = u
			return someValues(d + 1)
		})
	}
	return someValues(0)
}
