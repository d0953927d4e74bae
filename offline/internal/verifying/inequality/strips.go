package inequality

import (
	"context"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A strip is stripCells neighbours on the last axis that have one rule, and so the
// same outputs. Far from danger such cells are many, and for each output one box
// around all their images passes the lowest of their limits.
//
// The pairs of a strip are held as that of its first cell, with the row of that limit.
const stripCells = 8

// takeStrip collects the strip that starts at a cell, if there is one.
func (c *collector) takeStrip(rows []uint32, cell int, pinned *position) bool {
	end := cell + stripCells
	if end > c.batch.end || rows[end-1] != rows[cell] {
		return false
	}
	if n := c.Grid.States[len(c.Grid.States)-1].Cells; cell%n+stripCells > n {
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
		c.strips = append(c.strips, pair{int32(cell - c.batch.first), output, int32(lowest), output})
	}
	for k := cell; k < end; k++ {
		c.cells = append(c.cells, int32(k-c.batch.first))
	}
	return true
}

// member returns the pair of a strip's k-th cell.
func (c *collector) member(strip pair, k int32) pair {
	return pair{strip.cell + k, strip.control, int32(c.batch.first) + strip.cell + k, strip.output}
}

// addHulls adds, for each strip, one box that holds the images of all its pairs.
func (c *checker) addHulls(strips []pair) error {
	for _, strip := range strips {
		for d := range c.columns {
			col := &c.columns[d]
			hull, e, stride := col.side(&strip), col.entry(&strip), col.layout.Strides[len(c.columns)-1]
			for k := range int32(stripCells) {
				lo, hi := col.lo[e], col.hi[e]
				if !(lo <= hi) {
					return c.noInterval(d, new(c.member(strip, k)), problem.Interval{Lo: lo, Hi: hi})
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
		for k := int32(0); c.hazard != nil && k < stripCells; k++ {
			risk = max(risk, c.riskOnTheWay(new(c.member(strip, k))))
		}
		c.list.endPair(risk)
	}
	return nil
}

// siftStrips counts the pairs of the strips that pass, and puts those of the others
// among the single pairs.
func (c *checker) siftStrips(ctx context.Context) (passed int64, err error) {
	open, err := c.sift(ctx, c.strips, c.addHulls)
	for _, strip := range open {
		for k := range int32(stripCells) {
			c.pairs = append(c.pairs, c.member(strip, k))
		}
	}
	return int64(len(c.strips)-len(open)) * stripCells, err
}
