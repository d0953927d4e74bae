package ode

import "math"

// Noise follows the noise that is added to a [Set] from time to time.
//
// A step's matrix is fixed before any noise is drawn, and what it misses is in
// the step's error. So the states are the set's own plus a sum of independent
// draws with fixed weights, whose variance is known. All of this holds for as
// long as that sum stays within Reach times its Spread, since the steps' domains
// allow for no more.
type Noise struct {
	Scales []float64 // by state: the standard deviation of a draw, or its sub-Gaussian constant
	Reach  float64

	// Spread, by state, bounds that constant for the sum just after Add. If the
	// sum is then within some multiple of it, it stays within the same multiple
	// until the next Add.
	Spread []float64

	// The covariance, and the same without signs, which bounds its rounding.
	covariance, sizes, scratch [][]float64
}

// NewNoise returns the noise with these scales, of which none is added yet.
func NewNoise(scales []float64, reach float64) *Noise {
	n := len(scales)
	return &Noise{
		Scales: scales, Reach: reach, Spread: make([]float64, n),
		covariance: newMatrix(n, n), sizes: newMatrix(n, n), scratch: newMatrix(n, n),
	}
}

func (w *Noise) reset() {
	clear(w.Spread)
	for i := range w.Spread {
		clear(w.covariance[i])
		clear(w.sizes[i])
	}
}

// covarianceRoundoff bounds the covariance's error, relative to its sizes, after
// two million steps.
const covarianceRoundoff = 0x1p-26

// Add adds one draw to each state.
func (w *Noise) Add() {
	for i, scale := range w.Scales {
		w.covariance[i][i] += scale * scale
		w.sizes[i][i] += scale * scale
		w.Spread[i] = math.Sqrt(max(w.covariance[i][i], 0) + covarianceRoundoff*w.sizes[i][i])
	}
}

func (w *Noise) apply(matrix [][]float64) {
	n := len(w.Spread)
	copy(w.scratch[0], w.Spread)
	for i, row := range matrix {
		w.Spread[i] = dotSizes(row[:n], w.scratch[0]) * generous
	}
	w.transform(w.covariance, matrix, dot)
	w.transform(w.sizes, matrix, dotSizes)
}

// transform sets a symmetric c to matrix * c * the transpose of matrix.
func (w *Noise) transform(c, matrix [][]float64, product func(x, y []float64) float64) {
	n := len(c)
	for i, row := range matrix {
		for j := range n {
			w.scratch[i][j] = product(row[:n], c[j])
		}
	}
	for i, row := range matrix {
		for j := range i + 1 {
			c[i][j] = product(row[:n], w.scratch[j])
			c[j][i] = c[i][j]
		}
	}
}
