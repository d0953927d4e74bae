package simd

import "math"

// An instructionSet is a choice of kernels.
type instructionSet int

const (
	portable instructionSet = iota
	avx2
	avx512
)

// chosen is the best set that the processor has. Only tests change it.
var chosen = detect()

// A tile is the step c = scale*(c + sign*a*b) on Lanes columns of 1 or tileRows
// rows. The assembly reads these fields.
type tile struct {
	rows, depth      int
	scale, sign      float64
	a                factor
	b, c             []float64
	bStride, cStride int
	begun            *[Lanes]float64 // the sums that a tile of one row goes on from
}

// notBegun starts the sums of a tile at 0.
var notBegun [Lanes]float64

func (t *tile) runPortable() {
	for i := range t.rows {
		for j := 0; j < Lanes; j += 4 {
			s0, s1, s2, s3 := t.begun[j], t.begun[j+1], t.begun[j+2], t.begun[j+3]
			for k := range t.depth {
				a, b := t.a.data[i*t.a.down+k*t.a.across], t.b[k*t.bStride+j:][:4]
				s0, s1 = math.FMA(a, b[0], s0), math.FMA(a, b[1], s1)
				s2, s3 = math.FMA(a, b[2], s2), math.FMA(a, b[3], s3)
			}
			c := t.c[i*t.cStride+j:][:4]
			for k, sum := range [...]float64{s0, s1, s2, s3} {
				c[k] = t.scale * math.FMA(t.sign, sum, c[k])
			}
		}
	}
}

// Gaussian sets out[j] to exp(-|p - centre|²/2), where p is column j of points,
// to within 2 units in the last place of what the computed distance gives. It
// never returns less than exp(-80), which keeps later products clear of the
// slow subnormal numbers. Out must have room for Pad(points.Cols) values.
func Gaussian(out []float64, points Matrix, centre []float64) {
	gaussian(out[:Pad(points.Cols)], points.data[:(points.Rows-1)*points.stride+Pad(points.Cols)],
		points.stride, centre[:points.Rows])
}

// expTable holds the constants of the exponential, in the order of use.
var expTable = [...]float64{
	-0.5, -80, math.Log2E,
	0x1.8p52, // adding it rounds to a whole number, which ends up in the low bits
	-0x1.62e42feep-1, 0x1.62e42feep-1 - math.Ln2,
	// The Taylor series; on |r| <= ln(2)/2 the next term is below 5e-18.
	1. / 6227020800, 1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040,
	1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1, 1,
}

func gaussianPortable(out, points []float64, stride int, centre []float64) {
	t := &expTable
	for j := range out {
		square := 0.0
		for d, c := range centre {
			delta := points[d*stride+j] - c
			square = math.FMA(delta, delta, square)
		}
		x := max(square*t[0], t[1])
		shifted := math.FMA(x, t[2], t[3])
		n := shifted - t[3]
		r := math.FMA(n, t[5], math.FMA(n, t[4], x))
		sum := t[6]
		for _, c := range t[7:] {
			sum = math.FMA(sum, r, c)
		}
		out[j] = math.Float64frombits(math.Float64bits(sum) + math.Float64bits(shifted)<<52)
	}
}

// Dots sets out[j] to the dot product of column j of a and of b, which have
// one size and one stride. Out must have room for Pad(a.Cols) values.
func Dots(out []float64, a, b Matrix) {
	out = out[:Pad(a.Cols)]
	if a.Rows == 0 {
		clear(out)
		return
	}
	size := (a.Rows-1)*a.stride + len(out)
	dots(out, a.data[:size], b.data[:size], a.stride, a.Rows)
}

func dotsPortable(out, a, b []float64, stride, rows int) {
	clear(out)
	for i := range rows {
		for j, v := range a[i*stride:][:len(out)] {
			out[j] = math.FMA(v, b[i*stride+j], out[j])
		}
	}
}
