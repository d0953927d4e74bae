package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func random(rng *rand.Rand, rows, cols int) Matrix {
	m := New(rows, cols)
	for i := range rows {
		for j := range cols {
			m.Row(i)[j] = rng.NormFloat64()
		}
	}
	return m
}

func dense(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		d.SetRow(i, m.Row(i))
	}
	return d
}

// everywhere runs f with each instruction set that the processor has, checks
// that all give the same bits, and returns the result.
func everywhere(t *testing.T, f func() Matrix) *mat.Dense {
	t.Helper()
	defer func() { chosen = detect() }()
	chosen = portable
	want := dense(f())
	for chosen = avx2; chosen <= detect(); chosen++ {
		if got := dense(f()); !slices.Equal(got.RawMatrix().Data, want.RawMatrix().Data) {
			t.Errorf("instruction set %d differs from the portable twin", chosen)
		}
	}
	return want
}

func TestAlgebraMatchesGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][2]int{{1, 1}, {3, 5}, {4, 32}, {7, 33}, {33, 70}, {70, 9}} {
		n, k := size[0], size[1]
		a, b := random(rng, n, k), random(rng, n, k)
		check := func(name string, want mat.Matrix, f func() Matrix) {
			if !mat.EqualApprox(everywhere(t, f), want, 1e-10) {
				t.Errorf("%s is wrong at %d x %d", name, n, k)
			}
		}
		var outer, inner, gram, solved, back mat.Dense
		outer.Mul(dense(a), dense(b).T())
		check("AddProduct", &outer, func() Matrix {
			c := New(n, n)
			AddProduct(c, a, b.Transposed())
			return c
		})
		inner.Mul(dense(a).T(), dense(b))
		check("AddTransposedProduct", &inner, func() Matrix {
			c := New(k, k)
			AddTransposedProduct(c, a, b)
			return c
		})

		gram.Mul(dense(a), dense(a).T())
		for i := range n {
			gram.Set(i, i, gram.At(i, i)+1)
		}
		var factors mat.Cholesky
		var lower mat.TriDense
		factors.Factorize(mat.NewSymDense(n, gram.RawMatrix().Data))
		factors.LTo(&lower)
		var l Matrix
		check("Cholesky", &lower, func() Matrix {
			c := New(n, n)
			for i := range n {
				c.Row(i)[i] = 1
			}
			AddGram(c, a, a.Transposed())
			if l = c; !Cholesky(l) {
				t.Error("a positive definite matrix was refused")
			}
			return l
		})
		if solved.Solve(&lower, dense(b)) != nil || back.Solve(lower.T(), dense(b)) != nil {
			t.Fatal("gonum cannot solve")
		}
		check("Solve", &solved, func() Matrix {
			x := b.Transposed().Transposed()
			Solve(l, x)
			return x
		})
		check("SolveTransposed", &back, func() Matrix {
			x := b.Transposed().Transposed()
			SolveTransposed(l, x)
			return x
		})

		var inverse mat.Dense
		if err := inverse.Inverse(&gram); err != nil {
			t.Fatal(err)
		}
		inverter := NewInverter(n) // each use must forget the last
		check("Invert", &inverse, func() Matrix {
			x := inverter.Invert(l)
			for i := range n {
				for j := range i {
					x.Row(i)[j] = x.At(j, i)
				}
			}
			return x
		})

		products := mat.NewDense(1, k, nil)
		for j := range k {
			products.Set(0, j, mat.Dot(dense(a).ColView(j), dense(b).ColView(j)))
		}
		check("Dots", products, func() Matrix {
			sums := New(1, k)
			Dots(sums.Row(0), a, b)
			return sums
		})
	}
}

func TestCholeskyRefusesIndefinite(t *testing.T) {
	for _, corner := range []float64{4, 3, math.NaN(), math.Inf(1)} {
		a := New(2, 2)
		copy(a.Row(0), []float64{1, 2})
		a.Row(1)[1] = corner
		if Cholesky(a) {
			t.Errorf("factored [1 2; 2 %v]", corner)
		}
	}
}

func TestGaussianMatchesExp(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	points, centre := random(rng, 3, 5000), []float64{0.3, -1, 2}
	for j := range points.Cols {
		points.Row(0)[j] *= float64(j % 8)
	}
	for d, c := range centre {
		points.Row(d)[0], points.Row(d)[1] = c, 1e200
	}
	got := everywhere(t, func() Matrix {
		out := New(1, points.Cols)
		Gaussian(out.Row(0), points, centre)
		return out
	})
	for j := range points.Cols {
		square := 0.0
		for d, c := range centre {
			square = math.FMA(points.At(d, j)-c, points.At(d, j)-c, square)
		}
		if want := math.Exp(max(-square/2, -80)); !(math.Abs(got.At(0, j)-want) <= 0x1p-51*want) {
			t.Errorf("exp(-%v/2) = %v, want %v", square, got.At(0, j), want)
		}
	}
}

func TestSpansMatchSampling(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	nodes := []float64{0, 1, 2, 3, 4, 5}
	ends := [][2]float64{{-1, 9}, {0.25, 0.5}, {1, 1}, {0.75, 3.25}, {2, 4}, {4.5, 5}, {6, 7}}
	spans := NewSpans(nodes)
	for _, e := range ends {
		spans.Add(e[0], e[1])
	}
	for _, width := range []int{2, 4, 6, 32} {
		from := random(rng, 1, len(nodes)*width).Row(0)
		got := everywhere(t, func() Matrix {
			to := New(1, len(ends)*width)
			spans.Max(to.Row(0), from, width, 0, 2)
			spans.Max(to.Row(0)[2*width:], from, width, 2, len(ends))
			return to
		})
		for k, e := range ends {
			for i := range width {
				want := math.Inf(-1)
				for z := e[0]; z <= e[1]; z += 0.25 {
					within := min(max(z, 0), 5)
					node := min(int(within), 4)
					a, b := from[node*width+i], from[(node+1)*width+i]
					want = max(want, a+(within-float64(node))*(b-a))
				}
				if most := got.At(0, k*width+i); math.Abs(most-want) > 1e-14 {
					t.Errorf("width %d, over %v: %v, want %v", width, e, most, want)
				}
			}
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	const n = 256
	l, x := New(n, n), random(rand.New(rand.NewPCG(3, 3)), n, Lanes)
	for i := range n {
		l.Row(i)[i] = 1
	}
	defer func() { chosen = detect() }()
	for chosen = portable; chosen <= detect(); chosen++ {
		b.Run([]string{"portable", "avx2", "avx512"}[chosen], func(b *testing.B) {
			for b.Loop() {
				Solve(l, x)
			}
			b.ReportMetric(n*n*Lanes*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}
