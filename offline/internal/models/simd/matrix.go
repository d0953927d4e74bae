// Package simd holds the dense kernels of the Gaussian processes.
//
// Every kernel is vectorised across columns and sums along the other dimension
// in one fixed order with fused multiply-adds. The assembly and its portable
// twin therefore give the same bits, on every processor. That is why gonum is
// not used here: kernel matrices are so ill conditioned that a different order
// of summation would give a verifier other image boxes than the compiler's.
package simd

// Lanes is the number of columns that the kernels work on at once. They round
// a matrix's columns up to a multiple of it.
const Lanes = 32

// A Matrix is row major. Each row has room for Pad(Cols) values.
type Matrix struct {
	Rows, Cols int
	stride     int
	data       []float64
}

// Pad rounds n up to a multiple of Lanes.
func Pad(n int) int { return (n + Lanes - 1) / Lanes * Lanes }

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	stride := Pad(cols)
	if stride > Lanes {
		stride += 8 // keeps a column out of a single set of the cache
	}
	return Matrix{rows, cols, stride, make([]float64, rows*stride)}
}

// Grown returns a new matrix with the given number of rows: those of m, which
// [New] made, and then zeros.
func (m Matrix) Grown(rows int) Matrix {
	g := New(rows, m.Cols)
	copy(g.data, m.data)
	return g
}

// Row returns row i.
func (m Matrix) Row(i int) []float64 { return m.data[i*m.stride:][:m.Cols] }

// At returns the value in row i and column j.
func (m Matrix) At(i, j int) float64 { return m.data[i*m.stride+j] }

// Band returns rows lo to hi-1, sharing their values.
func (m Matrix) Band(lo, hi int) Matrix {
	return Matrix{hi - lo, m.Cols, m.stride, m.data[min(lo*m.stride, len(m.data)):]}
}

// Columns returns columns lo to hi-1, sharing their values. Unless the result
// is only ever a product's left factor, lo must be a multiple of Lanes.
func (m Matrix) Columns(lo, hi int) Matrix {
	return Matrix{m.Rows, hi - lo, m.stride, m.data[min(lo, len(m.data)):]}
}

// Clear sets every value to 0, the padding's too.
func (m Matrix) Clear() {
	for i := range m.Rows {
		clear(m.data[i*m.stride:][:Pad(m.Cols)])
	}
}

// Transposed returns a new matrix, the transpose of m.
func (m Matrix) Transposed() Matrix {
	t := New(m.Cols, m.Rows)
	m.TransposeTo(t)
	return t
}

// TransposeTo writes the transpose of m to t.
func (m Matrix) TransposeTo(t Matrix) {
	i := 0
	for ; i+4 <= m.Rows; i += 4 {
		r0, r1, r2, r3 := m.Row(i), m.Row(i+1), m.Row(i+2), m.Row(i+3)
		for j, v := range r0 {
			to := t.data[j*t.stride+i:][:4]
			to[0], to[1], to[2], to[3] = v, r1[j], r2[j], r3[j]
		}
	}
	for ; i < m.Rows; i++ {
		for j, v := range m.Row(i) {
			t.data[j*t.stride+i] = v
		}
	}
}
