// Package leastsq holds the small least-squares fits that look for patterns in
// residuals. No error bound is computed with it.
package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Span is an orthonormal basis of some columns, which have one length.
type Span struct {
	basis   [][]float64
	columns int
	source  []int       // by basis vector, the column that it came from
	factor  [][]float64 // by basis vector, that column in the basis so far
}

// NewSpan returns the span of the columns. It passes over one that adds next to
// nothing to those before it.
func NewSpan(columns [][]float64) *Span {
	s := new(Span)
	for _, column := range columns {
		s = s.With(column)
	}
	return s
}

// With returns the span with one more column.
func (s *Span) With(column []float64) *Span {
	wider := &Span{slices.Clip(s.basis), s.columns + 1, slices.Clip(s.source), slices.Clip(s.factor)}
	c := slices.Clone(column)
	before := length(c)
	coordinates := s.Remove(c)
	if after := length(c); after > 1e-6*before {
		floats.Scale(1/after, c)
		wider.basis, wider.source = append(wider.basis, c), append(wider.source, s.columns)
		wider.factor = append(wider.factor, append(coordinates, after))
	}
	return wider
}

func length(x []float64) float64 { return math.Sqrt(floats.Dot(x, x)) }

// Rank returns the number of columns that were kept.
func (s *Span) Rank() int { return len(s.basis) }

// Remove takes from y its part within the span, and returns that part's
// coordinates in the basis.
func (s *Span) Remove(y []float64) []float64 {
	coordinates := make([]float64, len(s.basis))
	for k, q := range s.basis {
		coordinates[k] = floats.Dot(q, y)
		floats.AddScaled(y, -coordinates[k], q)
	}
	return coordinates
}

// Fit is Remove, but returns the weight of each column.
func (s *Span) Fit(y []float64) []float64 {
	coordinates, weights := s.Remove(y), make([]float64, s.columns)
	for k, column := range slices.Backward(s.factor) {
		w := coordinates[k] / column[k]
		weights[s.source[k]] = w
		floats.AddScaled(coordinates[:k], -w, column[:k])
	}
	return weights
}

// Leverage returns the weight of a row in its own prediction.
func (s *Span) Leverage(row int) float64 {
	sum := 0.0
	for _, q := range s.basis {
		sum += q[row] * q[row]
	}
	return sum
}

// Quadratic returns a constant, the inputs, and their products in pairs.
func Quadratic(inputs [][]float64) [][]float64 {
	n := len(inputs[0])
	columns := append([][]float64{slices.Repeat([]float64{1}, n)}, inputs...)
	for j, b := range inputs {
		for _, a := range inputs[:j+1] {
			columns = append(columns, floats.MulTo(make([]float64, n), a, b))
		}
	}
	return columns
}
