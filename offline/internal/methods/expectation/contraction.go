package expectation

import "slices"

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
	sorted []int32  // the boxes of the current group, sorted by side
	order  []int32  // room for them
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
		l := &c.levels[d]
		l.count, l.seen, l.values = make([]int32, sides), make([]uint32, sides+1), make([]float64, t.rows[d].stride+overrun)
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
	boxes := (*all)[:len(bounds)]
	c.arrange(0, boxes)
	c.contract(0, unrolled, boxes)
	for d := range c.sides {
		c.sides[d] = c.sides[d][:0]
	}
}

// contract bounds boxes that agree on their sides before axis d, given the
// barrier with those axes already summed out. They must have been arranged for d.
func (c *contraction) contract(d int, values []float64, boxes []int32) {
	a, sides := &c.axes[d], c.sides[d]
	if d == len(c.axes)-1 {
		alongBoxes(a, values[:c.rows[d].extent], boxes, sides, c.bounds)
		return
	}
	l, stride := &c.levels[d], c.rows[d].stride
	start := int32(0)
	for _, side := range l.seen {
		group := l.sorted[start:l.count[side]]
		start, l.count[side] = l.count[side], 0
		w := a.windows[side]
		if w.first == w.end {
			for _, box := range group {
				c.bounds[box] = 1
			}
			continue
		}
		c.arrange(d+1, group)
		rows := values[int(w.first)*stride:]
		if w.copies() && len(rows) >= stride+overrun {
			c.contract(d+1, rows, group)
			continue
		}
		if lo, hi := c.needed(d+1, group); lo < hi {
			hi = min(max(hi, lo+lanes), stride) // the vector code takes no fewer
			w.across(l.values[lo:hi], rows[lo:], stride)
		}
		c.contract(d+1, l.values, group)
	}
}

// arrange groups boxes by their sides along axis d, unless that is the last.
func (c *contraction) arrange(d int, boxes []int32) {
	if d < len(c.axes)-1 {
		c.levels[d].group(boxes, c.sides[d])
	}
}

// needed returns the stretch of values that the boxes just arranged read along
// axis d.
func (c *contraction) needed(d int, boxes []int32) (lo, hi int) {
	windows, read := c.axes[d].windows, nothing
	if d < len(c.axes)-1 {
		for _, side := range c.levels[d].seen {
			read = read.with(&windows[side])
		}
	} else if extent := c.rows[d].extent; 4*len(boxes) >= extent { // finding it would cost more than it saves
		return 0, extent
	} else {
		sides := c.sides[d]
		for _, box := range boxes {
			read = read.with(&windows[sides[box]])
		}
	}
	return int(min(read.lo, read.hi)) * c.rows[d].stride, int(read.hi) * c.rows[d].stride
}

// group sorts boxes by side, leaving in count where each side's end.
func (l *level) group(boxes []int32, sides []uint32) {
	seen := l.seen[:countSides(boxes, sides, l.count, l.seen[:cap(l.seen)])]
	if l.seen, l.sorted = seen, boxes; len(seen) <= 1 {
		return
	}
	start, count := int32(0), l.count
	for _, side := range seen {
		start, count[side] = start+count[side], start
	}
	l.order = slices.Grow(l.order[:0], len(boxes))[:len(boxes)]
	scatter(boxes, sides, count, l.order)
	l.sorted = l.order
}
