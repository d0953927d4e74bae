package simd

import "math"

// tileRows is the number of rows of a full tile.
const tileRows = 4

// A factor is the left factor of a product: value (i, k) is data[i*down+k*across].
type factor struct {
	data         []float64
	down, across int
}

func (m Matrix) plain() factor      { return factor{m.data, m.stride, 1} }
func (m Matrix) transposed() factor { return factor{m.data, 1, m.stride} }

func (f factor) from(i, k int) factor {
	f.data = f.data[min(i*f.down+k*f.across, len(f.data)):]
	return f
}

// product sets c to scale*(c + sign*a*b).
func product(c Matrix, scale, sign float64, a factor, b Matrix) {
	for j := 0; j < c.Cols; j += Lanes {
		strip := b.data[min(j, len(b.data)):]
		for i := 0; i < c.Rows; {
			t := tile{
				rows: tileRows, depth: b.Rows, scale: scale, sign: sign,
				a: a.from(i, 0), b: strip, bStride: b.stride, c: c.data[i*c.stride+j:], cStride: c.stride,
			}
			if c.Rows-i < tileRows {
				t.rows = 1
			}
			t.run()
			i += t.rows
		}
	}
}

// AddProduct adds a*b to c.
func AddProduct(c, a, b Matrix) { product(c, 1, 1, a.plain(), b) }

// AddTransposedProduct adds a'*b to c.
func AddTransposedProduct(c, a, b Matrix) { product(c, 1, 1, a.transposed(), b) }

// AddGram adds a*a' to the upper triangle of c, given a and its transpose. It
// also adds to some values below the diagonal.
func AddGram(c, a, transpose Matrix) {
	for j := 0; j < c.Cols; j += Lanes {
		end := min(j+Lanes, c.Cols)
		AddProduct(c.Band(0, end).Columns(j, end), a, transpose.Columns(j, end))
	}
}

// Eliminate is one step of a Cholesky factorisation by rows. From row i of m it
// subtracts every earlier row, times that row's value in the given column, and
// divides what is left by root.
func Eliminate(m Matrix, i, column int, root float64) {
	product(m.Band(i, i+1), 1/root, -1, m.transposed().from(column, 0), m.Band(0, i))
}

// Cholesky returns the lower triangular l with l*l' = a, reading the upper
// triangle of a and destroying it. It reports whether a is positive definite.
func Cholesky(a Matrix) (l Matrix, ok bool) {
	for i := range a.Rows {
		start := i / Lanes * Lanes
		Eliminate(a.Columns(start, a.Cols), i, i-start, 1)
		row := a.Row(i)
		if !(row[i] > 0) || math.IsInf(row[i], 1) {
			return Matrix{}, false
		}
		root := math.Sqrt(row[i])
		clear(row[:i])
		row[i] = root
		for j := i + 1; j < len(row); j++ {
			row[j] /= root
		}
	}
	return a.Transposed(), true
}

// Solve replaces b by the solution x of l*x = b, for a lower triangular l.
func Solve(l, b Matrix) {
	a := l.plain()
	for j := 0; j < b.Cols; j += Lanes {
		x := b.Columns(j, j+Lanes)
		for lo := 0; lo < b.Rows; lo += tileRows {
			hi := min(lo+tileRows, b.Rows)
			product(x.Band(lo, hi), 1, -1, a.from(lo, 0), x.Band(0, lo))
			for i := lo; i < hi; i++ {
				product(x.Band(i, i+1), 1/l.At(i, i), -1, a.from(i, lo), x.Band(lo, i))
			}
		}
	}
}

// SolveTransposed replaces b by the solution x of l'*x = b.
func SolveTransposed(l, b Matrix) {
	a := l.transposed()
	for hi := b.Rows; hi > 0; hi -= tileRows {
		lo := max(hi-tileRows, 0)
		product(b.Band(lo, hi), 1, -1, a.from(lo, hi), b.Band(hi, b.Rows))
		for i := hi - 1; i >= lo; i-- {
			product(b.Band(i, i+1), 1/l.At(i, i), -1, a.from(i, i+1), b.Band(i+1, hi))
		}
	}
}

// Inverse returns the upper triangle of the inverse of l*l', for a lower
// triangular l. Values below the diagonal mean nothing.
func Inverse(l Matrix) Matrix {
	n := l.Rows
	root, inverse := New(n, n), New(n, n)
	for i := range n {
		root.Row(i)[i] = 1
	}
	for j := 0; j < n; j += Lanes {
		end := min(j+Lanes, n)
		below := root.Band(j, n)
		Solve(l.Band(j, n).Columns(j, n), below.Columns(j, end))
		AddTransposedProduct(inverse.Band(0, end).Columns(j, end), below.Columns(0, end), below.Columns(j, end))
	}
	return inverse
}
