package gp

import (
	"context"
	"math"
	"sync"

	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

const (
	// usualNorm stands in for a norm bound that is not yet estimated.
	usualNorm = 10

	// decisive is the difference in log likelihood that settles a choice
	// between two kernels.
	decisive = 10
)

// fit learns a state, estimating whatever is not stated.
func fit(ctx context.Context, t *target, stated Params) (*process, error) {
	q := stated.clone()
	scale, err := t.fitKernel(ctx, &q)
	if err != nil {
		return nil, err
	}
	g, err := fitWith(ctx, t, q, scale)
	if err != nil || !q.kernelEstimated() || !g.needsRicherKernel() {
		return g, err
	}
	other, err := fitWith(ctx, t, t.refine(ctx, g.params), g.params.Scale)
	if err == nil && other.posterior.evidence() > g.posterior.evidence()+decisive {
		g, other.unrefined = other, g
	}
	return g, ctx.Err()
}

// needsRicherKernel reports whether the whole log asks for a richer kernel. Under the
// right one, the mean's squared norm is near its degrees of freedom.
func (g *process) needsRicherKernel() bool {
	if square(g.posterior.norm()) > 2*g.posterior.freedom()+20 {
		return true
	}
	_, found := g.worstPatch(g.atRows().residuals, make([]float64, len(g.target.y)))
	return found
}

// fitWith learns with the kernel of q. Scale guesses the sub-Gaussian constant.
func fitWith(ctx context.Context, t *target, q Params, scale float64) (*process, error) {
	norm := q.NormBound.Value
	if q.NormBound.Estimated {
		norm = usualNorm
	}
	floor := 2 * jitter
	if q.LeanLattice {
		floor = jitter
	}
	q.Pivots = t.choosePivots(ctx, q.vector(scale), max(norm, 1), floor, affordableRank(len(t.y)))
	return estimate(ctx, t, q)
}

// estimate completes the parameters, given their kernel and their pivots.
func estimate(ctx context.Context, t *target, q Params) (*process, error) {
	b, err := newBasis(q.vector(0), q.Pivots)
	if err != nil {
		return nil, err
	}
	m, err := b.gather(ctx, t)
	if err != nil {
		return nil, err
	}
	g := &process{target: t, basis: b}
	g.atRows = sync.OnceValue(g.evaluateRows)
	floor := roundedUp(max(t.leastScale(), b.leastScale(t.transitions)))
	if q.NoiseEstimated {
		sd, err := m.estimateNoise(t.spread, floor)
		if err != nil {
			return nil, err
		}
		g.unrounded.noise = max(sd, t.leastScale()/100)
		q.NoiseSD = roundedUp(g.unrounded.noise)
	}
	q.Scale = max(q.law().Scale(), floor)
	if g.posterior, err = m.posterior(q.Scale); err != nil {
		return nil, err
	}
	if q.NormBound.Estimated {
		g.unrounded.norm = max(thresholds.NormFactor*g.posterior.norm(), thresholds.LeastNorm) // a guess: no log can prove one
		q.NormBound.Value = roundedUp(g.unrounded.norm)
	}
	g.params = q
	return g, nil
}

// affordableRank limits the work on a long log, which is rows times rank².
func affordableRank(rows int) int {
	return min(max(int(math.Sqrt(1e11/float64(rows))), 256), maxRank)
}
