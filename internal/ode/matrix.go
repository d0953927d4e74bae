package ode

import "math"

func newMatrix(rows, columns int) [][]float64 {
	m, all := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = all[i*columns : (i+1)*columns]
	}
	return m
}

// addTimes adds factor*y[k] to each x[k].
func addTimes(x []float64, factor float64, y []float64) {
	for k, b := range y[:len(x)] {
		x[k] += factor * b
	}
}

// dot returns the sum of x[k]*y[k] over x.
func dot(x, y []float64) (sum float64) {
	for k, a := range x {
		sum += a * y[k]
	}
	return sum
}

// dotSizes returns the sum of |x[k]|*y[k] over x.
func dotSizes(x, y []float64) (sum float64) {
	for k, a := range x {
		sum += math.Abs(a) * y[k]
	}
	return sum
}
