package refusal

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

// At an effort of 1, an experiment can afford a grid of this size.
const (
	affordablePairs = 1.5e6
	mostPerAxis     = 400
)

// refinements returns p and then ever finer copies of it. Each doubles the
// cells of the coarsest axis, which keeps every old edge.
func refinements(p *problem.Problem, effort float64) []*problem.Problem {
	ladder := []*problem.Problem{p}
	for 2*float64(grid.Count(p.Inputs())) <= effort*affordablePairs {
		p = p.WithDefaults()
		axis, fineness := coarsest(p)
		if axis.Cells *= 2; 2*fineness > mostPerAxis || p.Validate() != nil {
			break
		}
		ladder = append(ladder, p)
	}
	return ladder
}

// coarsest returns the axis most in need of cells, and its fineness: its cells,
// which count fourfold on a control.
func coarsest(p *problem.Problem) (axis *artifact.Axis, fineness int) {
	fineness = math.MaxInt
	for d := range p.States {
		if a := &p.States[d].Axis; a.Cells < fineness {
			axis, fineness = a, a.Cells
		}
	}
	for d := range p.Controls {
		if a := &p.Controls[d].Axis; a.Values == nil && 4*a.Cells < fineness {
			axis, fineness = a, 4*a.Cells
		}
	}
	return axis, fineness
}
