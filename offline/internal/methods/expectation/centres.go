package expectation

// A SideID names a side of an image box along one axis, in any family.
type SideID uint64

// A SideID has the family above so many bits, and the side's number in it below.
const familyShift = 32

// SideIDs writes the sides, along an axis, of the boxes of some ascending choices
// in the state cell at a position.
func (t *Table) SideIDs(ids []SideID, d int, position []int, choices []int32) {
	l, ids := 0, ids[:len(choices)]
	for k := range t.families {
		f, family := &t.families[k], SideID(k)<<familyShift
		end := f.first + int32(f.grid.ControlCells)
		if f.nested != nil {
			layout := &f.nested.axes[d].layout
			for base := layout.Base(position); l < len(choices) && choices[l] < end; l++ {
				ids[l] = family | SideID(base+layout.Controls[choices[l]-f.first])
			}
			continue
		}
		a := &f.axes[d]
		table, controls, first := a.side, a.layout.Controls, f.first
		for base := a.layout.Base(position); l < len(choices) && choices[l] < end; l++ {
			ids[l] = family | SideID(table.at(base+controls[choices[l]-first]))
		}
	}
}

// Centre returns that of a side, in cells from the axis's lower end. A centre
// more than a range beyond the grid is drawn in to there.
func (t *Table) Centre(d int, id SideID) float64 {
	f, number := &t.families[id>>familyShift], uint32(id)
	if f.nested == nil {
		s := f.axes[d].sides[number]
		return (float64(s.lo) + float64(s.hi)) / float64(2*f.axes[d].steps)
	}
	s, cells := f.nested.axes[d].sides[number], float64(t.grid.States[d].Cells)
	within := func(x float32) float64 { return min(max(float64(x), -cells), 2*cells) }
	return (within(s.lo) + within(s.hi)) / 2
}
