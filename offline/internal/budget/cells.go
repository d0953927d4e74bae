// Package budget sizes a compilation: it chooses the cells that a problem
// leaves open, and estimates the memory that the work will take.
package budget

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// controlCells is about the most control cells to choose, over all controls.
const controlCells = 4096

// An openAxis gets its share of a common number of cells, up to its most.
type openAxis struct {
	*artifact.Axis
	share, most float64
	maxStep     float64 // of a control
}

// ChooseCells gives cells to every axis that has none, as many as compile in
// seconds, and returns those axes.
func ChooseCells(p *problem.Problem) (chosen []artifact.Axis) {
	affordable, unit := 1.2e6, 250.0
	switch {
	case p.Method == problem.Paper: // it solves an LP for each pair removed
		affordable, unit = 2000, 20
	case len(p.States)+remembered(p) > 2:
		affordable = 3e6
	}
	axes := openAxes(p)
	for ; unit >= 2; unit-- {
		for _, a := range axes {
			a.Cells = a.fitted(tidy(min(unit*a.share, a.most)))
		}
		if actions(p) <= affordable {
			break
		}
	}
	for _, a := range axes {
		chosen = append(chosen, *a.Axis)
	}
	return chosen
}

// remembered returns how many past outputs the table of a shield has axes for.
func remembered(p *problem.Problem) (slots int) {
	for _, c := range p.Controls {
		slots += c.Slots()
	}
	return slots
}

// actions counts the pairs, once for each past that the shield tells apart and
// for each usual length of a hold.
func actions(p *problem.Problem) float64 {
	const holdLengths = 3
	n := 1.0
	if p.Hold == problem.HoldAuto || p.Hold > 1 {
		n = holdLengths
	}
	for _, s := range p.States {
		n *= float64(s.Cells)
	}
	for _, c := range p.Controls {
		n *= math.Pow(float64(c.Cells), float64(1+c.Slots()))
	}
	return n
}

// fitted returns about as many cells as wanted, but so that the largest step of
// a control is a little over a whole number of them, and at least one. Only whole
// cells of a step count, and the little is room for rounding to float32.
func (a openAxis) fitted(wanted int) int {
	const room = 1 + 1e-4
	steps := (a.Max - a.Min) / a.maxStep // from end to end
	if a.maxStep == 0 || steps <= 1 {
		return wanted
	}
	perStep := max(1, math.Round(float64(wanted)/steps))
	return int(min(math.Ceil(perStep*steps*room), artifact.MaxAxisCells))
}

// openAxes lists the axes without cells. A control's share is smaller than a
// state's: its cell blurs one step, where a state's also blurs the barrier. It is
// smaller again if the shield remembers the control, as each past multiplies the table.
func openAxes(p *problem.Problem) (axes []openAxis) {
	for d := range p.States {
		if a := &p.States[d].Axis; a.Cells == 0 {
			axes = append(axes, openAxis{Axis: a, share: 1, most: math.Inf(1)})
		}
	}
	controls := float64(len(p.Controls))
	for d, c := range p.Controls {
		if a := &p.Controls[d].Axis; a.Cells == 0 {
			share := 1 / (float64(len(p.States)) * controls * float64(1+c.Slots()*c.Slots()))
			if a.Periodic { // a whole turn goes out and back
				share *= 2
			}
			axes = append(axes, openAxis{a, share, math.Pow(controlCells, 1/controls), c.MaxStep})
		}
	}
	return axes
}

// tidy rounds a number of cells to one that gives readable edges. Three are
// the fewest that tell both ends of a range from its middle.
func tidy(cells float64) int {
	if cells >= 30 {
		return 10 * int(math.Round(cells/10))
	}
	return max(3, int(math.Round(cells)))
}
