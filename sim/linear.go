package sim

import (
	"errors"
	"math/rand/v2"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/offline/problem"
)

// blockSteps is the most logged residuals that are played in a row. Long blocks
// keep their colour and their bias, which single draws would lose.
const blockSteps = 512

// A linearPlant is the linear model of a predictive shield, driven by blocks of
// the logged residuals. The model has any delay in it, so its controls are the
// outputs. Its hidden values are, in order, the rest of the model's
// history; the earlier disturbances, each less its middle and newest first; and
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
		return nil, errors.New("there is no model to run, since method predictive refuses this problem; compile says why, or add \"plant\"")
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
	return append(planmodel.Rest(m, state, control)[len(state):], make([]float64, len(l.middles)*(m.Order-1)+2)...)
}

func (l *linearPlant) Step(state, input, next []float64, rng *rand.Rand) error {
	m := &l.plans.Model
	planmodel.Step(m, state, input, next)
	size, end := m.Size(), len(state)-2
	var now [problem.MaxDisturbances]float64
	disturbances := now[:len(l.middles)]
	for d := range disturbances {
		disturbances[d] = input[len(m.Before)+d] - l.middles[d]
	}
	for d, weights := range m.Disturbed {
		if len(weights) == len(disturbances)*m.Order {
			next[d] += planmodel.Dot(weights, disturbances) + planmodel.Dot(weights[len(disturbances):], state[size:end])
		}
	}
	planmodel.Age(next[size:end], disturbances, state[size:])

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
