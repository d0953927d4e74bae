package gp

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/offline/internal/models/simd"
)

const (
	maxRank       = 1024
	maxCandidates = 3072

	// jitter is added to the diagonal of the pivots' correlations. It outweighs
	// the rounding of their factorisation, so that the features never explain
	// more than the kernel holds. It is added again to every remainder, for the
	// rounding of the features.
	jitter = 0x1p-40

	// batch is the number of points whose features are computed together.
	batch = 4 * simd.Lanes
)

// A basis splits a kernel as k(z, z') = φ(z)·φ(z') + rest(z, z'), where rest is
// a kernel too. The features φ are the squared-exponential part's, projected on
// the pivots, and then the linear part's, which are exact.
type basis struct {
	amplitude, linear float64
	lengths           []float64
	pivots            simd.Matrix // [pivot][input], in length scales
	root              simd.Matrix // Cholesky factor of the pivots' correlations, over the amplitude
	rank, size        int         // pivots; features
}

// newBasis returns the basis of the hyperparameters h on the given pivots.
func newBasis(h, pivots []float64) (*basis, error) {
	b := &basis{amplitude: h[amplitudeAt], linear: h[linearAt], lengths: h[lengthsAt : len(h)-1]}
	inputs := len(b.lengths)
	b.rank = len(pivots) / inputs
	b.size = b.rank + inputs + 1
	b.pivots = simd.New(b.rank, inputs)
	for j := range b.rank {
		floats.DivTo(b.pivots.Row(j), pivots[j*inputs:][:inputs], b.lengths)
	}
	points, k := b.pivots.Transposed(), simd.New(b.rank, b.rank)
	for j := range b.rank {
		simd.Gaussian(k.Row(j), points, b.pivots.Row(j))
		k.Row(j)[j] += jitter
	}
	if b.root = k; !simd.Cholesky(b.root) {
		return nil, errors.New("the kernel cannot be factored on its pivots")
	}
	for j := range b.rank {
		floats.Scale(1/b.amplitude, b.root.Row(j))
	}
	return b, nil
}

// A block is room for the features of a batch of points.
type block struct {
	z        simd.Matrix // [input][point], scaled; the caller fills it
	points   simd.Matrix // z in length scales
	features simd.Matrix // [feature][point], and a spare row
	rest     []float64   // [point]: bounds the variance that the features leave out
}

func (b *basis) newBlock(points int) *block {
	inputs := len(b.lengths)
	return &block{simd.New(inputs, points), simd.New(inputs, points), simd.New(b.size+1, points), make([]float64, points)}
}

// load copies rows from lo on to the block, as many as fit before hi, and
// returns their number.
func (k *block) load(s *sample, lo, hi int) int {
	for d, z := range s.z {
		copy(k.z.Row(d), z[lo:hi])
	}
	return min(hi-lo, k.z.Cols)
}

// noInput asks expand for the features themselves.
const noInput = -1

// expand computes the features of the block's points or, given an input, their
// second derivatives along it, with its length scale as the unit.
func (b *basis) expand(k *block, input int) {
	for d, l := range b.lengths {
		floats.ScaleTo(k.points.Row(d), 1/l, k.z.Row(d))
	}
	se, affine := k.features.Band(0, b.rank), k.features.Band(b.rank, b.size)
	for j := range b.rank {
		simd.Gaussian(se.Row(j), k.points, b.pivots.Row(j))
	}
	variance := 1.0
	if input == noInput {
		for d := range b.lengths {
			floats.ScaleTo(affine.Row(d), b.linear, k.z.Row(d))
		}
		for i := range affine.Cols {
			affine.Row(len(b.lengths))[i] = b.linear
		}
	} else {
		variance = 3
		affine.Clear()
		for j := range b.rank {
			row, centre := se.Row(j), b.pivots.At(j, input)
			for i, x := range k.points.Row(input) {
				row[i] *= math.FMA(x-centre, x-centre, -1)
			}
		}
	}
	simd.Solve(b.root, se)
	simd.Dots(k.rest, se, se)
	for i, explained := range k.rest {
		k.rest[i] = b.remainder(variance, explained)
	}
}

// remainder bounds what is left of a prior variance, given in squared
// amplitudes, once the features have explained their part.
func (b *basis) remainder(variance, explained float64) float64 {
	prior := float64(variance * b.amplitude * b.amplitude)
	return max(prior-explained, 0) + jitter*prior
}

// choosePivots runs a pivoted Cholesky factorisation of the squared-exponential
// kernel on scattered rows, until the remainder adds little to the error bound
// of a function of the given norm, or its mean falls to floor, or the
// rank reaches limit.
func (s *sample) choosePivots(ctx context.Context, h []float64, norm, floor float64, limit int) (pivots []float64) {
	amplitude, lengths, scale := h[amplitudeAt], h[lengthsAt:len(h)-1], h[len(h)-1]
	if amplitude == 0 {
		return nil
	}
	// This much at each row adds 0.2 to a factor that is rarely below 6.
	enough := max(square(0.2*scale/(norm*amplitude))/float64(len(s.steps)), floor)

	rows := s.scattered(s.shuffled(), lengths, maxCandidates)
	points, rest := simd.New(len(lengths), len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		rest[i] = 1
		for d, l := range lengths {
			points.Row(d)[i] = s.z[d][row] / l
		}
	}
	factor, centre := simd.New(64, len(rows)), make([]float64, len(lengths))
	for j := 0; j < min(limit, len(rows)) && floats.Sum(rest) > enough*float64(len(rows)) && ctx.Err() == nil; j++ {
		if j == factor.Rows {
			factor = factor.Grown(2 * j)
		}
		worst := floats.MaxIdx(rest)
		for d := range centre {
			centre[d] = points.At(d, worst)
			pivots = append(pivots, s.z[d][rows[worst]])
		}
		simd.Gaussian(factor.Row(j), points, centre)
		simd.Eliminate(factor, j, worst, math.Sqrt(rest[worst]+jitter))
		for i, v := range factor.Row(j) {
			rest[i] = max(rest[i]-v*v, 0)
		}
		rest[worst] = 0
	}
	return pivots
}
