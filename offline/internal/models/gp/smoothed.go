package gp

import (
	"context"
	"slices"
)

// Noise with a memory looks like fine structure to the likelihood, since steps
// that are near in time are near in state too. Fine structure is real only if it
// predicts other stretches of the log.

// Smoothed returns the model without any refinement of a kernel that fails to
// predict other stretches better. It is m itself if there is none.
func (m *Model) Smoothed(ctx context.Context) (*Model, error) {
	smoothed := &Model{problem: m.problem, data: m.data, sample: m.sample}
	for _, g := range m.states {
		chosen, err := g.smoothed(ctx)
		if err == nil && chosen != g {
			err = chosen.setBand(m.problem)
		}
		if err != nil {
			return nil, err
		}
		smoothed.states = append(smoothed.states, chosen)
	}
	if slices.Equal(smoothed.states, m.states) {
		return m, nil
	}
	return smoothed, nil
}

func (g *process) smoothed(ctx context.Context) (*process, error) {
	if g.unrefined == nil || !g.params.NoiseEstimated {
		return g, nil
	}
	own, err := g.missAcrossStretches(ctx)
	if err != nil {
		return nil, err
	}
	other, err := g.unrefined.missAcrossStretches(ctx)
	if err == nil && other < own {
		return g.unrefined, nil
	}
	return g, err
}

// missAcrossStretches returns the sum of the squares by which each stretch of the
// log is missed by a fit to the others.
func (g *process) missAcrossStretches(ctx context.Context) (squares float64, err error) {
	const stretches = 5
	n := len(g.target.y)
	for k := range stretches {
		lo, hi := k*n/stretches, (k+1)*n/stretches
		var others []int
		for row := range n {
			if row < lo || row >= hi {
				others = append(others, row)
			}
		}
		moments, err := g.basis.gather(ctx, g.target.onlyRows(others))
		if err != nil {
			return 0, err
		}
		fit := &process{target: g.target, basis: g.basis}
		if fit.posterior, err = moments.posterior(g.params.Scale); err != nil {
			return 0, err
		}
		for e := fit.newEvaluator(batch); lo < hi; lo += batch {
			count := e.load(g.target.sample, lo, hi)
			e.evaluate(noInput)
			for i, mean := range e.mean[:count] {
				squares += square(g.target.y[lo+i] - mean)
			}
		}
	}
	return squares, nil
}
