package expectation

import (
	"math"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A Watch narrows the cells that a [Frontier] names to those in which one choice,
// the cell's policy, may read a changed cell. It keeps the lowest corner of what
// each policy reads, and marks every corner that is near enough below a change.
type Watch struct {
	*Table
	shape   []boxAxis
	corners []int32  // by cell: its corner plus 1, or 0 if it has none yet
	watched []uint16 // by cell: the choice that its corner is for
	extents []int32  // by axis: the most cells that any watched choice reads
	marks   []uint64 // a bit for each cell

	position []int
	reads    []span
	box      []stint
}

// NewWatch returns a watch, which takes its memory at the first use.
func (t *Table) NewWatch() *Watch {
	n := len(t.grid.States)
	return &Watch{
		Table: t, shape: shapeOf(t.grid), extents: make([]int32, n),
		position: make([]int, n), reads: make([]span, n), box: make([]stint, n),
	}
}

// Narrow deletes from cells some whose policy reads none of the changed cells,
// unless there are so many changes that it would not pay.
func (w *Watch) Narrow(cells, changed []int32, policy []uint16) []int32 {
	const rowsPerBound = 10
	if len(changed)<<(len(w.shape)+1) > len(cells) {
		return cells
	}
	if w.corners == nil {
		w.corners, w.watched, w.marks = make([]int32, len(policy)), make([]uint16, len(policy)), make([]uint64, len(policy)/64+1)
	}
	for _, cell := range cells {
		if w.corners[cell] == 0 || w.watched[cell] != policy[cell] {
			w.watch(int(cell), int32(policy[cell]))
		}
	}
	rows := float64(len(changed))
	for _, extent := range w.extents[:len(w.extents)-1] {
		rows *= float64(extent)
	}
	if rows > rowsPerBound*float64(len(cells)) {
		return cells
	}
	clear(w.marks)
	for _, cell := range changed {
		w.markBelow(int(cell))
	}
	left := cells[:0]
	for _, cell := range cells {
		if corner := uint32(w.corners[cell] - 1); w.marks[corner/64]>>(corner%64)&1 != 0 {
			left = append(left, cell)
		}
	}
	return left
}

// watch sets a cell's corner for a choice.
func (w *Watch) watch(cell int, choice int32) {
	grid.Split(w.grid.States, cell, w.position)
	for k := range w.families {
		if f := &w.families[k]; f.has(choice) {
			w.findReads(f, cell, int(choice-f.first))
		}
	}
	corner := 0
	for d, r := range w.reads {
		if a := w.shape[d]; r.lo < r.hi { // else the bound is 1, whatever changes
			corner += int((r.lo%a.cells+a.cells)%a.cells) * a.stride
			w.extents[d] = max(w.extents[d], min(r.hi-r.lo, a.cells))
		}
	}
	w.corners[cell], w.watched[cell] = int32(corner+1), uint16(choice)
}

// findReads sets the cells that a pair reads along each axis.
func (w *Watch) findReads(f *family, cell, control int) {
	pair := cell*f.grid.ControlCells + control
	first, end := f.split(pair)
	for d := range w.reads {
		w.reads[d] = span{math.MaxInt32, math.MinInt32}
		if f.nested != nil {
			w.reads[d].include(&w.grid.States[d], f.nested.outermost(d, w.position, pair, control))
			continue
		}
		a, rows := &f.axes[d], nothing
		if first == end {
			rows = rows.with(&a.windows[a.side.at(a.layout.Base(w.position)+a.layout.Controls[control])])
		}
		for _, side := range a.splitSides[first:end] {
			rows = rows.with(&a.windows[side])
		}
		w.includeRows(&w.reads[d], d, rows)
	}
}

// markBelow marks the corners from which a watched choice could reach a cell.
func (w *Watch) markBelow(cell int) {
	grid.Split(w.grid.States, cell, w.position)
	for d, a := range w.shape {
		end := int32(w.position[d]) + 1
		switch first := end - w.extents[d]; {
		case first >= 0:
			w.box[d] = stint{first, end - first}
		case w.grid.States[d].Periodic:
			w.box[d] = stint{first + a.cells, end - first}
		default:
			w.box[d] = stint{0, end}
		}
	}
	w.mark(0, 0)
}

// mark marks the box's cells to whose numbers the axes before d contribute offset.
func (w *Watch) mark(d, offset int) {
	a, side := w.shape[d], w.box[d]
	if d == len(w.box)-1 {
		before := side.beforeSeam(a)
		w.markRun(offset+int(side.first), int(before))
		w.markRun(offset, int(side.count-before))
		return
	}
	for k := side.first; k < side.first+side.count; k++ {
		if k < a.cells {
			w.mark(d+1, offset+int(k)*a.stride)
		} else {
			w.mark(d+1, offset+int(k-a.cells)*a.stride)
		}
	}
}

func (w *Watch) markRun(first, count int) {
	for end := first + count; first < end; first += 64 - first&63 {
		w.marks[first>>6] |= lowBits(end-first) << (first & 63)
	}
}
