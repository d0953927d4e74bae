package inequality

import (
	"context"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A run is runCells neighbours on the last axis that have one rule, and so the
// same outputs. Far from danger such cells are many, and for each output one box
// around all their images passes the lowest of their limits.
//
// The pairs of a run are held as that of its first cell, with the row of that limit.
const runCells = 8

// takeRun collects the run that starts at a cell, if there is one.
func (c *collector) takeRun(rows []uint32, cell int, pinned *position) bool {
	end := cell + runCells
	if end > c.batch.end || rows[end-1] != rows[cell] {
		return false
	}
	if n := c.Grid.States[len(c.Grid.States)-1].Cells; cell%n+runCells > n {
		return false
	}
	lowest := cell
	for k := cell; k < end; k++ {
		if rows[k] != rows[cell] || c.ended(k) || c.trivial(k) {
			return false
		}
		if c.Values[k] < c.Values[lowest] {
			lowest = k
		}
	}
	c.findOutputs(rows, cell, pinned)
	for _, output := range c.outputs {
		c.runs = append(c.runs, pair{int32(cell - c.batch.first), output, int32(lowest), output})
	}
	for k := cell; k < end; k++ {
		c.cells = append(c.cells, int32(k-c.batch.first))
	}
	return true
}

// member returns the pair of a run's k-th cell.
func (c *collector) member(run pair, k int32) pair {
	return pair{run.cell + k, run.control, int32(c.batch.first) + run.cell + k, run.output}
}

// addHulls adds, for each run, one box that holds the images of all its pairs.
func (c *checker) addHulls(runs []pair) error {
	for _, run := range runs {
		for d := range c.columns {
			col := &c.columns[d]
			hull, e, stride := col.side(&run), col.entry(&run), col.layout.Strides[len(c.columns)-1]
			for k := range int32(runCells) {
				lo, hi := col.lo[e], col.hi[e]
				if !(lo <= hi) {
					return c.noInterval(d, new(c.member(run, k)), problem.Interval{Lo: lo, Hi: hi})
				}
				if lo < hull.Lo {
					hull.Lo = lo
				}
				if hi > hull.Hi {
					hull.Hi = hi
				}
				e += stride
			}
			c.list.sides[d] = append(c.list.sides[d], col.sides.number(hull))
		}
		risk := 0.0
		for k := int32(0); c.hazard != nil && k < runCells; k++ {
			risk = max(risk, c.riskOnTheWay(new(c.member(run, k))))
		}
		c.list.endPair(risk)
	}
	return nil
}

// siftRuns counts the pairs of the runs that pass, and puts those of the others
// among the single pairs.
func (c *checker) siftRuns(ctx context.Context) (passed int64, err error) {
	open, err := c.sift(ctx, c.runs, c.addHulls)
	for _, run := range open {
		for k := range int32(runCells) {
			c.pairs = append(c.pairs, c.member(run, k))
		}
	}
	return int64(len(c.runs)-len(open)) * runCells, err
}
