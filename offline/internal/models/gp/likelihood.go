package gp

import (
	"math"
	"slices"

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

// A likelihood is the marginal likelihood of an exact Gaussian process on some
// rows. Its cost is cubic in their number.
type likelihood struct {
	y       []float64
	unit    float64     // half the state's range
	moments simd.Matrix // by row: z, then 1, then z²
	linear  simd.Matrix // the linear part's correlations

	// These are of the hyperparameters h that cost saw last. The unit is the
	// noise's standard deviation.
	h        []float64
	se, root simd.Matrix // the squared-exponential correlations; the kernel's Cholesky factor
	whitened []float64   // root⁻¹y

	points, sums simd.Matrix // scratch
	inverter     simd.Inverter
}

func (t *target) newLikelihood(rows []int) *likelihood {
	n, inputs := len(rows), len(t.z)
	f := &likelihood{
		y: make([]float64, n), unit: halfRange(t.axis), moments: simd.New(2*inputs+1, n), linear: simd.New(n, n),
		se: simd.New(n, n), root: simd.New(n, n), whitened: make([]float64, n),
		points: simd.New(inputs, n), sums: simd.New(2*inputs+1, n), inverter: simd.NewInverter(n),
	}
	for i, row := range rows {
		f.y[i], f.moments.Row(inputs)[i] = t.y[row], 1
		for d, z := range t.z {
			f.moments.Row(d)[i], f.moments.Row(inputs + 1 + d)[i] = z[row], z[row]*z[row]
		}
	}
	affine := f.moments.Band(0, inputs+1)
	simd.AddTransposedProduct(f.linear, affine, affine)
	return f
}

// cost returns the negative logarithm of the likelihood, up to a constant, or
// +Inf where it cannot be computed.
func (f *likelihood) cost(h []float64) float64 {
	f.h = h
	n, sd, lengths := len(f.y), h[len(h)-1], h[lengthsAt:len(h)-1]
	a2, c2 := square(h[amplitudeAt]/sd), square(h[linearAt]/sd)
	for d, l := range lengths {
		floats.ScaleTo(f.points.Row(d), 1/l, f.moments.Row(d))
	}
	centre := make([]float64, len(lengths))
	for i := range n {
		for d := range centre {
			centre[d] = f.points.At(d, i)
		}
		from := i / simd.Lanes * simd.Lanes
		simd.Gaussian(f.se.Row(i)[from:], f.points.Columns(from, n), centre)
		row := floats.ScaleTo(f.root.Row(i)[i:], a2, f.se.Row(i)[i:])
		floats.AddScaled(row, c2, f.linear.Row(i)[i:])
		row[0]++
		f.whitened[i] = f.y[i] / sd
	}
	if !simd.Cholesky(f.root) {
		return math.Inf(1)
	}
	substitute(f.root, f.whitened)
	cost := 0.0
	for i, w := range f.whitened {
		cost += square(w)/2 + math.Log(f.root.At(i, i)*sd/f.unit)
	}
	return cost
}

// gradient returns the derivatives of the last cost, which must be finite, by
// the logarithms of the hyperparameters.
//
// The derivative by anything is the sum of w times that of the kernel K, over the
// upper triangle, where w is K⁻¹ - αα' with half its diagonal, and α = K⁻¹y.
func (f *likelihood) gradient() []float64 {
	h, n, alpha := f.h, len(f.y), slices.Clone(f.whitened)
	sd, lengths := h[len(h)-1], h[lengthsAt:len(h)-1]
	a2, c2 := square(h[amplitudeAt]/sd), square(h[linearAt]/sd)
	for i := n - 1; i >= 0; i-- {
		alpha[i] /= f.root.At(i, i)
		floats.AddScaled(alpha[:i], -alpha[i], f.root.Row(i)[:i])
	}
	gradient, w := make([]float64, len(h)), f.inverter.Invert(f.root)
	for i := range n {
		clear(w.Row(i)[i/simd.Lanes*simd.Lanes : i])
		row := w.Row(i)[i:]
		floats.AddScaled(row, -alpha[i], alpha[i:])
		gradient[len(h)-1] += row[0]
		row[0] /= 2
		gradient[linearAt] += 2 * c2 * floats.Dot(row, f.linear.Row(i)[i:])
		floats.Mul(row, f.se.Row(i)[i:])
	}
	f.sums.Clear()
	for j := 0; j < n; j += simd.Lanes {
		end := min(j+simd.Lanes, n)
		simd.AddProduct(f.sums.Columns(j, end), f.moments, w.Band(0, end).Columns(j, end))
	}
	plain := f.sums.Row(len(lengths))
	gradient[amplitudeAt] = 2 * a2 * floats.Sum(plain)
	for d, l := range lengths {
		squares := len(lengths) + 1 + d
		distances := floats.Dot(plain, f.moments.Row(squares)) - 2*floats.Dot(f.sums.Row(d), f.moments.Row(d)) + floats.Sum(f.sums.Row(squares))
		gradient[lengthsAt+d] = a2 * distances / (l * l)
	}
	return gradient
}

func square(x float64) float64 { return x * x }
