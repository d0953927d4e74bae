package expectation

import (
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// inflate covers the rounding of the weights and sums, which is below a
// relative 1e-11, and leaves the slack that a verifier is promised.
const inflate = 1 + 2*barrier.Inflation

// A batch is the pairs that a worker bounds together.
type batch struct {
	*Table

	places  []int32   // in the sweep's list, of the cells with pairs in the batch
	cells   []int32   // those cells
	ends    []int32   // where each cell's pairs end
	choices []int32   // by pair
	bounds  []float64 // by pair

	contraction contraction
	owners      []int32   // by box of the contraction: its pair
	boxBounds   []float64 // and its bound

	byControl       []uint32 // the sides that the cells of a line share
	position, bases []int    // by axis, for the cell at hand
	scanner         scanner
}

// newBatch returns a batch with room for so many pairs.
func (t *Table) newBatch(pairs int) *batch {
	n := len(t.rows)
	room := func() []int32 { return make([]int32, 0, pairs) }
	return &batch{
		Table: t, places: room(), cells: room(), ends: room(), choices: room(), bounds: make([]float64, pairs),
		contraction: t.newContraction(pairs), position: make([]int, n), bases: make([]int, n), scanner: newScanner(t.grid),
	}
}

// add puts some pairs of cells[k] in the batch.
func (b *batch) add(cells []int32, k int, pick Pick) {
	start := len(b.choices)
	if b.choices = pick(int(cells[k]), b.choices); len(b.choices) > start {
		b.places, b.cells, b.ends = append(b.places, int32(k)), append(b.cells, cells[k]), append(b.ends, int32(len(b.choices)))
	}
}

// flush bounds the batch's pairs, hands them over cell by cell, and empties it.
// It returns the work, in bounds formed.
func (b *batch) flush(values, unrolled []float64, ceiling func(k int) float64, use Use) (spent int64) {
	b.bounds = slices.Grow(b.bounds[:0], len(b.choices))[:len(b.choices)]
	for k := range b.families {
		switch f := &b.families[k]; {
		case f.nested != nil:
			spent += b.boundNested(f, values, ceiling)
		case len(b.families) == 1 && f.hazard == nil && f.splits == nil:
			b.boundPlain(f, unrolled)
		default:
			b.boundBoxes(f, unrolled)
		}
	}
	start := int32(0)
	for k, end := range b.ends {
		use(int(b.places[k]), b.choices[start:end], b.bounds[start:end])
		start = end
	}
	spent += int64(len(b.choices))
	b.places, b.cells, b.ends, b.choices = b.places[:0], b.cells[:0], b.ends[:0], b.choices[:0]
	return spent
}

// moveTo sets the position to that of the batch's cell k, and returns where the
// cell's pairs start and end.
func (b *batch) moveTo(k int) (start, end int32) {
	if k > 0 {
		start = b.ends[k-1]
	}
	grid.Split(b.grid.States, int(b.cells[k]), b.position)
	return start, b.ends[k]
}

// boundPlain is boundBoxes for the common table, in which a pair is just one box.
func (b *batch) boundPlain(f *family, unrolled []float64) {
	c := &b.contraction
	for d := range f.axes {
		c.sides[d] = slices.Grow(c.sides[d], len(b.choices))[:len(b.choices)]
	}
	last := len(f.axes) - 1
	for k := 0; k < len(b.cells); {
		// The cells that follow on the same line along the last axis need no position.
		start, _ := b.moveTo(k)
		first, n := b.cells[k], 1
		lineEnd := first + int32(f.axes[last].Cells-b.position[last])
		for k+n < len(b.cells) && first < b.cells[k+n] && b.cells[k+n] < lineEnd {
			n++
		}
		cells, ends := b.cells[k:k+n], b.ends[k:k+n]
		for d := range f.axes {
			a := &f.axes[d]
			base, stride := a.layout.Base(b.position), a.layout.Strides[last]
			if a.sharedByLines() {
				b.listShared(a, c.sides[d][start:ends[n-1]], b.choices[start:], base)
			} else {
				listEntries(c.sides[d], b.choices, start, cells, ends, base-int(first)*stride, stride, a.layout.Controls)
			}
		}
		k += n
	}
	for d := range f.axes {
		if a := &f.axes[d]; !a.sharedByLines() {
			a.side.gather(c.sides[d])
		}
	}
	c.run(f.axes, unrolled, b.bounds)
}

// sharedByLines reports whether the cells of a line all have the same entries.
func (a *axis) sharedByLines() bool { return a.layout.Strides[len(a.layout.Strides)-1] == 0 }

// listShared writes the sides for some choices in cells that share their entries.
func (b *batch) listShared(a *axis, sides []uint32, choices []int32, base int) {
	controls, choices := a.layout.Controls, choices[:len(sides)]
	if len(sides) < 2*len(controls) {
		for k, choice := range choices {
			sides[k] = a.side.at(base + controls[choice])
		}
		return
	}
	byControl := b.byControl[:0]
	for _, offset := range controls {
		byControl = append(byControl, a.side.at(base+offset))
	}
	for k, choice := range choices {
		sides[k] = byControl[choice]
	}
	b.byControl = byControl
}

// listEntries writes the table's entry for each pair of some cells, from pair
// at on. That of a cell and a choice is base + cell*stride + offsets[choice].
// Inlined, its loop would run short of registers.
//
//go:noinline
func listEntries(entries []uint32, choices []int32, at int32, cells, ends []int32, base, stride int, offsets []int) {
	for k, cell := range cells {
		own := base + int(cell)*stride
		some := choices[at:ends[k]]
		out := entries[at:][:len(some)]
		for l, choice := range some {
			out[l] = uint32(own + offsets[choice])
		}
		at = ends[k]
	}
}

// boundBoxes gives each of a family's pairs the risk of its path plus the
// largest bound of its boxes.
func (b *batch) boundBoxes(f *family, unrolled []float64) {
	b.owners = b.owners[:0]
	for k := range b.cells {
		start, end := b.moveTo(k)
		for d := range f.axes {
			b.bases[d] = f.axes[d].layout.Base(b.position)
		}
		for at := start; at < end; at++ {
			if pair, control, open := b.begin(f, k, at); open {
				b.addBoxes(f, at, pair, control)
			}
		}
	}
	b.boxBounds = slices.Grow(b.boxBounds[:0], len(b.owners))[:len(b.owners)]
	b.contraction.run(f.axes, unrolled, b.boxBounds)
	highest := 0.0
	for box, at := range b.owners {
		if highest = larger(highest, b.boxBounds[box]); box+1 == len(b.owners) || b.owners[box+1] != at {
			b.bounds[at], highest = min(b.bounds[at]+highest, 1), 0
		}
	}
}

// begin gives a pair of the batch's cell k the risk of its path, if it is one of the
// family's. It reports whether the pair's boxes are still to be bounded.
func (b *batch) begin(f *family, k int, at int32) (pair, control int, open bool) {
	if !f.has(b.choices[at]) {
		return 0, 0, false
	}
	control = int(b.choices[at] - f.first)
	pair = int(b.cells[k])*f.grid.ControlCells + control
	b.bounds[at] = f.pathRisk(pair)
	return pair, control, b.bounds[at] < 1
}

// addBoxes puts the boxes of a pair of the cell at hand in the contraction.
func (b *batch) addBoxes(f *family, at int32, pair, control int) {
	sides := b.contraction.sides
	first, end := f.split(pair)
	if first == end {
		for d := range f.axes {
			a := &f.axes[d]
			sides[d] = append(sides[d], a.side.at(b.bases[d]+a.layout.Controls[control]))
		}
		b.owners = append(b.owners, at)
		return
	}
	for d := range f.axes {
		sides[d] = append(sides[d], f.axes[d].splitSides[first:end]...)
	}
	for range end - first {
		b.owners = append(b.owners, at)
	}
}

// boundNested bounds a family's pairs by their nested boxes, and returns the
// work that this took beyond one bound a pair.
func (b *batch) boundNested(f *family, values []float64, ceiling func(k int) float64) int64 {
	const readsPerBound = 24
	b.scanner.values, b.scanner.reads = values, 0
	for k := range b.cells {
		start, end := b.moveTo(k)
		for at := start; at < end; at++ {
			if pair, control, open := b.begin(f, k, at); open {
				q := f.nested.bound(&b.scanner, b.position, pair, control, ceiling(int(b.places[k]))-b.bounds[at])
				b.bounds[at] = min(b.bounds[at]+inflate*q, 1)
			}
		}
	}
	return b.scanner.reads / readsPerBound
}

// pathRisk bounds the chance that a pair's step is unsafe before it ends.
func (f *family) pathRisk(pair int) float64 {
	if f.hazard == nil {
		return 0
	}
	if risk := inflate * f.hazard.Risk(pair); risk < 1 {
		return risk
	}
	return 1
}
