package simd

import "math"

// Eliminate is one step of a Cholesky factorisation by rows. From row i of m it
// subtracts every earlier row, times that row's value in the given column, and
// divides what is left by root.
func Eliminate(m Matrix, i, column int, root float64) {
	product(m.Band(i, i+1), 1/root, -1, m.transposed().from(column, 0), m.Band(0, i))
}

// Cholesky replaces a by the lower triangular l with l*l' = a, reading only the
// upper triangle of a. It reports whether a is positive definite.
func Cholesky(a Matrix) bool {
	// A block of rows sums over the rows above it at once. Each of its rows then
	// carries its own sum on, so the blocks do not change the order of any sum.
	sums := New(tileRows, a.Cols)
	for lo := 0; lo < a.Rows; lo += tileRows {
		hi, start := min(lo+tileRows, a.Rows), lo/Lanes*Lanes
		above := sums.Band(0, hi-lo).Columns(start, a.Cols)
		above.Clear()
		product(above, 1, 1, a.transposed().from(lo, 0), a.Band(0, lo).Columns(start, a.Cols))
		for i := lo; i < hi; i++ {
			t := tile{rows: 1, depth: i - lo, scale: 1, sign: -1, a: a.transposed().from(i, lo), bStride: a.stride}
			for j := start; j < a.Cols; j += Lanes {
				t.b, t.c = a.data[lo*a.stride+j:], a.data[i*a.stride+j:]
				t.begun = (*[Lanes]float64)(sums.data[(i-lo)*sums.stride+j:])
				t.run()
			}
			row := a.Row(i)
			if !(row[i] > 0) || math.IsInf(row[i], 1) {
				return false
			}
			root := math.Sqrt(row[i])
			clear(row[:i])
			row[i] = root
			for j := i + 1; j < len(row); j++ {
				row[j] /= root
			}
		}
	}
	for lo := 0; lo < a.Rows; lo += Lanes {
		hi := min(lo+Lanes, a.Rows)
		right := a.Band(lo, hi).Columns(hi, a.Cols)
		right.TransposeTo(a.Band(hi, a.Rows).Columns(lo, hi))
		for i := lo; i < hi; i++ {
			row := a.Row(i)
			for j := i + 1; j < hi; j++ {
				a.data[j*a.stride+i] = row[j]
			}
			clear(row[i+1:])
		}
	}
	return true
}

// Solve replaces b by the solution x of l*x = b, for a lower triangular l.
func Solve(l, b Matrix) {
	a := l.plain()
	for j := 0; j < b.Cols; j += Lanes {
		x := b.Columns(j, j+Lanes)
		for lo := solveBlocks(l, x); lo < b.Rows; lo += tileRows {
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

// An Inverter is room to invert matrices of one size.
type Inverter struct{ root, inverse Matrix }

// NewInverter returns room for matrices of n rows.
func NewInverter(n int) Inverter { return Inverter{New(n, n), New(n, n)} }

// Invert returns the upper triangle of the inverse of l*l', for a lower
// triangular l. Values below the diagonal mean nothing. The next call overwrites it.
func (v Inverter) Invert(l Matrix) Matrix {
	n := l.Rows
	for j := 0; j < n; j += Lanes {
		end := min(j+Lanes, n)
		below, part := v.root.Band(j, n), v.inverse.Band(0, end).Columns(j, end)
		strip := below.Columns(j, end)
		strip.Clear()
		for i := range end - j {
			strip.Row(i)[i] = 1
		}
		Solve(l.Band(j, n).Columns(j, n), strip)
		part.Clear()
		AddTransposedProduct(part, below.Columns(0, end), strip)
	}
	return v.inverse
}
