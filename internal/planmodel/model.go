// Package planmodel runs the linear model in a predictive shield, and puts the
// shield in situations that it can be asked about. The simulator, the report and
// the commands share it; the runtime has its own copy of the model on purpose.
package planmodel

import (
	"math/rand/v2"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
)

// HasHistory reports whether a state alone does not say what the machine is doing.
func HasHistory(plans *artifact.Plans) bool { return plans.Figures.CertifiedShare < 0 }

// HasPlane reports whether what the shield permits can be mapped over two states.
func HasPlane(plans *artifact.Plans) bool { return !HasHistory(plans) && len(plans.Model.Next) > 1 }

// Rest returns the past of a machine that has always had a state and a control.
// A past is the state, and then the rest of the model's history, less its centre.
func Rest(m *artifact.LinearModel, state, control []float64) (past []float64) {
	centred := slices.Concat(state, control)
	for d := range centred {
		centred[d] -= m.Centre[d]
	}
	return slices.Concat(state, slices.Repeat(centred[:len(state)], m.Order-1), slices.Repeat(centred[len(state):], m.Memory))
}

// Step sets next, which must not alias past, to the past one step on, had the
// model no miss. control is the output of that step: the model has any delay in it.
func Step(m *artifact.LinearModel, past, control, next []float64) {
	states, controls, size := len(m.Next), len(m.Before), m.Size()
	var now [artifact.MaxPredictiveStates + artifact.MaxControls]float64
	readings, outputs := now[:states], now[states:][:controls]
	copy(readings, past)
	copy(outputs, control)
	for d, centre := range m.Centre {
		now[d] -= centre
	}
	for d, weights := range m.Next {
		next[d] = m.Centre[d] + Dot(weights, readings) + Dot(weights[states:], past[states:size]) +
			Dot(weights[size:], outputs) + weights[size+controls]
	}
	Age(next[states:m.Order*states], readings, past[states:])
	Age(next[m.Order*states:size], outputs, past[m.Order*states:])
}

// Age fills a list that runs from the newest back with new values and then the old list.
func Age(list, newest, old []float64) { copy(list[copy(list, newest):], old) }

// Dot sums the products of the values with the first weights.
func Dot(weights, values []float64) (sum float64) {
	for i, x := range values {
		sum += float64(weights[i] * x)
	}
	return sum
}

// ControlBefore sets control to what a shield takes it to have been before a run
// that starts in a state. With nil plans, as on a grid, that is the fallback.
func ControlBefore(controls []artifact.Control, plans *artifact.Plans, state, control []float64) {
	if plans == nil {
		for d := range control {
			control[d] = controls[d].Fallback
		}
		return
	}
	m := &plans.Model
	for d := range control {
		control[d] = m.Centre[len(state)+d] + m.Before[d][len(state)]
		for i, x := range state {
			control[d] += float64(m.Before[d][i] * (x - m.Centre[i]))
		}
	}
	axes.Saturate(controls, control)
}

// DrawRest draws a point between two at which a plan rests. The control may lie
// between the values of a discrete one.
func DrawRest(plans *artifact.Plans, rng *rand.Rand, state, control []float64) {
	rests := plans.Figures.Rests
	if len(rests) == 0 {
		rests = [][]float64{plans.Model.Centre}
	}
	i := rng.IntN(len(rests))
	from, to, t := rests[i], rests[(i+1+rng.IntN(max(len(rests)-1, 1)))%len(rests)], rng.Float64()
	between := func(d int) float64 { return from[d] + float64(t*(to[d]-from[d])) }
	for d := range state {
		state[d] = between(d)
	}
	for d := range control {
		control[d] = between(len(state) + d)
	}
}
