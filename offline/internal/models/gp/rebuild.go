package gp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

// rebuild returns the process of recorded parameters, if they are what the
// problem states and about what the logs give. They need not be what a new fit
// gives to the last digit, since another processor rounds differently.
func rebuild(ctx context.Context, p *problem.Problem, t *target, stated, q Params) (*process, error) {
	if err := q.check(&stated, t); err != nil {
		return nil, err
	}
	stated.LeanLattice = q.LeanLattice
	enveloped := q.Envelope != nil
	q.Envelope = nil // it is checked once every state is rebuilt
	var fresh *process
	if stated.kernelEstimated() {
		var err error
		if fresh, err = fit(ctx, t, stated); err == nil && enveloped {
			fresh, err = fresh.smoothed(ctx)
		}
		if err != nil || reflect.DeepEqual(fresh.params, q) {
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
	if g.posterior, err = g.posterior.posterior(q.Scale); err != nil || fresh == nil {
		return g, err
	}
	if err := errors.Join(g.setBand(p), fresh.setBand(p)); err != nil {
		return nil, err
	}
	return g, g.asCautiousAs(fresh)
}

// asCautiousAs checks that the band holds most of another's, all over the
// ranges. The likelihood cannot tell: a smoother kernel may fit the rows nearly
// as well, and promise far more between and beyond them.
func (g *process) asCautiousAs(fresh *process) error {
	points := probePoints(g.target.axes)
	own, other := g.newEvaluator(batch), fresh.newEvaluator(batch)
	for lo := 0; lo < len(points.steps); lo += batch {
		count := own.load(points, lo, len(points.steps))
		other.load(points, lo, len(points.steps))
		own.evaluate(noInput)
		other.evaluate(noInput)
		for i := range count {
			held := g.band.halfWidth(own.variance[i], own.rest[i]) - math.Abs(own.mean[i]-other.mean[i])
			if wanted := fresh.band.halfWidth(other.variance[i], other.rest[i]); !(held >= thresholds.LeastBandShare*wanted) {
				return fmt.Errorf("its kernel is less cautious than a fitted one: at one point its error bound leaves %.3g around the fitted mean, where %.3g is due",
					max(held, 0), wanted)
			}
		}
	}
	return nil
}

// probePoints returns fixed points all over the ranges, many of them on faces,
// edges and corners.
func probePoints(axes []artifact.Axis) *sample {
	const count, overshoot = 4096, 1.25
	s, point := &sample{axes: axes, z: make([][]float64, len(axes))}, make([]float64, len(axes))
	random := rand.New(rand.NewPCG(5, 6))
	for i := range int32(count) {
		for d, a := range axes {
			point[d] = min(max(overshoot*(2*random.Float64()-1), scaled(a, a.Min)), scaled(a, a.Max))
			if a.Values != nil {
				point[d] = scaled(a, a.Values[random.IntN(len(a.Values))])
			}
		}
		s.add(i, point)
	}
	return s
}

// check compares recorded parameters with what the problem states, and the
// estimated ones with the limits of the search that should have given them.
func (q *Params) check(stated *Params, t *target) error {
	inputs := len(stated.Lengthscales)
	switch {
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
