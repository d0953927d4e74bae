package assemble

import (
	"bytes"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
)

// A setTable stores each distinct set of choices once.
type setTable struct {
	families []action.Family
	sets     []artifact.Set
	holds    []int // by set: the steps for which its controls are held, or 0
	index    map[string]int
	lastRow  []byte
	last     int
}

// of returns the number of the set of a cell's choices.
func (t *setTable) of(pairs *barrier.Pairs, cell int) int {
	row := pairs.Row(cell)
	if bytes.Equal(row, t.lastRow) {
		return t.last
	}
	number, ok := t.index[string(row)]
	if !ok {
		number = len(t.sets)
		t.index[string(row)] = number
		t.add(func(choice int) bool { return pairs.Has(cell, choice) })
	}
	t.lastRow, t.last = row, number
	return number
}

// add appends the set of the choices that has accepts.
func (t *setTable) add(has func(choice int) bool) {
	var set artifact.Set
	first, hold := 0, 0
	for _, f := range t.families {
		some := boxes(f.Grid.Controls, 0, func(control int) bool {
			return has(first+control) && (f.Zeroed == 0 || !t.covered(f, control, has))
		})
		for d, a := range t.families[0].Grid.Controls {
			if f.Zeroed.Has(d) {
				edge, _ := action.ZeroEdge(a)
				for _, box := range some {
					box.First[d], box.Last[d] = edge, edge-1
				}
			}
		}
		if len(some) > 0 && f.Steps > 1 {
			hold = f.Steps
		}
		set, first = append(set, some...), first+f.Grid.ControlCells
	}
	t.sets, t.holds = append(t.sets, set), append(t.holds, hold)
}

// covered reports whether an action with controls that are exactly 0 lies on the
// face of a whole control cell that has accepts, and so adds nothing.
func (t *setTable) covered(f action.Family, control int, has func(choice int) bool) bool {
	axes := t.families[0].Grid.Controls
	position := make([]int, len(axes))
	grid.Split(f.Grid.Controls, control, position)
	var search func(d, cell int) bool
	search = func(d, cell int) bool {
		if d == len(axes) {
			return has(cell)
		}
		cell *= axes[d].Cells
		if !f.Zeroed.Has(d) {
			return search(d+1, cell+position[d])
		}
		edge, _ := action.ZeroEdge(axes[d])
		return edge > 0 && search(d+1, cell+edge-1) || edge < axes[d].Cells && search(d+1, cell+edge)
	}
	return search(0, 0)
}

// boxes covers with disjoint boxes the control cells that has accepts, among
// those whose position on the axes before these is numbered prefix. It cuts
// along the first axis, and joins equal boxes of neighbouring slices.
func boxes(axes []artifact.Axis, prefix int, has func(control int) bool) artifact.Set {
	if len(axes) == 0 {
		if has(prefix) {
			return artifact.Set{{}}
		}
		return nil
	}
	var set artifact.Set
	for k := range axes[0].Cells {
		for _, slice := range boxes(axes[1:], prefix*axes[0].Cells+k, has) {
			continues := func(b artifact.Box) bool {
				return b.Last[0] == k-1 && slices.Equal(b.First[1:], slice.First) && slices.Equal(b.Last[1:], slice.Last)
			}
			if at := slices.IndexFunc(set, continues); at >= 0 {
				set[at].Last[0] = k
			} else {
				set = append(set, artifact.Box{First: slices.Concat([]int{k}, slice.First), Last: slices.Concat([]int{k}, slice.Last)})
			}
		}
	}
	return set
}
