package draft

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	mostLags       = 8
	slowBlock      = 6 // rows
	mostRegressors = 120
	mostCompared   = 24 // columns
)

// An influence says, by [from][to], how much the past of one column adds to the
// prediction of another, beyond the past of all the rest. It is the logarithm of
// the ratio of the variances that are left, less what chance would give.
type influence [][]float64

// measureInfluence works on the means of blocks of rows, of which long ones show slow
// effects. It returns zeros where the rows are too few, or the columns too many.
func (l *Log) measureInfluence(columns []*Column, block int) influence {
	n := len(columns)
	in := make(influence, n)
	for from := range in {
		in[from] = make([]float64, n)
	}
	if n < 2 || n > mostCompared {
		return in
	}
	const rowsPerRegressor = 6
	lags := min(mostLags, mostRegressors/n, l.Rows/block/(rowsPerRegressor*n))
	windows := l.windows(columns, lags, block)
	width := n * (lags + 1)
	if lags == 0 || len(windows)/width < rowsPerRegressor/2*n*lags {
		return in
	}
	r := newRegression(windows, width)
	// Blocks overlap, and so count for fewer rows.
	counted := min(r.rows, l.Rows/block)
	chance := float64(lags)*(1/float64(counted)-1/float64(r.rows)) + byChance(lags, counted)
	for to := range n {
		past := span(n, width)
		full := r.miss(to, past)
		for from := range n {
			if from != to {
				others := slices.DeleteFunc(slices.Clone(past), func(c int) bool { return c%n == from })
				in[from][to] = max(0, math.Log(r.miss(to, others)/full)-chance)
			}
		}
	}
	return in
}

// windows returns rows of the columns' sums over the last block, the one before, and
// so on. It leaves out those that lack a value or span two runs, and takes the rest evenly.
func (l *Log) windows(columns []*Column, lags, block int) (windows []float64) {
	whole := 0 // rows of this run so far that have every value
	for row := range l.Rows {
		if l.startsRun(row) {
			whole = 0
		}
		if whole++; slices.ContainsFunc(columns, func(c *Column) bool { return math.IsNaN(c.values[row]) }) {
			whole = 0
		}
		if whole < (lags+1)*block || !sampled(row, l.Rows) {
			continue
		}
		for lag := range lags + 1 {
			for _, c := range columns {
				end := row - lag*block + 1
				windows = append(windows, floats.Sum(c.values[end-block:end]))
			}
		}
	}
	return windows
}

// sampled picks about mostFitted of some rows, in step with no pattern of theirs.
func sampled(row, rows int) bool {
	_, share := math.Modf(float64(row) * math.Phi)
	return share*float64(rows) < mostFitted
}

// or returns the larger of two influences, pair by pair.
func (in influence) or(other influence) influence {
	larger := make(influence, len(in))
	for from, row := range in {
		for to, x := range row {
			larger[from] = append(larger[from], max(x, other[from][to]))
		}
	}
	return larger
}

// out returns how much a column drives the others, and in how much they drive it.
func (in influence) out(c int) (sum float64) {
	for _, x := range in[c] {
		sum += x
	}
	return sum
}

func (in influence) in(c int) (sum float64) {
	for _, row := range in {
		sum += row[c]
	}
	return sum
}

// total returns how much all columns drive each other.
func (in influence) total() (sum float64) {
	for c := range in {
		sum += in.out(c)
	}
	return sum
}

// groups returns the number of groups of columns that bear on each other, and on
// none outside. A column that bears on none is no group.
func (in influence) groups() (count int) {
	const weakest = 0.02
	seen := make([]bool, len(in))
	var visit func(c int) int
	visit = func(c int) int {
		size := 1
		seen[c] = true
		for other := range in {
			if !seen[other] && in[c][other]+in[other][c] > weakest {
				size += visit(other)
			}
		}
		return size
	}
	for c := range in {
		if !seen[c] && visit(c) > 1 {
			count++
		}
	}
	return count
}
