package artifact

import (
	"errors"
	"fmt"
	"slices"
)

// size returns the number of control cells in a valid set.
func (s Set) size() int64 {
	var total int64
	for _, box := range s {
		n := int64(1)
		for d := range box.First {
			n *= int64(box.Last[d] - box.First[d] + 1)
		}
		total += n
	}
	return total
}

// check reports a set that is empty, leaves the control set or overlaps
// itself. taken is scratch space, a bit for each control cell.
func (s Set) check(controls []Control, taken []uint64) error {
	if len(s) == 0 {
		return errors.New("it is empty")
	}
	for i, box := range s {
		if len(box.First) != len(controls) || len(box.Last) != len(controls) {
			return fmt.Errorf("box %d does not have one side for each control", i)
		}
		for d, c := range controls {
			inRange := 0 <= box.First[d] && box.First[d] <= c.Cells && box.Last[d] < c.Cells
			if !inRange || box.First[d] > box.Last[d] && !c.isZero(box.First[d], box.Last[d]) {
				return fmt.Errorf("box %d spans cells %d to %d of the %d of %.40q", i, box.First[d], box.Last[d], c.Cells, c.Name)
			}
		}
	}
	if s.overlaps(controls, taken) {
		return errors.New("its boxes overlap")
	}
	return nil
}

// isZero reports whether a side is the single control 0.
func (c Control) isZero(first, last int) bool {
	return last == first-1 && c.Values == nil && !c.Periodic && c.edge(first) == 0
}

// ZeroEdges returns, for each control of a valid artifact, the cell whose lower
// edge some box has as the single control 0; or -1 if no box has.
func (a *Artifact) ZeroEdges() [MaxControls]int {
	edges := [MaxControls]int{-1, -1, -1, -1}
	for _, set := range a.Sets {
		for _, box := range set {
			for d, first := range box.First {
				if box.Last[d] < first {
					edges[d] = first
				}
			}
		}
	}
	return edges
}

func (a *Artifact) hasZeros() bool {
	edges := a.ZeroEdges()
	return slices.Max(edges[:]) >= 0
}

// checkZeros counts the single control 0 as one more cell of its axis, as the
// runtime does where it intersects sets.
func (a *Artifact) checkZeros() error {
	edges, cells := a.ZeroEdges(), int64(1)
	for d, c := range a.Controls {
		cells *= int64(c.Cells + min(edges[d]+1, 1))
	}
	switch {
	case cells > MaxControlCells:
		return fmt.Errorf("more than %d control cells, counting the single control 0 as one", MaxControlCells)
	case a.hasZeros() && a.NeedsLoop():
		return errors.New("a shield with memory cannot permit the single control 0")
	}
	return nil
}

// overlaps compares the boxes in pairs or marks their cells, whichever is less
// work. That is at most 256 steps a box, so no small file takes long to check.
func (s Set) overlaps(controls []Control, taken []uint64) bool {
	if n := int64(len(s)); n*n > 64*int64(len(taken)) {
		clear(taken)
		for _, box := range s {
			if !box.flat() && !box.mark(controls, taken, 0, 0) {
				return true
			}
		}
		return false
	}
	for i, box := range s {
		for _, other := range s[:i] {
			if box.meets(other) {
				return true
			}
		}
	}
	return false
}

// flat reports whether the box has a side that is a single control, and so no cell.
func (b Box) flat() bool {
	for d := range b.First {
		if b.Last[d] < b.First[d] {
			return true
		}
	}
	return false
}

func (b Box) meets(other Box) bool {
	for d := range b.First {
		if min(b.Last[d], other.Last[d]) < max(b.First[d], other.First[d]) {
			return false
		}
	}
	return true
}

// mark sets the bits of the box's cells that share their first d positions
// with cell, and reports whether all were clear.
func (b Box) mark(controls []Control, taken []uint64, d, cell int) bool {
	if d == len(controls) {
		word, bit := &taken[cell/64], uint64(1)<<(cell%64)
		free := *word&bit == 0
		*word |= bit
		return free
	}
	for k := b.First[d]; k <= b.Last[d]; k++ {
		if !b.mark(controls, taken, d+1, cell*controls[d].Cells+k) {
			return false
		}
	}
	return true
}
