package inequality

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// A step lands in a place: a cell, or the one place beyond each end that is an
// exit. Beyond a stop it lands in the end's cell, and beyond an unsafe end nowhere.

// firstPlace returns the place of cell 0.
func (a *axis) firstPlace() int {
	if a.Low == artifact.Exit {
		return 1
	}
	return 0
}

// places returns how many there are along the axis.
func (a *axis) places() int {
	if a.High == artifact.Exit {
		return a.firstPlace() + a.Cells + 1
	}
	return a.firstPlace() + a.Cells
}

// place returns where cell k of the unwrapped line is, or -1 if it is unsafe.
func (a *axis) place(k int) int {
	switch {
	case 0 <= k && k < a.Cells:
		return k + a.firstPlace()
	case a.Periodic:
		return (k%a.Cells + a.Cells) % a.Cells
	case k < 0:
		return a.below
	}
	return a.above
}

// placesBeyond returns the places below and above the range, or -1 for none.
func (a *axis) placesBeyond() (below, above int) {
	below, above = 0, a.places()-1
	if a.Low == artifact.Unsafe {
		below = -1
	}
	if a.High == artifact.Unsafe {
		above = -1
	}
	return below, above
}

// byPlace returns values by place, which without exits are the values themselves.
func (c *Claim) byPlace(axes []axis, values []float64) []float64 {
	if !slices.ContainsFunc(axes, func(a axis) bool { return a.places() > a.Cells }) {
		return values
	}
	return c.copyByPlace(nil, axes, values)
}

// copyByPlace returns values by place, in the storage of landing. The last axis
// varies fastest, and the copies of the grid come in turn. A run that leaves by an
// exit has ended well, unless the cell nearest to it is avoided.
func (c *Claim) copyByPlace(landing []float64, axes []axis, values []float64) []float64 {
	places := c.memories()
	for _, a := range axes {
		places *= a.places()
	}
	landing = slices.Grow(landing[:0], places)
	var visit func(d, cell int, left bool)
	visit = func(d, cell int, left bool) {
		a := &axes[d]
		for k, end := -a.firstPlace(), a.places()-a.firstPlace(); k < end; k++ {
			nearest := min(max(k, 0), a.Cells-1)
			switch cell, left := cell*a.Cells+nearest, left || k != nearest; {
			case d < len(axes)-1:
				visit(d+1, cell, left)
			case !left:
				landing = append(landing, values[cell:cell+a.Cells]...)
				k += a.Cells - 1
			case c.Grid.Avoided[cell]:
				landing = append(landing, 1)
			default:
				landing = append(landing, 0)
			}
		}
	}
	for ; len(values) > 0; values = values[c.Grid.Cells:] {
		visit(0, 0, false)
	}
	return landing
}
