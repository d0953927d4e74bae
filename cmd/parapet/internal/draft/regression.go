package draft

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// mostFitted is the most rows that a guess is made from.
const mostFitted = 6000

// A regression holds all that least squares needs of some columns: the sums of
// their products, once each is scaled to a mean of 0 and a variance of 1.
type regression struct {
	products       mat.SymDense
	rows           int
	means, spreads []float64 // by column, before the scaling
}

// newRegression takes its rows side by side, and changes them.
func newRegression(rows []float64, columns int) *regression {
	r := &regression{rows: len(rows) / columns}
	m, column := mat.NewDense(r.rows, columns, rows), make([]float64, r.rows)
	for c := range columns {
		mean, sd := stat.MeanStdDev(mat.Col(column, c, m), nil)
		r.means, r.spreads = append(r.means, mean), append(r.spreads, sd)
		for i, x := range column {
			if column[i] = (x - mean) / sd; math.IsNaN(column[i]) || math.IsInf(column[i], 0) {
				column[i] = 0
			}
		}
		m.SetCol(c, column)
	}
	r.products.SymOuterK(1, m.T())
	return r
}

// exact is the share of a variance below which a miss is only rounding.
const exact = 1e-9

// miss returns the share of one column's variance that some others leave
// unexplained. It allows for what so many columns would explain by chance.
func (r *regression) miss(target int, by []int) float64 {
	n := float64(r.rows)
	if len(by) == 0 {
		return 1
	}
	var normal mat.SymDense
	normal.SubsetSym(&r.products, by)
	moments := mat.NewVecDense(len(by), nil)
	for i, c := range by {
		normal.SetSym(i, i, normal.At(i, i)+exact*n) // columns may repeat each other
		moments.SetVec(i, r.products.At(c, target))
	}
	var factors mat.Cholesky
	var weights mat.VecDense
	if !factors.Factorize(&normal) || factors.SolveVecTo(&weights, moments) != nil {
		return 1
	}
	left := r.products.At(target, target) - mat.Dot(&weights, moments)
	return max(left, 0)/max(n-1-float64(len(by)), 1) + 100*exact
}

// span returns the whole numbers from one up to, but without, another.
func span(from, to int) (numbers []int) {
	for i := from; i < to; i++ {
		numbers = append(numbers, i)
	}
	return numbers
}

// byChance returns the share by which some regressors that explain nothing may still
// lower a miss: four standard deviations of it.
func byChance(regressors, rows int) float64 {
	return 4 * math.Sqrt(2*float64(regressors)) / float64(rows)
}
