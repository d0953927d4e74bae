package refusal

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// At an effort of 1, several experiments can afford a grid of cheapPairs, however
	// small the problem's own. One can afford twice the problem's.
	cheapPairs  = 250_000
	mostPerAxis = 400
)

// pairs counts those of a problem's grid, with the past outputs that it remembers.
func pairs(p *problem.Problem) float64 {
	n := float64(grid.Count(p.Inputs()[:len(p.States)+len(p.Controls)]))
	for _, c := range p.Controls {
		n *= math.Pow(float64(c.Cells), float64(c.Slots()))
	}
	return n
}

func cheap(p *problem.Problem) bool { return pairs(p) <= cheapPairs }

// refinements returns p and then ever finer copies of it. Each doubles the
// cells of the coarsest axis, which keeps every old edge.
func refinements(p *problem.Problem, effort float64) []*problem.Problem {
	ladder := []*problem.Problem{p}
	for affordable := effort * max(cheapPairs, 2*pairs(p)); 2*pairs(p) <= affordable; {
		p = p.WithDefaults()
		axis, fineness := coarsest(p)
		if axis == nil {
			break
		}
		if axis.Cells *= 2; 2*fineness > mostPerAxis || pairs(p) > affordable || p.Validate() != nil {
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
		if a := &p.States[d].Axis; a.Values == nil && a.Cells < fineness {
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
