package gp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/internal/models/simd"
)

// A prediction is room for the work of Predict.
type prediction struct {
	x, z, point []float64 // [input]: wrapped; scaled; in length scales
	box         formula.Box
	features    []float64
	pivots      []simd.Matrix // [state][input][pivot]
}

func (m *Model) newPrediction() *prediction {
	n := len(m.sample.axes)
	w := &prediction{
		x: make([]float64, n), z: make([]float64, n), point: make([]float64, n),
		features: make([]float64, simd.Pad(maxRank+n+1)),
	}
	for _, g := range m.states {
		w.pivots = append(w.pivots, g.basis.pivots.Transposed())
	}
	return w
}

// Predict sets mean to the expected successor and halfWidth to the bound on its
// error, noise apart. A periodic state's mean stays on the turn that the state
// is on. Any disturbances follow the controls. Both are NaN where the problem's dynamics are undefined.
func (m *Model) Predict(state, control, mean, halfWidth []float64) {
	w, ok := m.scratch.Get().(*prediction)
	if !ok {
		w = m.newPrediction()
	}
	defer m.scratch.Put(w)
	m.setInputs(w.x, state, control)
	for d, a := range m.sample.axes {
		w.z[d] = scaled(a, w.x[d])
	}
	for d, g := range m.states {
		prior, radius := g.target.prior.at(w.x, &w.box)
		learned, variance, rest := g.at(w, w.pivots[d])
		mean[d] = prior + learned
		if g.target.axis.Periodic {
			mean[d] += state[d] - w.x[d]
		}
		halfWidth[d] = g.band.halfWidth(variance, rest) + g.drift() + radius + g.rounding(g.band.norm) + sumError*math.Abs(mean[d])
	}
}

// setInputs gathers a point as the model takes it. A disturbance that does not
// follow the controls is at the middle of its range.
func (m *Model) setInputs(x, state, control []float64) {
	given := copy(x, state)
	given += copy(x[given:], control)
	for d, a := range m.sample.axes {
		if d >= given {
			x[d] = middle(a)
		}
		x[d] = Reading(a, x[d])
	}
}

// at does for the one point w.z what an evaluator does for a batch.
func (g *process) at(w *prediction, pivots simd.Matrix) (mean, variance, rest float64) {
	b := g.basis
	features := w.features[:b.size]
	se := features[:b.rank]
	simd.Gaussian(se, pivots, floats.DivTo(w.point, w.z, b.lengths))
	substitute(b.root, se)
	rest = b.remainder(1, floats.Dot(se, se))
	floats.ScaleTo(features[b.rank:b.size-1], b.linear, w.z)
	features[b.size-1] = b.linear
	mean = floats.Dot(features, g.posterior.weights)
	substitute(g.posterior.root, features)
	return mean, floats.Dot(features, features), rest
}

// substitute replaces x by l⁻¹x, for a lower triangular l.
func substitute(l simd.Matrix, x []float64) {
	for i := range x {
		row := l.Row(i)
		x[i] = (x[i] - floats.Dot(row[:i], x[:i])) / row[i]
	}
}
