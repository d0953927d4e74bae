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
}

// ChooseCells gives cells to every axis that has none, as many as compile in
// seconds, and returns those axes.
func ChooseCells(p *problem.Problem) (chosen []artifact.Axis) {
	affordable, unit := 1.2e6, 250.0
	switch {
	case p.Method == problem.Paper: // it solves an LP for each pair removed
		affordable, unit = 2000, 20
	case len(p.States) > 2:
		affordable = 3e6
	}
	axes := openAxes(p)
	for ; unit >= 2; unit-- {
		for _, a := range axes {
			a.Cells = tidy(min(unit*a.share, a.most))
		}
		pairs := 1.0
		for _, a := range p.Inputs()[:len(p.States)+len(p.Controls)] {
			pairs *= float64(a.Cells)
		}
		if pairs <= affordable {
			break
		}
	}
	for _, a := range axes {
		chosen = append(chosen, *a.Axis)
	}
	return chosen
}

// openAxes lists the axes without cells. A control's share is smaller than a
// state's: its cell blurs one step, where a state's also blurs the barrier.
func openAxes(p *problem.Problem) (axes []openAxis) {
	for d := range p.States {
		if a := &p.States[d].Axis; a.Cells == 0 {
			axes = append(axes, openAxis{a, 1, math.Inf(1)})
		}
	}
	controls := float64(len(p.Controls))
	for d := range p.Controls {
		if a := &p.Controls[d].Axis; a.Cells == 0 {
			share := 1 / (float64(len(p.States)) * controls)
			if a.Periodic { // a whole turn goes out and back
				share *= 2
			}
			axes = append(axes, openAxis{a, share, math.Pow(controlCells, 1/controls)})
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
