package gp

import "github.com/parapet-shield/parapet/offline/internal/models/simd"

// An evaluator computes the posterior at a batch of points.
type evaluator struct {
	*block
	process        *process
	weights        simd.Matrix // one row
	mean, variance []float64   // [point]
	sums           simd.Matrix // holds mean
}

func (g *process) newEvaluator() *evaluator {
	e := &evaluator{
		block: g.basis.newBlock(), process: g, weights: simd.New(1, g.basis.size),
		sums: simd.New(1, batch), variance: make([]float64, batch),
	}
	e.mean = e.sums.Row(0)
	copy(e.weights.Row(0), g.posterior.weights)
	return e
}

// evaluate sets mean, variance and rest at the block's points, for the value or
// for a second derivative; see [basis.expand].
func (e *evaluator) evaluate(input int) {
	g := e.process
	g.basis.expand(e.block, input)
	features := e.features.Band(0, g.basis.size)
	clear(e.mean)
	simd.AddProduct(e.sums, e.weights, features)
	simd.Solve(g.posterior.root, features)
	simd.SquareSums(e.variance, features)
}
