package barrier

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A Menu lists the choices of each cell. They come in tiers, one for each length
// of action; tier 0 has the single steps.
type Menu struct {
	cells, choices int
	tiers          [][]int32
	all            []int32 // the tiers, joined

	// With a largest step, the choices of tier 0 depend on the slots.
	blockCells int
	byBlock    []*slewed
}

// slewed are the control cells within a largest step of every output in some
// control cell, and those within a step of some output.
type slewed struct{ dependable, offered []int32 }

// Menu returns the task's menu.
func (t Task) Menu() *Menu {
	m := &Menu{cells: t.Grid.Cells}
	steps := 0
	for _, f := range t.Families() {
		if f.Steps != steps {
			m.tiers, steps = append(m.tiers, nil), f.Steps
		}
		for range f.Grid.ControlCells {
			tier := &m.tiers[len(m.tiers)-1]
			*tier = append(*tier, int32(m.choices))
			m.choices++
		}
	}
	m.all = slices.Concat(m.tiers...)
	for _, c := range t.Controls {
		if c.MaxStep > 0 {
			m.limitSteps(t)
			break
		}
	}
	return m
}

// limitSteps lists the choices of each block of cells that share their slots.
func (m *Menu) limitSteps(t Task) {
	slots := 0
	for _, c := range t.Controls {
		slots += c.Slots()
	}
	m.blockCells = grid.Count(t.Grid.States[slots:])
	m.byBlock = make([]*slewed, t.Grid.Cells/m.blockCells)
	byLast := map[[artifact.MaxControls]int]*slewed{}
	position := make([]int, slots)
	for block := range m.byBlock {
		grid.Split(t.Grid.States[:slots], block, position)
		var last [artifact.MaxControls]int
		end := 0
		for d, c := range t.Controls {
			if end += c.Slots(); c.MaxStep > 0 {
				last[d] = position[end-1]
			}
		}
		if byLast[last] == nil {
			byLast[last] = slewFrom(t, last[:])
		}
		m.byBlock[block] = byLast[last]
	}
}

func slewFrom(t Task, last []int) *slewed {
	s := new(slewed)
	position := make([]int, len(t.Controls))
	for control := range t.Grid.ControlCells {
		grid.Split(t.Grid.Controls, control, position)
		dependable, offered := true, true
		for d, c := range t.Controls {
			first, final := c.Reachable(last[d])
			gap := max(first-position[d], position[d]-final)
			dependable, offered = dependable && gap <= 0, offered && (gap <= 0 || gap == 1 && c.Values == nil)
		}
		if dependable {
			s.dependable = append(s.dependable, int32(control))
		}
		if offered {
			s.offered = append(s.offered, int32(control))
		}
	}
	return s
}

// Tiers returns the number of tiers.
func (m *Menu) Tiers() int { return len(m.tiers) }

// Choices returns the number of choices in all tiers.
func (m *Menu) Choices() int { return m.choices }

// NewPairs returns an empty set, with room for every choice.
func (m *Menu) NewPairs() *Pairs { return newPairs(m.cells, m.choices) }

// SharedUpTo returns the end of the run of cells, from one on, that have the same choices.
func (m *Menu) SharedUpTo(cell int) int {
	if m.byBlock != nil {
		return (cell/m.blockCells + 1) * m.blockCells
	}
	return m.cells
}

// Offered returns the choices that the runtime may be able to make in a cell.
func (m *Menu) Offered(cell, tier int) []int32 {
	if m.byBlock != nil {
		return m.byBlock[cell/m.blockCells].offered
	}
	return m.tiers[tier]
}

// Dependable returns those that it can always make there. A cell must keep one.
func (m *Menu) Dependable(cell, tier int) []int32 {
	if m.byBlock != nil {
		return m.byBlock[cell/m.blockCells].dependable
	}
	return m.tiers[tier]
}

// AllDependable returns the dependable choices of every tier.
func (m *Menu) AllDependable(cell int) []int32 {
	if m.byBlock != nil {
		return m.byBlock[cell/m.blockCells].dependable
	}
	return m.all
}

// Slewed reports whether some control has a largest step. If none has, every
// choice is dependable.
func (m *Menu) Slewed() bool { return m.byBlock != nil }

// IsDependable reports whether the runtime can always make a choice in a cell.
func (m *Menu) IsDependable(cell int, choice int32) bool {
	_, found := slices.BinarySearch(m.AllDependable(cell), choice)
	return found
}
