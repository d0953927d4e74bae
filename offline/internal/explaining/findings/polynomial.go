package findings

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A polynomial has at most this many terms, and this many steps to each, unless
// the linear terms alone take more.
const (
	mostTerms    = 36
	stepsPerTerm = 12
)

// fitPolynomials stands in for the learner, at a small part of its cost. It fits
// each state's increment by least squares.
func fitPolynomials(p *problem.Problem, data *logs.Transitions) []fit {
	n := data.Len()
	basis := orthonormal(monomials(p, data))
	leverage := make([]float64, n)
	for _, q := range basis {
		for i, x := range q {
			leverage[i] += x * x
		}
	}
	fits := make([]fit, len(p.States))
	for d, s := range p.States {
		y, sd := make([]float64, n), make([]float64, n)
		for i := range y {
			y[i] = axes.Difference(&s.Axis, data.Next[d][i], data.Inputs[d][i])
		}
		removeSpan(y, basis)
		level := floats.Norm(y, 2) / math.Sqrt(float64(n-len(basis)))
		scale := max(level, 1e-4*(s.Max-s.Min))
		for i, h := range leverage {
			others := max(1-h, 1e-9)
			y[i], sd[i] = y[i]/others, scale*math.Sqrt(h/others)
		}
		fits[d] = fit{residual: y, sd: sd, law: noise.New(level, 0), scale: scale}
	}
	return fits
}

// monomials returns, by step, the products of the inputs up to the highest
// degree that the steps afford.
func monomials(p *problem.Problem, data *logs.Transitions) [][]float64 {
	var inputs [][]float64
	for d, a := range p.Inputs() {
		z := wrappedColumn(a, data.Inputs[d])
		if mean, sd := stat.MeanStdDev(z, nil); sd > 1e-9*math.Abs(mean) {
			standard := make([]float64, len(z))
			for i, x := range z {
				standard[i] = (x - mean) / sd
			}
			inputs = append(inputs, standard)
		}
	}
	terms := [][]float64{slices.Repeat([]float64{1}, data.Len())}
	last := []int{0} // by term, the highest input in it
	for degree, from := 1, 0; len(inputs) > 0; degree++ {
		to := len(terms)
		if degree > 1 && to*(len(inputs)+degree)/degree > min(mostTerms, data.Len()/stepsPerTerm) {
			break
		}
		for t := from; t < to; t++ {
			for d := last[t]; d < len(inputs); d++ {
				terms, last = append(terms, floats.MulTo(make([]float64, data.Len()), terms[t], inputs[d])), append(last, d)
			}
		}
		from = to
	}
	return terms
}

// orthonormal turns columns into a basis of their span.
func orthonormal(columns [][]float64) (basis [][]float64) {
	for _, c := range columns {
		before := floats.Norm(c, 2)
		removeSpan(c, basis)
		if after := floats.Norm(c, 2); after > 1e-6*before {
			floats.Scale(1/after, c)
			basis = append(basis, c)
		}
	}
	return basis
}

func removeSpan(y []float64, basis [][]float64) {
	for _, q := range basis {
		floats.AddScaled(y, -floats.Dot(q, y), q)
	}
}
