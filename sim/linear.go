package sim

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// blockSteps is the most logged residuals that are played in a row. Long blocks
// keep their colour and their bias, which single draws would lose.
const blockSteps = 512

// A linearPlant is the linear model of a predictive shield, driven by blocks of
// the logged residuals. The model has any delay in it, so its controls are the
// outputs. Its hidden values are, each less its centre and newest first, the
// earlier readings, the earlier controls and the earlier disturbances; and last
// the next residual's place and the steps left in its block.
type linearPlant struct {
	plans     *artifact.Plans
	middles   []float64   // of the disturbances
	residuals [][]float64 // by step and state; nil where a step has none
	usable    []int       // the steps that have one
}

// newLinearPlant takes residuals by state and step, with NaN between runs.
func newLinearPlant(p *problem.Problem, plans *artifact.Plans, residuals [][]float64) (Plant, error) {
	if plans == nil {
		return nil, errors.New("the shield was not compiled by method predictive; compile it again from this problem")
	}
	l := &linearPlant{plans: plans, residuals: make([][]float64, len(residuals[0]))}
	for _, a := range p.Disturbances {
		l.middles = append(l.middles, (a.Min+a.Max)/2)
	}
	for step := range l.residuals {
		row := make([]float64, len(residuals))
		for d := range row {
			row[d] = residuals[d][step]
		}
		if finite(row...) {
			l.residuals[step], l.usable = row, append(l.usable, step)
		}
	}
	if l.usable == nil {
		return nil, errors.New("the logs have no residuals to drive the model with")
	}
	return l, nil
}

func (l *linearPlant) withoutResiduals() *linearPlant {
	return &linearPlant{plans: l.plans, middles: l.middles}
}

func (l *linearPlant) Rest(state, control []float64) []float64 {
	m := &l.plans.Model
	centred := slices.Concat(state, control)
	for d := range centred {
		centred[d] -= m.Centre[d]
	}
	return slices.Concat(slices.Repeat(centred[:len(state)], m.Order-1), slices.Repeat(centred[len(state):], m.Memory),
		make([]float64, len(l.middles)*(m.Order-1)+2))
}

func (l *linearPlant) Step(state, input, next []float64, rng *rand.Rand) error {
	m := &l.plans.Model
	states, controls, size := len(m.Next), len(m.Before), m.Size()
	var now [artifact.MaxPredictiveStates + artifact.MaxControls + problem.MaxDisturbances]float64
	readings, outputs, disturbances := now[:states], now[states:][:controls], now[states+controls:][:len(l.middles)]
	for d := range readings {
		readings[d] = state[d] - m.Centre[d]
	}
	for d := range outputs {
		outputs[d] = input[d] - m.Centre[states+d]
	}
	for d := range disturbances {
		disturbances[d] = input[controls+d] - l.middles[d]
	}
	end := len(state) - 2
	for d, weights := range m.Next {
		next[d] = m.Centre[d] + dot(weights, readings) + dot(weights[states:], state[states:size]) +
			dot(weights[size:], outputs) + weights[size+controls]
		if d < len(m.Disturbed) && len(m.Disturbed[d]) == len(disturbances)*m.Order {
			next[d] += dot(m.Disturbed[d], disturbances) + dot(m.Disturbed[d][len(disturbances):], state[size:end])
		}
	}
	age := func(newest []float64, first, end int) {
		copy(next[first+copy(next[first:end], newest):end], state[first:end])
	}
	age(readings, states, m.Order*states)
	age(outputs, m.Order*states, size)
	age(disturbances, size, end)

	step, left := int(state[end]), state[end+1]
	if l.usable != nil {
		if left <= 0 || step >= len(l.residuals) || l.residuals[step] == nil {
			step, left = l.usable[rng.IntN(len(l.usable))], blockSteps
		}
		for d, e := range l.residuals[step] {
			next[d] += e
		}
	}
	next[end], next[end+1] = float64(step+1), left-1
	return nil
}

// dot sums the products of the values with the first weights.
func dot(weights, values []float64) (sum float64) {
	for i, x := range values {
		sum += float64(weights[i] * x)
	}
	return sum
}
