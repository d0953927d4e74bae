package learn

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/offline/internal/simd"
	"github.com/parapet-shield/parapet/offline/problem"
)

// usualNorm stands in for a norm bound that is not yet estimated.
const usualNorm = 10

// A process is the learned model of one state.
type process struct {
	params    Params
	target    *target
	basis     *basis
	posterior *posterior
	band      band
}

// A band says how far a function f can lie from the posterior mean. For every
// linear functional L at once, such as a value or a derivative at any point,
//
//	|Lf - L mean| <= radius·sd(L) + rest·sqrt(remainder(L)).
type band struct {
	radius, rest float64
	norm         float64 // bounds the RKHS norm of f
}

func (b band) halfWidth(variance, remainder float64) float64 {
	return b.radius*math.Sqrt(variance) + b.rest*math.Sqrt(remainder)
}

// vector returns the kernel's hyperparameters and then the given scale.
func (q *Params) vector(scale float64) []float64 {
	var h []float64
	for _, v := range q.kernel() {
		h = append(h, v.Value)
	}
	return append(h, scale)
}

// fit learns a state, estimating whatever q leaves open.
func fit(ctx context.Context, t *target, q Params) (*process, error) {
	scale, err := t.fitKernel(ctx, &q)
	if err != nil {
		return nil, err
	}
	norm := q.NormBound.Value
	if q.NormBound.Estimated {
		norm = usualNorm
	}
	q.Pivots = t.choosePivots(ctx, q.vector(scale), max(norm, 1), affordableRank(len(t.y)))
	b, m, err := project(ctx, t, &q)
	if err != nil {
		return nil, err
	}
	if q.NoiseEstimated {
		sd, err := m.estimateNoise(t)
		if err != nil {
			return nil, err
		}
		q.NoiseSD = roundedUp(sd)
	}
	q.Scale = max(q.law().Scale(), roundedUp(max(t.leastScale(), 1.01*m.leastScale())))
	post, err := m.posterior(q.Scale)
	if err != nil {
		return nil, err
	}
	if q.NormBound.Estimated {
		q.NormBound.Value = roundedUp(post.estimateNorm())
	}
	return &process{params: q, target: t, basis: b, posterior: post}, nil
}

// affordableRank limits the work on a long log, which is rows times rank².
func affordableRank(rows int) int {
	return min(max(int(math.Sqrt(3e10/float64(rows))), 256), maxRank)
}

// estimateNorm guesses a norm bound. No log can prove one.
func (p *posterior) estimateNorm() float64 { return max(2*p.norm(), 1) }

// rebuild repeats a fit from its recorded parameters, and checks that the
// estimates among them are what the logs give.
func rebuild(ctx context.Context, t *target, stated, q Params) (*process, error) {
	const tolerance = 1e-3 // for another processor's rounding
	if err := q.check(&stated, t); err != nil {
		return nil, err
	}
	b, m, err := project(ctx, t, &q)
	if err != nil {
		return nil, err
	}
	if least := m.leastScale(); q.Scale < max(least, t.leastScale()) {
		return nil, fmt.Errorf("its sub-Gaussian constant, %v, is too small to compute with", q.Scale)
	}
	if q.NoiseEstimated {
		sd, err := m.estimateNoise(t)
		if err != nil {
			return nil, err
		}
		if !(sd*(1-tolerance) <= q.NoiseSD && q.NoiseSD <= sd*(1.01+tolerance)) {
			return nil, fmt.Errorf("its noise is %v, but the logs give %.3g", q.NoiseSD, sd)
		}
	}
	post, err := m.posterior(q.Scale)
	if err != nil {
		return nil, err
	}
	if norm := post.estimateNorm(); q.NormBound.Estimated && !(q.NormBound.Value >= norm*(1-tolerance)) {
		return nil, fmt.Errorf("its norm bound is %v, but the logs give %.3g", q.NormBound.Value, norm)
	}
	return &process{params: q, target: t, basis: b, posterior: post}, nil
}

// project sums the rows' features on the recorded pivots.
func project(ctx context.Context, t *target, q *Params) (*basis, *moments, error) {
	b, err := newBasis(q.vector(q.Scale), q.Pivots)
	if err != nil {
		return nil, nil, err
	}
	m, err := b.gather(ctx, t)
	return b, m, err
}

// bound sets the band, which shares the problem's confidence with those of the
// other states.
func (g *process) bound(p *problem.Problem) error {
	norm, failure := g.params.NormBound.Value, (1-p.Confidence)/float64(len(p.States))
	radius := g.posterior.radius(norm, failure, g.target.blur, p.Method == problem.Paper)
	if !(radius <= huge) {
		return fmt.Errorf("its error bound is %v; state a kernel and a norm bound nearer the size of the data", radius)
	}
	g.band = band{radius: radius, rest: norm, norm: norm}
	return nil
}

// rounding is the margin for the arithmetic on a value of a function of the
// given norm, and for that on the point where it is taken.
func (g *process) rounding(norm float64) float64 {
	b := g.basis
	steepest := b.amplitude*(1+1/floats.Min(b.lengths)) + b.linear
	return jitter * (norm + g.posterior.norm()) * steepest * float64(len(b.lengths)+1)
}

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
