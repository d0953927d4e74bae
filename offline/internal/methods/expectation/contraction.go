package expectation

import (
	"math"
	"slices"
)

// A contraction bounds many boxes of one family together, an axis at a time.
// Each bound is the same function of the barrier and the box's sides, whatever
// other boxes there are.
type contraction struct {
	axes   []axis
	rows   []rows
	sides  [][]uint32 // [axis][box]
	bounds []float64  // by box
	levels []level    // by axis
}

// A level is the scratch space for grouping by one axis.
type level struct {
	order  []int32  // the boxes of the current group, sorted by side
	seen   []uint32 // the sides among them
	count  []int32  // by side; all 0 between uses
	values []float64
}

// newContraction returns a contraction with room for so many boxes.
func (t *Table) newContraction(boxes int) contraction {
	n := len(t.rows)
	c := contraction{rows: t.rows, sides: make([][]uint32, n), levels: make([]level, n)}
	for d := range n {
		c.sides[d], c.levels[d].order = make([]uint32, 0, boxes), make([]int32, 0, boxes)
	}
	for d := range n - 1 {
		sides := 0
		for _, f := range t.families {
			if f.axes != nil {
				sides = max(sides, len(f.axes[d].sides))
			}
		}
		c.levels[d].count, c.levels[d].values = make([]int32, sides), make([]float64, t.rows[d].stride+overrun)
	}
	return c
}

// run writes the bound of each box in sides, and then forgets the boxes.
func (c *contraction) run(axes []axis, unrolled, bounds []float64) {
	all := &c.levels[len(c.levels)-1].order // the last axis groups nothing
	for len(*all) < len(bounds) {
		*all = append(*all, int32(len(*all)))
	}
	c.axes, c.bounds = axes, bounds
	c.contract(0, unrolled, (*all)[:len(bounds)])
	for d := range c.sides {
		c.sides[d] = c.sides[d][:0]
	}
}

// contract bounds boxes that agree on their sides before axis d, given the
// barrier with those axes already summed out.
func (c *contraction) contract(d int, values []float64, boxes []int32) {
	a, sides := &c.axes[d], c.sides[d]
	if d == len(c.axes)-1 {
		for _, box := range boxes {
			q := 1.0
			if w := a.windows[sides[box]]; w.first < w.end {
				if sum := inflate * w.along(values[w.first:]); sum < 1 {
					q = sum
				}
			}
			c.bounds[box] = q
		}
		return
	}
	l, stride := &c.levels[d], c.rows[d].stride
	l.group(boxes, sides)
	start := int32(0)
	for _, side := range l.seen {
		group := l.order[start:l.count[side]]
		start, l.count[side] = l.count[side], 0
		w := a.windows[side]
		rows := values[int(w.first)*stride:]
		if w.copies() && len(rows) >= stride+overrun {
			c.contract(d+1, rows, group)
			continue
		}
		lo, hi := c.needed(d+1, group)
		if w.first == w.end || lo >= hi {
			for _, box := range group {
				c.bounds[box] = 1
			}
			continue
		}
		w.across(l.values[lo:hi], rows[lo:], stride)
		c.contract(d+1, l.values, group)
	}
}

// needed returns the stretch of values that some boxes read along axis d.
func (c *contraction) needed(d int, boxes []int32) (lo, hi int) {
	a, sides, stride := &c.axes[d], c.sides[d], c.rows[d].stride
	first, end := int32(math.MaxInt32), int32(0)
	for _, box := range boxes {
		if w := &a.windows[sides[box]]; w.first < w.end {
			first, end = min(first, w.first), max(end, w.end)
		}
	}
	return int(min(first, end)) * stride, int(end) * stride
}

// group sorts boxes by side into order, leaving in count where each side's end.
func (l *level) group(boxes []int32, sides []uint32) {
	seen, count := l.seen[:0], l.count
	for _, box := range boxes {
		side := sides[box]
		if count[side] == 0 {
			seen = append(seen, side)
		}
		count[side]++
	}
	start := int32(0)
	for _, side := range seen {
		start, count[side] = start+count[side], start
	}
	order := slices.Grow(l.order[:0], len(boxes))[:len(boxes)]
	for _, box := range boxes {
		side := sides[box]
		order[count[side]] = box
		count[side]++
	}
	l.seen, l.order = seen, order
}
