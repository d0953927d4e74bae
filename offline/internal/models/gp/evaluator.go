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

func (g *process) newEvaluator(points int) *evaluator {
	e := &evaluator{
		block: g.basis.newBlock(points), process: g, weights: simd.New(1, g.basis.size),
		sums: simd.New(1, points), variance: make([]float64, points),
	}
	e.mean = e.sums.Row(0)
	copy(e.weights.Row(0), g.posterior.weights)
	return e
}

// evaluate sets mean, variance and rest at the block's points, for the value or
// for a second derivative; see [basis.expand]. It leaves in the features vectors
// whose dot products are the posterior covariances.
func (e *evaluator) evaluate(input int) {
	g := e.process
	g.basis.expand(e.block, input)
	features := e.features.Band(0, g.basis.size)
	clear(e.mean)
	simd.AddProduct(e.sums, e.weights, features)
	simd.Solve(g.posterior.root, features)
	simd.Dots(e.variance, features, features)
}
