package grid

import "github.com/parapet-shield/parapet/artifact"

// A Walker goes through the state cells in order.
type Walker struct {
	Position []int

	// AtUnsafeEnd says that the cell is the nearest to some states that are
	// outside the safe set.
	AtUnsafeEnd bool

	states []artifact.Axis
	inner  int // the cells ahead that differ from this one only in their place inside the last axis
}

// WalkFrom returns a walker at a cell.
func (g *Grid) WalkFrom(cell int) *Walker {
	w := &Walker{Position: make([]int, len(g.States)), states: g.States}
	Split(g.States, cell, w.Position)
	w.look()
	return w
}

// Next moves on by one cell.
func (w *Walker) Next() {
	w.Position[len(w.Position)-1]++
	if w.inner--; w.inner < 0 {
		w.look()
	}
}

// Inside returns how many cells the walker can skip, from this one on, that are at
// no unsafe end and follow another such cell on their line.
func (w *Walker) Inside() int {
	if w.AtUnsafeEnd || w.Position[len(w.Position)-1] < 2 {
		return 0
	}
	return max(w.inner, 0)
}

// Skip moves on by at most [Walker.Inside] cells.
func (w *Walker) Skip(cells int) {
	w.Position[len(w.Position)-1] += cells
	w.inner -= cells
}

// look carries a position that has passed the end of a line, and sets the rest from it.
func (w *Walker) look() {
	last := len(w.states) - 1
	for d := last; d > 0 && w.Position[d] == w.states[d].Cells; d-- {
		w.Position[d] = 0
		w.Position[d-1]++
	}
	w.AtUnsafeEnd, w.inner = false, 0
	for d, k := range w.Position {
		if a := &w.states[d]; !a.Periodic && (k == 0 && a.Low == artifact.Unsafe || k == a.Cells-1 && a.High == artifact.Unsafe) {
			w.AtUnsafeEnd = true
		}
	}
	if k := w.Position[last]; k > 0 {
		w.inner = w.states[last].Cells - 2 - k
	}
}
