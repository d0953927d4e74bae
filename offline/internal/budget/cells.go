// Package budget sizes a compilation: it chooses the cells that a problem
// leaves open, and estimates the memory that the work will take.
package budget

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// ChooseCells gives cells to every axis that has none, as many as compile in
// seconds, and returns those axes.
func ChooseCells(p *problem.Problem) (chosen []artifact.Axis) {
	pairs, most := 1.2e6, 256.0
	switch {
	case p.Method == problem.Paper: // it solves an LP for each pair removed
		pairs, most = 2000, 20
	case len(p.States) > 2:
		pairs = 3e6
	}

	// An open axis gets cells in proportion to its share. A control's cell
	// blurs one step; a state's also blurs the barrier.
	type open struct {
		axis  *artifact.Axis
		share float64
	}
	var axes []open
	consider := func(a *artifact.Axis, share float64) {
		if a.Cells > 0 {
			pairs /= float64(a.Cells)
			return
		}
		axes, pairs = append(axes, open{a, share}), pairs/share
	}
	for d := range p.States {
		consider(&p.States[d].Axis, 1)
	}
	for d := range p.Controls {
		share := 1 / float64(len(p.States)*len(p.Controls))
		if p.Controls[d].Periodic { // a whole turn goes out and back
			share *= 2
		}
		consider(&p.Controls[d].Axis, share)
	}
	unit := math.Min(math.Pow(pairs, 1/float64(len(axes))), most)
	if len(p.Controls) > 1 { // keep within the limit on control cells
		unit = math.Min(unit, math.Pow(artifact.MaxControlCells/16, 1/float64(len(p.Controls)))*float64(len(p.States)))
	}
	for _, o := range axes {
		o.axis.Cells = tidy(unit * o.share)
		chosen = append(chosen, *o.axis)
	}
	return chosen
}

// tidy rounds a number of cells to one that gives readable edges.
func tidy(cells float64) int {
	if cells >= 30 {
		return 10 * int(math.Round(cells/10))
	}
	return max(2, int(math.Round(cells)))
}
