package draft

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// present returns the values that a column has.
func (c *Column) present() []float64 { return slices.DeleteFunc(slices.Clone(c.values), math.IsNaN) }

// extent returns the number of rows up to the column's last value.
func (c *Column) extent() int {
	n := len(c.values)
	for n > 0 && math.IsNaN(c.values[n-1]) {
		n--
	}
	return n
}

// smooth is a jumpiness below which a column is a smooth motion.
const smooth = 0.1

// jumpiness returns the size of the changes of a column, against its spread. It is
// about 1.4 for levels that are drawn afresh, and far less for a smooth motion.
func (c *Column) jumpiness() float64 {
	values, squares := c.present(), 0.0
	for i := 1; i < len(values); i++ {
		squares += (values[i] - values[i-1]) * (values[i] - values[i-1])
	}
	if size := math.Sqrt(squares/float64(c.Changes)) / stat.StdDev(values, nil); size < math.Inf(1) {
		return size
	}
	return 0
}

// isHeld reports whether a column stays at a level for some rows and then leaps to
// another, as a command does. A coarse sensor stays too, but moves by small steps.
func (c *Column) isHeld() bool {
	const mostChanging, leastLeap = 0.6, 0.5
	return float64(c.Changes) < mostChanging*float64(c.Values) && c.jumpiness() > leastLeap
}

// correlation returns that of two columns, or 0 if they share too few rows to tell.
func correlation(a, b *Column) float64 {
	var x, y []float64
	for row := range a.values {
		if !math.IsNaN(a.values[row]) && !math.IsNaN(b.values[row]) && sampled(row, len(a.values)) {
			x, y = append(x, a.values[row]), append(y, b.values[row])
		}
	}
	if len(x) < fewestSteps {
		return 0
	}
	return stat.Correlation(x, y, nil)
}

// follows reports whether a column stays so near another that a controller must be
// making it do so, unless the two measure one thing.
func (c *Column) follows(other *Column) bool {
	const leastCorrelation, mostApart = 0.9995, 0.02
	near := func(a, b float64) bool { return math.Abs(a-b) < mostApart*(c.Max-c.Min) }
	return near(c.Min, other.Min) && near(c.Max, other.Max) && correlation(c, other) > leastCorrelation
}

// startsRun reports whether the column of runs shows that one starts at a row.
func (l *Log) startsRun(row int) bool {
	if l.runs == nil || l.runs.values == nil || row == 0 {
		return false
	}
	change := l.runs.values[row] - l.runs.values[row-1]
	countsSteps := 2*l.runs.Changes > l.runs.Values
	return change < 0 || change > 0 && !countsSteps
}

// numbersRuns reports whether a column numbers runs, whatever it is called: it goes
// up by one now and then, and just there some other column leaps, as on a reset. A
// control that rises by stairs moves the states only afterwards.
func (l *Log) numbersRuns(c *Column) bool {
	const fewestRuns, fewestRows, leap = 3, 3, 4
	if c.Changes+1 < fewestRuns || fewestRows*c.Changes > c.Values || c.Max-c.Min != float64(c.Changes) || c.Min != math.Floor(c.Min) || !slices.IsSorted(c.values) {
		return false
	}
	return slices.ContainsFunc(l.Columns, func(other Column) bool {
		if other.values == nil || 2*other.Changes < other.Values {
			return false
		}
		var moves [2][]float64 // within runs, and between them
		for row := 1; row < l.Rows; row++ {
			if move := math.Abs(other.values[row] - other.values[row-1]); !math.IsNaN(move) && c.values[row] > c.values[row-1] {
				moves[1] = append(moves[1], move)
			} else if !math.IsNaN(move) {
				moves[0] = append(moves[0], move)
			}
		}
		return len(moves[0]) > 0 && len(moves[1]) > 0 && quantile(moves[1], 0.5) > leap*quantile(moves[0], 0.5)
	})
}

// quantile sorts some values, and returns the one that a share of them stay within.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return stat.Quantile(share, stat.Empirical, values, nil)
}
