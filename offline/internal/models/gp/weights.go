package gp

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/offline/internal/models/envelope"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

// reweighted learns the state again, with its kernel and pivots, for noise whose
// size follows an envelope. Each row is divided by its noise's size, which makes
// the noise even, as the error bound needs. So the bound widens where the noise
// is larger than usual, and narrows where it is smaller.
func (g *process) reweighted(ctx context.Context, p *problem.Problem, e *envelope.Params) (*process, error) {
	t := *g.target
	t.weights = make([]float64, len(t.y))
	z := make([]float64, len(t.z))
	for row := range t.weights {
		for d := range z {
			z[d] = t.z[d][row]
		}
		size := math.Hypot(e.ScaleAt(z), e.Drift/thresholds.DriftDeviations)
		t.weights[row] = g.params.Scale / max(size, g.params.Scale/thresholds.MostRowWeight, g.basis.leastScale(t.transitions))
	}
	t.priorRounding *= floats.Max(t.weights)
	moments, err := g.basis.gather(ctx, &t)
	if err != nil {
		return nil, err
	}
	other := &process{params: g.params, target: &t, basis: g.basis}
	other.atRows = sync.OnceValue(other.evaluateRows)
	if other.posterior, err = moments.posterior(g.params.Scale); err != nil {
		return nil, err
	}
	norm := g.params.NormBound
	if norm.Estimated {
		norm.Value = max(norm.Value, thresholds.NormFactor*other.posterior.norm())
	}
	return other, other.setBandFor(p, norm.Value)
}

// weight returns the factor on a row.
func (t *target) weight(row int) float64 {
	if t.weights == nil {
		return 1
	}
	return t.weights[row]
}
