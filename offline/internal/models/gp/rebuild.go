package gp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// rebuild returns the process of recorded parameters, if they are what the
// problem states and about what the logs give. They need not be what a new fit
// gives to the last digit, since another processor rounds differently.
func rebuild(ctx context.Context, t *target, stated, q Params) (*process, error) {
	if err := q.check(&stated, t); err != nil {
		return nil, err
	}
	var fresh *process
	if stated.kernelEstimated() {
		var err error
		if fresh, err = fit(ctx, t, stated); err != nil || reflect.DeepEqual(fresh.params, q) {
			return fresh, err
		}
	}
	g, err := estimate(ctx, t, q)
	if err != nil {
		return nil, err
	}
	if fresh != nil {
		if loss := fresh.posterior.evidence() - g.posterior.evidence(); !(loss <= 2*decisive+0.01*float64(len(t.y))) {
			return nil, fmt.Errorf("its kernel explains the logs far worse than a fitted one, by %.3g in log likelihood", loss)
		}
	}
	for _, v := range []struct {
		name                   string
		recorded, found, least float64
	}{
		{"noise", q.NoiseSD, g.params.NoiseSD, g.unrounded.noise},
		{"sub-Gaussian constant", q.Scale, g.params.Scale, 0},
		{"norm bound", q.NormBound.Value, g.params.NormBound.Value, g.unrounded.norm},
	} {
		// Rounding may move the third digit, but not to the unsafe side.
		if !(math.Abs(v.recorded-v.found) <= 0.0101*v.found && v.recorded >= 0.999*v.least) {
			return nil, fmt.Errorf("its %s is %v, but the logs give %v", v.name, v.recorded, v.found)
		}
	}
	g.params = q
	g.posterior, err = g.posterior.posterior(q.Scale)
	return g, err
}

// check compares recorded parameters with what the problem states, and the
// estimated ones with the limits of the search that should have given them.
func (q *Params) check(stated *Params, t *target) error {
	inputs := len(stated.Lengthscales)
	switch {
	case q.Envelope != nil:
		return errors.New("it has a noise envelope")
	case q.Kernel != stated.Kernel:
		return fmt.Errorf("its kernel is not %s", stated.Kernel)
	case len(q.Lengthscales) != inputs:
		return fmt.Errorf("it has %d length scales for %d inputs", len(q.Lengthscales), inputs)
	case len(q.Pivots)%inputs != 0 || len(q.Pivots) > maxRank*inputs || len(q.Pivots) > 0 && q.Amplitude.Value == 0:
		return fmt.Errorf("it cannot have %d pivot coordinates", len(q.Pivots))
	case q.NoiseEstimated != stated.NoiseEstimated || q.NoiseBound != stated.NoiseBound ||
		!q.NoiseEstimated && q.NoiseSD != stated.NoiseSD:
		return errors.New("its noise is not the problem's")
	case !(q.Scale >= q.law().Scale() && q.Scale > 0 && q.Scale <= huge):
		return fmt.Errorf("its sub-Gaussian constant, %v, does not cover the noise or is out of range", q.Scale)
	case !q.NormBound.agrees(stated.NormBound, 0, huge):
		return fmt.Errorf("its norm bound, %v, is not one that the problem allows", q.NormBound.Value)
	}
	for i, v := range q.kernel() {
		if r := t.searchRange(i); !v.agrees(*stated.kernel()[i], 0.99*r.least, 1.01*r.most) {
			return fmt.Errorf("its kernel parameter %v is not one that the problem allows", v.Value)
		}
	}
	for _, z := range q.Pivots {
		if !(math.Abs(z) <= 2*reach) {
			return fmt.Errorf("a pivot lies at %v, far outside the ranges", z)
		}
	}
	return nil
}

// agrees reports whether v is the stated value or, if none is stated, an
// estimate within limits.
func (v Value) agrees(stated Value, least, most float64) bool {
	if !stated.Estimated {
		return v == stated
	}
	return v.Estimated && least <= v.Value && v.Value <= most
}
