package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A rowFit is the posterior at the rows that it was fitted to.
type rowFit struct {
	residuals, variance, rest []float64 // [row]
}

func (g *process) evaluateRows() rowFit {
	t, e := g.target, g.newEvaluator(batch)
	fit := rowFit{slices.Clone(t.y), make([]float64, len(t.y)), make([]float64, len(t.y))}
	for lo := 0; lo < len(t.y); lo += batch {
		count := e.load(t.sample, lo, len(t.y))
		e.evaluate(noInput)
		floats.Sub(fit.residuals[lo:lo+count], e.mean[:count])
		copy(fit.variance[lo:], e.variance)
		copy(fit.rest[lo:], e.rest)
	}
	return fit
}

// HeldOut gives, by transition, the residual of a prediction of the state made
// without that transition, and the model's standard deviation of the prediction,
// noise apart. Both are NaN for a transition that was not learned from. The
// hyperparameters stay those of the whole log.
func (m *Model) HeldOut(state int) (residual, sd []float64) {
	residual, sd = make([]float64, m.sample.transitions), make([]float64, m.sample.transitions)
	for i := range residual {
		residual[i], sd[i] = math.NaN(), math.NaN()
	}
	g := m.states[state]
	fit := g.atRows()
	for row, step := range g.target.steps {
		others := max(1-fit.variance[row]/square(g.params.Scale/g.target.weight(row)), sumError) // one less the row's leverage
		residual[step] = fit.residuals[row] / others
		sd[step] = math.Sqrt(fit.variance[row]/others + fit.rest[row])
	}
	return residual, sd
}
