package inequality

import (
	"context"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A checker is one worker's view of an action, and its batch of pairs.
type checker struct {
	collector
	model    *Model
	splitter image.Splitter // nil if a pair has one box
	hazard   image.Hazard   // nil if only the end of a step matters
	axes     []axis
	nest     *nest

	inHand  []pair   // the part of the collected pairs whose entries are fetched
	columns []column // by state
	list    boxList
	bounds  []float64
	parts   []interval.Interval
	scales  []float64
}

// A column holds a stretch of one state's image table.
type column struct {
	layout  image.Layout
	first   int // the stretch's first entry
	lo, hi  []float64
	rounded []int32 // by entry, into sides; -1 where not yet known
	entries []int   // by pair in hand, into the three above
	sides   sideSet
}

func newChecker(claim *Claim, action Action, model *Model, axes []axis) *checker {
	c := &checker{
		collector: collector{Claim: claim, action: action, controls: model.Grid.Controls, sensor: NewSensor(claim.Grid.States)},
		model:     model, axes: axes, nest: newNest(axes, nil),
	}
	if model.Envelope == nil {
		c.splitter, _ = model.Images.(image.Splitter)
	}
	c.hazard, _ = model.Images.(image.Hazard)
	for d := range axes {
		c.columns = append(c.columns, column{layout: image.NewLayout(model.Grid, model.Images.Depends(d))})
	}
	return c
}

// number returns a pair's number in the model.
func (c *checker) number(p pair) int { return int(p.cell)*c.model.Grid.ControlCells + int(p.control) }

func (c *checker) limit(p pair) float64 { return c.Values[p.row] + c.Beta }

// riskOnTheWay bounds the chance that a pair's step is unsafe before its end.
func (c *checker) riskOnTheWay(p pair) float64 {
	if c.hazard == nil {
		return 0
	}
	return c.hazard.Risk(c.number(p))
}

// check checks the pairs of the cells from first up to end, given the barrier by place.
func (c *checker) check(ctx context.Context, landing []float64, first, end int) (tally Tally, err error) {
	c.forgetStretches()
	memories := len(c.Values) / c.Grid.Cells
	for memory := 0; memory < memories && err == nil; memory++ {
		c.nest.reset(landing[len(landing)/memories*memory:])
		tally.Trivial += c.collect(memory, first, end)
		err = c.inParts(func() error { return c.decide(ctx, &tally) })
	}
	return tally, err
}

// decide checks the pairs in hand, and counts those that pass.
func (c *checker) decide(ctx context.Context, tally *Tally) error {
	open, err := c.sift(ctx, c.allInHand(), false)
	if err == nil && c.splitter != nil {
		open, err = c.sift(ctx, open, true)
	}
	if err != nil {
		return err
	}
	tally.Rounded += int64(len(c.inHand) - len(open))
	for _, i := range open {
		if err := c.settle(ctx, i, tally); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) allInHand() []int32 {
	all := make([]int32, len(c.inHand))
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// sift returns those of some pairs in hand that their rounded boxes do not pass.
func (c *checker) sift(ctx context.Context, pairs []int32, split bool) (open []int32, err error) {
	for len(pairs) > 0 {
		taken, err := c.fillList(pairs, split)
		if err != nil {
			return nil, err
		}
		if c.bounds, err = c.list.bounds(ctx, c.nest, c.bounds); err != nil {
			return nil, err
		}
		for k, i := range pairs[:taken] {
			switch p := c.inHand[i]; {
			case passes(c.bounds[k], c.limit(p)):
			case c.model.Envelope != nil: // the bound is exact
				return nil, c.failure(InEnvelope, p, c.bounds[k])
			default:
				open = append(open, i)
			}
		}
		pairs = pairs[taken:]
	}
	return open, nil
}

func (c *checker) failure(fault Fault, p pair, value float64) *Failure {
	return &Failure{Fault: fault, Row: int(p.row), Action: c.action, Control: int(p.output), Value: min(value, 1), Limit: c.limit(p)}
}

// inParts takes the collected pairs in hand, as many at a time as memory allows.
func (c *checker) inParts(do func() error) error {
	size := len(c.pairs)
	for rest := c.pairs; len(rest) > 0; {
		c.inHand = rest[:min(size, len(rest))]
		if fits, err := c.fetch(); err != nil {
			return err
		} else if !fits {
			size = (len(c.inHand) + 1) / 2
			continue
		}
		if err := do(); err != nil {
			return err
		}
		rest = rest[len(c.inHand):]
	}
	return nil
}

func (c *checker) forgetStretches() {
	for d := range c.columns {
		c.columns[d].lo = c.columns[d].lo[:0]
	}
}

// fetch makes each column hold the entries of the pairs in hand, unless they lie
// too far apart. A stretch grows where it can, as the same cells come again for
// each content of a shield's memory.
func (c *checker) fetch() (fits bool, err error) {
	for d := range c.columns {
		col := &c.columns[d]
		first, end := c.locate(col)
		if end-first > batchEntries {
			return false, nil
		}
		if from, to := min(first, col.first), max(end, col.first+len(col.lo)); len(col.lo) > 0 && to-from <= batchEntries {
			first, end = from, to
		}
		if size := end - first; first != col.first || size != len(col.lo) {
			col.first, col.lo, col.hi, col.rounded = first, resize(col.lo, size), resize(col.hi, size), resize(col.rounded, size)
			col.forgetRounding()
			if err := c.model.Images.Fill(d, first, col.lo, col.hi); err != nil {
				return false, err
			}
		}
		for i := range col.entries {
			col.entries[i] -= first
		}
	}
	return true, nil
}

// locate finds the entries of the pairs in hand, and returns the stretch of the
// table that holds them.
func (c *checker) locate(col *column) (first, end int) {
	col.entries = resize(col.entries, len(c.inHand))
	at, base := make([]int, len(c.axes)), 0
	for i, p := range c.inHand {
		if i == 0 || p.cell != c.inHand[i-1].cell {
			if i > 0 && p.cell == c.inHand[i-1].cell+1 && at[len(at)-1]+1 < c.axes[len(at)-1].Cells {
				at[len(at)-1]++
			} else {
				grid.Split(c.Grid.States, int(p.cell), at)
			}
			base = col.layout.Base(at)
		}
		col.entries[i] = base + col.layout.Controls[p.control]
	}
	return slices.Min(col.entries), slices.Max(col.entries) + 1
}

func (col *column) forgetRounding() {
	for e := range col.rounded {
		col.rounded[e] = -1
	}
}

// side returns the side on axis d of the one box that holds a pair's image.
func (c *checker) side(d int, i int32) problem.Interval {
	col := &c.columns[d]
	return problem.Interval{Lo: col.lo[col.entries[i]], Hi: col.hi[col.entries[i]]}
}

// smallerBoxes returns the sides of a pair's boxes, if it has several. They are
// valid until the next call.
func (c *checker) smallerBoxes(i int32) []interval.Interval {
	if c.splitter == nil {
		return nil
	}
	c.parts = c.splitter.Split(c.number(c.inHand[i]), c.parts[:0])
	return c.parts
}

// checkSide refuses a side of a pair in hand that is no interval.
func (c *checker) checkSide(d int, i int32, s problem.Interval) error {
	if s.Lo <= s.Hi {
		return nil
	}
	return fmt.Errorf("the image of %s is [%v, %v], which is no interval, at %s", c.axes[d].Name,
		s.Lo, s.Hi, grid.Describe(c.Grid.States, int(c.inHand[i].cell)))
}

// resize returns a slice of length n, in the storage of s if that is enough.
func resize[T int | int32 | float64](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
