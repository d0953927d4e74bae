package gp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/parapet-shield/parapet/offline/internal/models/simd"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

const (
	// sumError is the margin for the rounding of a long sum or a factorisation,
	// relative to the size of its terms: 128 units in the last place. Like jitter,
	// it is well above the rounding seen in practice, but no worst-case proof.
	sumError = 0x1p-46

	// maxPrecisionError is the most that this margin may change the posterior precision.
	maxPrecisionError = 0.02
)

// Moments are all that the posterior needs of the rows. With Φ their features:
type moments struct {
	gram  simd.Matrix // the upper triangle of [Φ y]'[Φ y]
	rest  float64     // bounds the trace of the remainder's kernel matrix
	rows  int
	trace float64 // of Φ'Φ
}

// gather sums over all the rows. The order of the sum depends on their number
// alone.
func (b *basis) gather(ctx context.Context, t *target) (*moments, error) {
	const maxShards = 8
	n := len(t.y)
	chunk := max(8, (n/batch+maxShards)/maxShards) * batch
	shards := make([]moments, (n+chunk-1)/chunk)
	err := work.For(ctx, n, chunk, func(_, lo, hi int) error {
		m, k := &shards[lo/chunk], b.newBlock(batch)
		m.gram = simd.New(b.size+1, b.size+1)
		transpose := simd.New(batch, b.size+1)
		for ; lo < hi && ctx.Err() == nil; lo += batch {
			count := k.load(t.sample, lo, hi)
			b.expand(k, noInput)
			copy(k.features.Row(b.size), t.y[lo:hi])
			if t.weights != nil {
				weights := t.weights[lo : lo+count]
				for i := range b.size + 1 {
					floats.Mul(k.features.Row(i)[:count], weights)
				}
				floats.Mul(k.rest[:count], weights)
				floats.Mul(k.rest[:count], weights)
			}
			k.features.TransposeTo(transpose)
			simd.AddGram(m.gram, k.features.Columns(0, count), transpose.Band(0, count))
			m.rest += floats.Sum(k.rest[:count])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	m := &shards[0]
	for _, shard := range shards[1:] {
		m.rest += shard.rest
		for i := range m.gram.Rows {
			floats.Add(m.gram.Row(i), shard.gram.Row(i))
		}
	}
	for i := range b.size {
		m.trace += m.gram.At(i, i)
	}
	return &moments{m.gram, m.rest, n, m.trace}, nil
}

// leastScale returns a sub-Gaussian constant at which the rounding of a
// posterior on this many rows stays within maxPrecisionError. It does not depend on where
// the rows lie: the error bound needs a constant that is fixed before the log.
func (b *basis) leastScale(rows int) float64 {
	variance := square(b.amplitude) + square(b.linear)*(1+reach*reach*float64(len(b.lengths)))
	return math.Sqrt(sumError * float64(rows) * variance / maxPrecisionError)
}

// A posterior is the distribution of the features' weights, given the rows: its
// precision is A = I + Φ'Φ/scale².
type posterior struct {
	*moments
	scale   float64
	root    simd.Matrix // the Cholesky factor of A
	weights []float64   // the mean
	logDet  float64     // of A
}

func (m *moments) posterior(scale float64) (*posterior, error) {
	size := m.gram.Rows - 1
	root, x := simd.New(size, size), simd.New(size, 1)
	for i := range size {
		floats.ScaleTo(root.Row(i), 1/square(scale), m.gram.Row(i)[:size])
		root.Row(i)[i]++
		x.Row(i)[0] = m.gram.At(i, size) / square(scale)
	}
	if !simd.Cholesky(root) {
		return nil, errors.New("the posterior cannot be factored; state a kernel nearer the size of the data")
	}
	simd.Solve(root, x)
	simd.SolveTransposed(root, x)
	p := &posterior{moments: m, scale: scale, root: root, weights: x.Transposed().Row(0)}
	for i := range size {
		p.logDet += 2 * math.Log(root.At(i, i))
	}
	return p, nil
}

// norm bounds the RKHS norm of the posterior mean.
func (p *posterior) norm() float64 { return floats.Norm(p.weights, 2) }

// squares returns y'y.
func (m *moments) squares() float64 { return m.gram.At(m.gram.Rows-1, m.gram.Rows-1) }

// misfit returns y'(ΦΦ' + scale² I)⁻¹y.
func (p *posterior) misfit() float64 {
	left := p.squares()
	for i, w := range p.weights {
		left -= w * p.gram.At(i, len(p.weights))
	}
	return left / square(p.scale)
}

// evidence bounds the log marginal likelihood of all the rows from below, up to
// a constant. The bound is close where the features leave little out.
func (p *posterior) evidence() float64 {
	return -(p.misfit()+p.logDet+p.rest/square(p.scale))/2 - float64(p.rows)*math.Log(p.scale)
}

// covariance returns the upper triangle of A⁻¹.
func (p *posterior) covariance() simd.Matrix { return simd.NewInverter(p.root.Rows).Invert(p.root) }

// freedom returns the effective number of parameters.
func (p *posterior) freedom() float64 {
	inverse, sum := p.covariance(), 0.0
	for i := range inverse.Rows {
		sum += 1 - inverse.At(i, i)
	}
	return sum
}

// noiseInNorm returns about the most that noise adds to the norm of the mean.
// The weights' noise has covariance A⁻¹ - A⁻², whose eigenvalues are at most 1/4.
func (p *posterior) noiseInNorm() float64 {
	inverse, variance := p.covariance(), 0.0
	for i := range inverse.Rows {
		row := inverse.Row(i)[i:]
		variance += row[0] + square(row[0]) - 2*floats.Dot(row, row)
	}
	return math.Sqrt(max(variance, 0)) + 1.5
}

// radius bounds |θ - weights| in the norm of A, where θ are the true weights of
// a function whose RKHS norm is at most norm. It fails with probability at most
// failure, even for rows from a closed loop and pivots chosen among them.
// PriorRounding bounds the norm of any error in y.
//
// With all the kernel's features, Ville's inequality bounds |θ - Φ'w/s²| in the
// norm of A⁻¹ by sqrt(norm² + log det A + 2 ln(1/failure)); the additive form
// bounds its two terms apart. Dropping features only lowers that norm. What they
// add to y has length at most norm·sqrt(rest), and moves the weights by at most
// that over s. They add at most rest/s² to the log determinant.
func (p *posterior) radius(norm, failure, priorRounding float64, additive bool) float64 {
	s := p.scale
	drift := sumError * (p.trace/square(s) + float64(len(p.weights))) // bounds the error of A, which is at least I
	gain := p.logDet + p.rest/square(s) - float64(len(p.weights))*math.Log1p(-drift)
	exponent := gain - 2*math.Log(failure)
	alpha := math.Sqrt(square(norm) + exponent)
	if additive {
		alpha = norm + math.Sqrt(exponent)
	}
	dropped := (norm*math.Sqrt(p.rest) + priorRounding) / s
	rounding := drift*p.norm() + sumError*(math.Sqrt(p.trace)/s+1)*math.Sqrt(p.squares())/s
	return (alpha + dropped + rounding) * (1 + drift)
}

// estimateNoise returns the upper end of a one-sided 95% confidence interval
// for the standard deviation of Gaussian noise, from the residuals of all rows.
// It starts from a guess, and fits with no sub-Gaussian constant below floor.
func (m *moments) estimateNoise(guess, floor float64) (float64, error) {
	const leastFreedom = 4
	sd, left := guess, 0.0
	for range 12 {
		scale := max(sd, floor)
		p, err := m.posterior(scale)
		if err != nil {
			return 0, err
		}
		if left = float64(m.rows) - p.freedom(); left < leastFreedom {
			return 0, fmt.Errorf("%d transitions are too few to estimate its noise; log more, or state the noise", m.rows)
		}
		previous := sd
		sd = scale * math.Sqrt(max(p.misfit()-square(p.norm()), 0)/left)
		if math.Abs(sd-previous) <= 0.002*scale {
			break
		}
	}
	return sd * math.Sqrt(left/distuv.ChiSquared{K: left}.Quantile(1-thresholds.NoiseConfidence)), nil
}
