package inequality

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

type pair struct{ cell, control int32 }

// A checker is one worker's view of a claim, and its batch of pairs.
type checker struct {
	*Claim
	axes []axis
	nest *nest

	collected    []pair
	pairs        []pair   // the part of them in hand
	columns      []column // by state
	order, spare []int32  // indexes into pairs
}

// A column holds one side of the image box of each pair of a batch.
type column struct {
	layout  image.Layout
	entries []int // by pair, into the three below
	lo, hi  []float64
	rounded []int32 // into sides and spreads; -1 where no pair has the entry
	sides   []problem.Interval
	spreads []*spread
}

func newChecker(claim *Claim, axes []axis) *checker {
	c := &checker{Claim: claim, axes: axes, nest: newNest(axes, claim.Values)}
	for d := range axes {
		c.columns = append(c.columns, column{layout: image.NewLayout(c.Grid, c.Images.Depends(d))})
	}
	return c
}

func (c *checker) limit(p pair) float64 { return c.Values[p.cell] + c.Beta }

// batch checks the pairs of the cells from first up to end.
func (c *checker) batch(ctx context.Context, first, end int) (Tally, error) {
	tally := Tally{Trivial: c.collect(first, end)}
	size := len(c.collected)
	for rest := c.collected; len(rest) > 0; {
		c.pairs = rest[:min(size, len(rest))]
		if fits, err := c.load(); err != nil {
			return tally, err
		} else if !fits {
			size = (len(c.pairs) + 1) / 2
			continue
		}
		if err := c.decide(ctx, &tally); err != nil {
			return tally, err
		}
		rest = rest[len(c.pairs):]
	}
	return tally, nil
}

// load fills the columns for the pairs in hand, unless they are several and
// would take too much memory.
func (c *checker) load() (fits bool, err error) {
	pieces := 0
	for d := range c.columns {
		first, size := c.locate(d)
		if size > batchEntries {
			return false, nil
		}
		if err := c.fill(d, first, size); err != nil {
			return false, err
		}
		pieces += len(c.columns[d].sides) * 2 * c.axes[d].crossings()
		if pieces > batchPieces && len(c.pairs) > 1 {
			return false, nil
		}
	}
	for d := range c.columns {
		col := &c.columns[d]
		clear(col.spreads)
		col.spreads = col.spreads[:0]
		for _, side := range col.sides {
			col.spreads = append(col.spreads, c.axes[d].spread(side))
		}
	}
	return true, nil
}

// decide checks the pairs in hand, and counts those that pass.
func (c *checker) decide(ctx context.Context, tally *Tally) error {
	c.group()
	var left []int32
	for k, i := range c.order {
		if k%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for d := range c.columns {
			col := &c.columns[d]
			c.nest.set(d, col.spreads[col.rounded[col.entries[i]]])
		}
		if passes(c.nest.bound(), c.limit(c.pairs[i])) {
			tally.Rounded++
		} else {
			left = append(left, i)
		}
	}
	slices.Sort(left)
	box := make(problem.Box, len(c.axes))
	for _, i := range left {
		if err := ctx.Err(); err != nil {
			return err
		}
		for d := range box {
			box[d] = c.side(d, c.columns[d].entries[i])
		}
		if err := c.settle(ctx, c.pairs[i], box, tally); err != nil {
			return err
		}
	}
	return nil
}

// collect lists, in order, the pairs that the shield can output in some cells.
// It leaves out, and counts, those whose limit no expectation can exceed.
func (c *checker) collect(first, end int) (trivial int64) {
	c.collected = c.collected[:0]
	var controls []int32
	for cell := first; cell < end; cell++ {
		if cell == first || c.Shield.Cells[cell] != c.Shield.Cells[cell-1] {
			rule := c.Shield.Rules[c.Shield.Cells[cell]]
			controls = controls[:0]
			for _, box := range slices.Concat(c.Shield.Sets[rule.Set], c.Shield.Sets[rule.Recovery]) {
				controls = c.appendCells(controls, box, 0, 0)
			}
			slices.Sort(controls)
			controls = slices.Compact(controls)
		}
		switch b := c.Values[cell]; {
		case c.Grid.Avoided[cell]:
		case 1-max(b, c.Beta) <= min(b, c.Beta): // exact wherever it can hold
			trivial += int64(len(controls))
		default:
			for _, control := range controls {
				c.collected = append(c.collected, pair{int32(cell), control})
			}
		}
	}
	return trivial
}

