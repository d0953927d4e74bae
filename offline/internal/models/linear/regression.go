package linear

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Least squares goes by QR, not by normal equations: successive readings of a
// fast log agree in most of their digits. Every column is in usual widths.
const (
	// ridge keeps a column that others repeat from making the fit singular.
	ridge = 1e-10

	// finestMiss is the least deviation that a residual is credited with. It is far
	// above the ridge, so that what a log leaves open shows as uncertain.
	finestMiss = 1e-8
)

// A table gives rows of numbers: first the features, then the targets.
type table struct {
	rows, features, targets int
	fill                    func(row int, into []float64)

	// priors has, for the first features, the residuals' deviation over that which
	// the weight is expected to have; 0 where nothing is expected.
	priors []float64
}

// triangle returns R, where the rows from first to end are QR.
func (t *table) triangle(first, end int) *mat.Dense {
	const block = 256
	width := t.features + t.targets
	r := mat.NewDense(width, width, nil)
	for ; first < end; first += block {
		rows := mat.NewDense(min(block, end-first), width, nil)
		for i := range rows.RawMatrix().Rows {
			t.fill(first+i, rows.RawRowView(i))
		}
		r = merge(r, rows)
	}
	return r
}

// merge returns the R of some matrices, stacked. They have at least as many rows
// as columns in all.
func merge(parts ...*mat.Dense) *mat.Dense {
	stack := blas64.General{Cols: parts[0].RawMatrix().Cols}
	stack.Stride = stack.Cols
	for _, part := range parts {
		stack.Rows += part.RawMatrix().Rows
		stack.Data = append(stack.Data, part.RawMatrix().Data...)
	}
	lapack64.Geqrf(stack, make([]float64, stack.Cols), make([]float64, stack.Cols), stack.Cols)
	r := mat.NewDense(stack.Cols, stack.Cols, slices.Clone(stack.Data[:stack.Cols*stack.Cols]))
	for i := range stack.Cols {
		clear(r.RawRowView(i)[:i])
	}
	return r
}

// columnsOf returns the R of some columns of a table, from the R of them all.
func columnsOf(r *mat.Dense, columns []int) *mat.Dense {
	part := mat.NewDense(r.RawMatrix().Rows, len(columns), nil)
	for i := range r.RawMatrix().Rows {
		for k, column := range columns {
			part.Set(i, k, r.At(i, column))
		}
	}
	return merge(part)
}

// A solution is the least-squares weights of each target.
type solution struct {
	weights [][]float64 // [target][feature]
	miss    []float64   // the root mean square residual, by target
	factor  blas64.Triangular
}

// solve fits the targets of a table of so many rows, from its R.
func solve(r *mat.Dense, features, rows int, priors ...float64) *solution {
	width := r.RawMatrix().Cols
	damping := mat.NewDense(features, width, nil)
	for k := range features {
		damping.Set(k, k, ridge*math.Sqrt(float64(rows)))
	}
	for k, prior := range priors {
		damping.Set(k, k, max(prior, damping.At(k, k)))
	}
	r = merge(r, damping)
	s := &solution{factor: blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: features, Stride: width, Data: r.RawMatrix().Data}}
	for target := features; target < width; target++ {
		column := mat.Col(nil, target, r)
		blas64.Trsv(blas.NoTrans, s.factor, blas64.Vector{N: features, Inc: 1, Data: column})
		s.weights = append(s.weights, column[:features])
		s.miss = append(s.miss, max(finestMiss, floats.Norm(column[features:], 2)/math.Sqrt(float64(max(rows-features, 1)))))
	}
	return s
}

// A regression is a fit to all of a table, and to all but each of its folds.
type regression struct {
	*solution
	table   *table
	without []*solution
}

func foldStart(fold, rows int) int { return int(int64(fold) * int64(rows) / thresholds.Folds) }

func regress(t *table) *regression {
	folds := make([]*mat.Dense, thresholds.Folds)
	for f := range folds {
		folds[f] = t.triangle(foldStart(f, t.rows), foldStart(f+1, t.rows))
	}
	r := &regression{solution: solve(merge(folds...), t.features, t.rows, t.priors...), table: t}
	for f := range folds {
		rest := merge(slices.Delete(slices.Clone(folds), f, f+1)...)
		r.without = append(r.without, solve(rest, t.features, t.rows, t.priors...))
	}
	return r
}

// heldOut returns, by target and row, the residual of the fit that left the
// row's fold out.
func (r *regression) heldOut() [][]float64 {
	t := r.table
	residuals, row := make([][]float64, t.targets), make([]float64, t.features+t.targets)
	for f, fit := range r.without {
		for i := foldStart(f, t.rows); i < foldStart(f+1, t.rows); i++ {
			t.fill(i, row)
			for d, weights := range fit.weights {
				residuals[d] = append(residuals[d], row[t.features+d]-floats.Dot(weights, row[:t.features]))
			}
		}
	}
	return residuals
}

// standardError returns that of a target's prediction from some features: the
// larger of what white residuals would give, and what the folds show.
func (r *regression) standardError(target int, features []float64) float64 {
	leverage := slices.Clone(features)
	blas64.Trsv(blas.Trans, r.factor, blas64.Vector{N: len(leverage), Inc: 1, Data: leverage})
	predictions := make([]float64, len(r.without))
	for f, fit := range r.without {
		predictions[f] = floats.Dot(fit.weights[target], features)
	}
	return max(r.miss[target]*floats.Norm(leverage, 2), jackknife(predictions))
}

// jackknife returns the standard error of an estimate, from those that each
// leave out a fold.
func jackknife(estimates []float64) float64 {
	n := float64(len(estimates))
	mean, sum := floats.Sum(estimates)/n, 0.0
	for _, x := range estimates {
		sum += (x - mean) * (x - mean)
	}
	return math.Sqrt(sum * (n - 1) / n)
}
