package gp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/offline/internal/models/simd"
)

// A hyperparameter vector holds these, then the length scales, then the noise's
// standard deviation.
const (
	amplitudeAt = iota
	linearAt
	lengthsAt
)

// A likelihood returns the negative logarithm of a marginal likelihood, up to a
// constant, and sets gradient to its derivatives by the logarithms of the
// hyperparameters h. It returns +Inf where it cannot be computed.
type likelihood func(h, gradient []float64) float64

// exactLikelihood returns the likelihood of an exact Gaussian process on some
// rows. Its cost is cubic in their number.
func (t *target) exactLikelihood(rows []int) likelihood {
	n, inputs := len(rows), len(t.z)
	affine, squares := simd.New(inputs+1, n), simd.New(inputs, n) // z and 1; z²
	y := make([]float64, n)
	for i, row := range rows {
		y[i], affine.Row(inputs)[i] = t.y[row], 1
		for d, z := range t.z {
			affine.Row(d)[i], squares.Row(d)[i] = z[row], z[row]*z[row]
		}
	}
	linear, se, k := simd.New(n, n), simd.New(n, n), simd.New(n, n)
	simd.AddTransposedProduct(linear, affine, affine)
	points, centre, weights := simd.New(inputs, n), make([]float64, inputs), simd.New(n, 1)

	return func(h, gradient []float64) float64 {
		// The unit is the noise's standard deviation.
		clear(gradient)
		sd, lengths := h[len(h)-1], h[lengthsAt:len(h)-1]
		a2, c2 := square(h[amplitudeAt]/sd), square(h[linearAt]/sd)
		for d, l := range lengths {
			floats.ScaleTo(points.Row(d), 1/l, affine.Row(d))
		}
		for i := range n {
			for d := range centre {
				centre[d] = points.At(d, i)
			}
			from := i / simd.Lanes * simd.Lanes
			simd.Gaussian(se.Row(i)[from:], points.Columns(from, n), centre)
			row := floats.ScaleTo(k.Row(i)[from:], a2, se.Row(i)[from:])
			floats.AddScaled(row, c2, linear.Row(i)[from:])
			k.Row(i)[i]++
			weights.Row(i)[0] = y[i] / sd
		}
		root, ok := simd.Cholesky(k)
		if !ok {
			return math.Inf(1)
		}
		simd.Solve(root, weights)
		cost := 0.0
		for i := range n {
			cost += square(weights.At(i, 0))/2 + math.Log(root.At(i, i)*sd/halfRange(t.axis))
		}
		simd.SolveTransposed(root, weights)

		// The derivative by anything is the sum of w times that of K, over the
		// upper triangle, where w is K⁻¹ - weights·weights' with half its diagonal.
		inverse, alpha := simd.Inverse(root), weights.Transposed().Row(0)
		for i := range n {
			w := inverse.Row(i)[i:]
			floats.AddScaled(w, -alpha[i], alpha[i:])
			gradient[len(h)-1] += w[0]
			w[0] /= 2
			gradient[linearAt] += 2 * c2 * floats.Dot(w, linear.Row(i)[i:])
			floats.Mul(w, se.Row(i)[i:])
			sum := floats.Sum(w)
			gradient[amplitudeAt] += 2 * a2 * sum
			for d, l := range lengths {
				z := affine.Row(d)[i:]
				distances := z[0]*z[0]*sum - 2*z[0]*floats.Dot(w, z) + floats.Dot(w, squares.Row(d)[i:])
				gradient[lengthsAt+d] += a2 * distances / (l * l)
			}
		}
		return cost
	}
}

func square(x float64) float64 { return x * x }
