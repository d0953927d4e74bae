package simd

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
	t := tile{depth: b.Rows, scale: scale, sign: sign, a: a, bStride: b.stride, cStride: c.stride, begun: &notBegun}
	for j := 0; j < c.Cols; j += Lanes {
		t.b, t.rows = b.data[min(j, len(b.data)):], tileRows
		for i := 0; i < c.Rows; i += t.rows {
			if c.Rows-i < tileRows {
				t.rows = 1
			}
			t.a.data, t.c = a.data[min(i*a.down, len(a.data)):], c.data[i*c.stride+j:]
			t.run()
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
