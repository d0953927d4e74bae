package expectation

import (
	"math"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// inflate covers the rounding of the weights and sums, which is below a
// relative 1e-11, and leaves the slack that a verifier is promised.
const inflate = 1 + 2*barrier.Inflation

// A batch bounds many pairs together. Each bound is the same function of the
// barrier and the pair's sides, whatever else is in the batch.
type batch struct {
	*Table

	places   []int32    // in the sweep's list, of the cells with pairs in the batch
	ends     []int32    // where each cell's pairs end
	controls []int32    // by pair
	sides    [][]uint32 // [axis][pair]
	bounds   []float64  // by pair

	position []int
	levels   []level // by axis
}

// A level is the scratch space for grouping by one axis.
type level struct {
	order  []int32  // the pairs of the current group, sorted by side
	seen   []uint32 // the sides among them
	count  []int32  // by side; all 0 between uses
	values []float64
}

// newBatch returns a batch with room for so many pairs.
func (t *Table) newBatch(pairs int) *batch {
	n := len(t.axes)
	room := func() []int32 { return make([]int32, 0, pairs) }
	b := &batch{
		Table: t, places: room(), ends: room(), controls: room(), sides: make([][]uint32, n), bounds: make([]float64, pairs),
		position: make([]int, n), levels: make([]level, n),
	}
	for d := range n {
		b.sides[d], b.levels[d].order = make([]uint32, 0, pairs), room()
	}
	for d := range n - 1 {
		b.levels[d].count = make([]int32, len(t.axes[d].sides))
		b.levels[d].values = make([]float64, t.axes[d].stride+overrun)
	}
	return b
}

// add puts some pairs of cells[k] in the batch.
func (b *batch) add(cells []int32, k int, pick Pick) {
	cell, start := cells[k], len(b.controls)
	b.controls = pick(int(cell), b.controls)
	picked := b.controls[start:]
	if len(picked) == 0 {
		return
	}
	if last := len(b.position) - 1; start > 0 && cells[b.places[len(b.places)-1]] == cell-1 && b.position[last]+1 < b.axes[last].Cells {
		b.position[last]++
	} else {
		grid.Split(b.grid.States, int(cell), b.position)
	}
	b.places, b.ends = append(b.places, int32(k)), append(b.ends, int32(len(b.controls)))
	for d := range b.axes {
		a := &b.axes[d]
		side, offsets := a.side[a.layout.Base(b.position):], a.layout.Controls
		sides := b.sides[d]
		for _, control := range picked {
			sides = append(sides, side[offsets[control]])
		}
		b.sides[d] = sides
	}
}

// flush bounds the batch's pairs, hands them over cell by cell, and empties it.
func (b *batch) flush(values []float64, use Use) {
	n := len(b.controls)
	all := &b.levels[len(b.levels)-1].order // the last axis groups nothing
	for len(*all) < n {
		*all = append(*all, int32(len(*all)))
	}
	b.contract(0, values, (*all)[:n])
	start := int32(0)
	for k, end := range b.ends {
		use(int(b.places[k]), b.controls[start:end], b.bounds[start:end])
		start = end
	}
	b.places, b.ends, b.controls = b.places[:0], b.ends[:0], b.controls[:0]
	for d := range b.sides {
		b.sides[d] = b.sides[d][:0]
	}
}

// contract bounds pairs that agree on their sides before axis d, given the
// barrier with those axes already summed out.
func (b *batch) contract(d int, values []float64, pairs []int32) {
	a, sides := &b.axes[d], b.sides[d]
	if d == len(b.axes)-1 {
		for _, pair := range pairs {
			q := 1.0
			if w := a.windows[sides[pair]]; w.first < w.end {
				if sum := inflate * w.along(values[w.first:]); sum < 1 {
					q = sum
				}
			}
			b.bounds[pair] = q
		}
		return
	}
	l := &b.levels[d]
	l.group(pairs, sides)
	start := int32(0)
	for _, side := range l.seen {
		group := l.order[start:l.count[side]]
		start, l.count[side] = l.count[side], 0
		w := a.windows[side]
		lo, hi := b.needed(d+1, group)
		if w.first == w.end || lo >= hi {
			for _, pair := range group {
				b.bounds[pair] = 1
			}
			continue
		}
		acrossRows(l.values[lo:hi], values[int(w.first)*a.stride+lo:], a.stride, w.weights)
		b.contract(d+1, l.values, group)
	}
}

// needed returns the stretch of values that some pairs read along axis d.
func (b *batch) needed(d int, pairs []int32) (lo, hi int) {
	a, sides := &b.axes[d], b.sides[d]
	first, end := int32(math.MaxInt32), int32(0)
	for _, pair := range pairs {
		if w := &a.windows[sides[pair]]; w.first < w.end {
			first, end = min(first, w.first), max(end, w.end)
		}
	}
	return int(min(first, end)) * a.stride, int(end) * a.stride
}

// group sorts pairs by side into order, leaving in count where each side's end.
func (l *level) group(pairs []int32, sides []uint32) {
	seen, count := l.seen[:0], l.count
	for _, pair := range pairs {
		side := sides[pair]
		if count[side] == 0 {
			seen = append(seen, side)
		}
		count[side]++
	}
	start := int32(0)
	for _, side := range seen {
		start, count[side] = start+count[side], start
	}
	order := l.order[:len(pairs)]
	for _, pair := range pairs {
		side := sides[pair]
		order[count[side]] = pair
		count[side]++
	}
	l.seen, l.order = seen, order
}