// appendCells appends the control cells of a box whose axes before d are at prefix.
func (c *checker) appendCells(cells []int32, box artifact.Box, d, prefix int) []int32 {
	if d == len(box.First) {
		return append(cells, int32(prefix))
	}
	for k := box.First[d]; k <= box.Last[d]; k++ {
		cells = c.appendCells(cells, box, d+1, prefix*c.Grid.Controls[d].Cells+k)
	}
	return cells
}

// locate finds the pairs' entries in the image table of state d, and returns the
// stretch of the table that holds them.
func (c *checker) locate(d int) (first, size int) {
	col := &c.columns[d]
	col.entries = resize(col.entries, len(c.pairs))
	position, base := make([]int, len(c.axes)), 0
	for i, p := range c.pairs {
		if i == 0 || p.cell != c.pairs[i-1].cell {
			grid.Split(c.Grid.States, int(p.cell), position)
			base = col.layout.Base(position)
		}
		col.entries[i] = base + col.layout.Controls[p.control]
	}
	first = slices.Min(col.entries)
	return first, slices.Max(col.entries) - first + 1
}

// fill fetches that stretch, and rounds the pairs' sides.
func (c *checker) fill(d, first, size int) error {
	col := &c.columns[d]
	col.lo, col.hi, col.rounded = resize(col.lo, size), resize(col.hi, size), resize(col.rounded, size)
	if err := c.Images.Fill(d, first, col.lo, col.hi); err != nil {
		return err
	}
	for e := range col.rounded {
		col.rounded[e] = -1
	}
	col.sides = col.sides[:0]
	known := map[[2]uint64]int32{}
	for i := range col.entries {
		col.entries[i] -= first
		e := col.entries[i]
		if col.rounded[e] >= 0 {
			continue
		}
		if ordered := col.lo[e] <= col.hi[e]; !ordered {
			return fmt.Errorf("the image of %s is [%v, %v], which is no interval, at %s", c.axes[d].Name,
				col.lo[e], col.hi[e], grid.Describe(c.Grid.States, int(c.pairs[i].cell)))
		}
		side := c.axes[d].round(c.side(d, e))
		key := [2]uint64{math.Float64bits(side.Lo), math.Float64bits(side.Hi)}
		index, ok := known[key]
		if !ok {
			index = int32(len(col.sides))
			known[key] = index
			col.sides = append(col.sides, side)
		}
		col.rounded[e] = index
	}
	return nil
}

// side returns an entry of column d, confined.
func (c *checker) side(d, entry int) problem.Interval {
	return c.axes[d].confine(problem.Interval{Lo: c.columns[d].lo[entry], Hi: c.columns[d].hi[entry]})
}

// group orders the pairs so that those with the same rounded sides on the
// leading axes are together, and share the nest's partial results. It is a
// counting sort on each axis, from the last.
func (c *checker) group() {
	c.order, c.spare = resize(c.order, len(c.pairs)), resize(c.spare, len(c.pairs))
	for i := range c.order {
		c.order[i] = int32(i)
	}
	for _, col := range slices.Backward(c.columns[:len(c.columns)-1]) {
		next := make([]int32, len(col.spreads)+1)
		for _, e := range col.entries {
			next[col.rounded[e]+1]++
		}
		for k := range col.spreads {
			next[k+1] += next[k]
		}
		for _, i := range c.order {
			k := col.rounded[col.entries[i]]
			c.spare[next[k]] = i
			next[k]++
		}
		c.order, c.spare = c.spare, c.order
	}
}

// resize returns a slice of length n, in the storage of s if that is enough.
func resize[T int | int32 | float64](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
