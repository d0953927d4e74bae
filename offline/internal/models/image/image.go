// Package image defines how a model hands its image boxes to the later stages.
//
// The image box of a pair holds f(x, u, d) for every x and u in the pair's
// padded cells ([grid.Span]) and every disturbance d. The step's noise is added
// to it, and only then do the ends of a range act: a box may pass a stop or an
// exit, and on a periodic state it lies on the unwrapped line. A side is read
// by the kind of its state:
//
//   - With noise, it holds every value that f takes.
//   - Without noise, it comes within [grid.Pad] of every cell that the runtime
//     can pick for a successor, and passes every end that a successor passes. It
//     may stop short of an edge that the state provably does not cross.
//   - On a discrete state, [Reached] gives the values that it stands for.
//
// A [Source] may also be a [Splitter], which a method is free to ignore, and a
// [Hazard], which it must not ignore. The bound for a pair is
//
//	Q = min(1, Risk(pair) + the largest Q of its boxes).
package image

import (
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A Source gives the image boxes of a grid, as one table of intervals for each
// state. A table has an entry for every combination of cells of the inputs that
// the state's successor depends on, the last varying fastest, so a model with
// little coupling has small tables however many pairs there are.
type Source interface {
	// Depends lists, ascending, the states and controls that index a state's table.
	Depends(state int) []int

	// Fill writes the entries from first on to lo and hi, which have one length.
	// An entry's value must not depend on the range asked for. An end may be
	// infinite, never NaN. Fill is called from many goroutines.
	Fill(state, first int, lo, hi []float64) error
}

// A Layout finds the entry of each pair in one state's table.
type Layout struct {
	Entries int

	// Pair (i, l) has entry Σ position(i)[d]*Strides[d] + Controls[l].
	Strides  []int
	Controls []int
}

// NewLayout returns the layout of a table indexed by the given inputs.
func NewLayout(g *grid.Grid, depends []int) Layout {
	strides := make([]int, len(g.Inputs))
	entries := 1
	for k := len(depends) - 1; k >= 0; k-- {
		strides[depends[k]] = entries
		entries *= g.Inputs[depends[k]].Cells
	}
	n := len(g.States)
	layout := Layout{Entries: entries, Strides: strides[:n], Controls: make([]int, g.ControlCells)}
	index := make([]int, len(g.Controls))
	for l := range layout.Controls {
		grid.Split(g.Controls, l, index)
		for d, k := range index {
			layout.Controls[l] += k * strides[n+d]
		}
	}
	return layout
}

// Base returns the part of an entry's number that the state cell at the given
// position contributes.
func (l *Layout) Base(position []int) int {
	base := 0
	for d, stride := range l.Strides {
		base += position[d] * stride
	}
	return base
}

// Everything lists all the states and controls, for a table with an entry for every pair.
func Everything(g *grid.Grid) []int {
	inputs := make([]int, len(g.States)+len(g.Controls))
	for d := range inputs {
		inputs[d] = d
	}
	return inputs
}
