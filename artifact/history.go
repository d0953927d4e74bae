package artifact

import (
	"errors"
	"fmt"
	"slices"
)

// TableAxes returns the axes of Table, the last varying fastest: for each
// control in turn its [Control.Slots], oldest first, and then the states. A slot
// is the control's own axis. With no slots they are the axes of Cells.
func (a *Artifact) TableAxes() []Axis {
	if a.slots() == 0 {
		return slices.Clone(a.States)
	}
	axes := make([]Axis, 0, a.slots()+len(a.States))
	for _, c := range a.Controls {
		for range c.Slots() {
			axes = append(axes, c.Axis)
		}
	}
	return append(axes, a.States...)
}

// RestBlock returns the part of Table in which every slot is at the cell of its
// control's fallback, as at the start of a run. With no slots it is Cells.
func (a *Artifact) RestBlock() []uint32 {
	if a.slots() == 0 {
		return a.Cells
	}
	block := 0
	for _, c := range a.Controls {
		for range c.Slots() {
			block = block*c.Cells + c.Locate(c.Fallback)
		}
	}
	cells := int(cellCount(a.States))
	return a.Table[block*cells:][:cells:cells]
}

// NeedsLoop reports whether the shield remembers anything from step to step.
func (a *Artifact) NeedsLoop() bool { return a.Plans != nil || a.slots() > 0 || a.holds() }

func (a *Artifact) slots() (n int) {
	if a.Plans != nil {
		return 0
	}
	for _, c := range a.Controls {
		n += c.Slots()
	}
	return n
}

func (a *Artifact) holds() bool {
	return slices.ContainsFunc(a.Rules, func(r Rule) bool { return r.Hold > 0 })
}

// table returns the rule of each cell of TableAxes.
func (a *Artifact) table() []uint32 {
	if a.slots() > 0 {
		return a.Table
	}
	return a.Cells
}

// checkCells checks Cells and Table against the axes and the rules.
func (a *Artifact) checkCells() error {
	table := a.table()
	if want := cellCount(a.TableAxes()); int64(len(table)) != want {
		return fmt.Errorf("the table has %d cells and the grid %d", len(table), want)
	}
	for i, rule := range table {
		if int64(rule) >= int64(len(a.Rules)) {
			return fmt.Errorf("cell %d names rule %d of %d", i, rule, len(a.Rules))
		}
	}
	switch remembers := a.slots() > 0; {
	case !remembers && a.Table != nil:
		return errors.New("there is a table of past outputs, but no control has a delay or a largest step")
	case remembers && !slices.Equal(a.Cells, a.RestBlock()):
		return errors.New("the cells are not the table's block for a machine at rest")
	case remembers && a.holds():
		return errors.New("a shield with a delay or a largest step cannot hold a control")
	}
	return nil
}
