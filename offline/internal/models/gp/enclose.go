package gp

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/offline/internal/work"
)

// maxValuesKept limits the size of an interpolant.
const maxValuesKept = 1 << 22

// enclose returns an interpolant of -f and f, for every f in the band, with the
// prior mean added unless that is a formula. It aims to lose no more than
// tolerance between nodes, in about as many operations as budget.
//
// In a lattice cell with sides h, f exceeds its multilinear interpolant by at
// most Σ h_d²/8 · max(-∂²f/∂z_d², 0), each maximum taken over the cell. So each
// node gets the band there, widened by that sum over the cells next to it.
func (g *process) enclose(ctx context.Context, b band, tolerance, budget float64) (*interpolant, error) {
	axes, size := g.target.axes, float64(g.basis.size)
	evaluations := budget / (2*size*size + 40*size)
	curvature, err := g.curvature(ctx, b, evaluations/4)
	if err != nil {
		return nil, err
	}

	// The band's width bends too, most of all where the rows thin out.
	usualWidth := b.radius * g.params.Scale * math.Sqrt(min(g.posterior.freedom()/float64(len(g.target.y)), 1))
	bend := make([]float64, len(axes))
	for i, v := range curvature.values {
		bend[i/2%len(axes)] += max(v, 0) / float64(curvature.count())
	}
	for d := range bend {
		bend[d] += usualWidth
	}
	lost := func(d, intervals int) float64 { return interpolationLoss(bend[d], intervals) }
	tolerance = max(tolerance, usualWidth/50)
	l := newLattice(axes, lost, tolerance, min(evaluations*3/4, maxValuesKept/2))
	var flat []int
	if g.params.LeanLattice {
		l.snapToValues(axes)
		flat = g.flatInputs(l, b.norm, tolerance/50)
		l.halve(flat) // such nodes cost next to nothing
	}
	nodes, err := g.tabulate(ctx, b, newStencil(l, flat), noInput)
	if err != nil {
		return nil, err
	}
	table := &interpolant{l, 2, nodes}
	return table, g.widen(ctx, table, curvature, g.rounding(b.norm)+g.stencilError(flat, b.norm))
}

// widen turns the mean and the half width at each node into bounds on -f and f
// that hold between the nodes too. It adds slack to the half width.
func (g *process) widen(ctx context.Context, table, curvature *interpolant, slack float64) error {
	axes, prior := g.target.axes, g.target.prior
	around, cursors := table.around(curvature.lattice), make([]*cursor, work.Workers())
	return work.For(ctx, table.count(), 1<<12, func(worker, lo, hi int) error {
		if cursors[worker] == nil {
			cursors[worker] = curvature.newCursor(around)
		}
		cursors[worker].visit(lo, hi-lo, func(i int, bounds []float64) {
			for i += lo; len(bounds) > 0; i, bounds = i+1, bounds[curvature.width:] {
				node := table.values[2*i:][:2]
				mean, width := node[0]+prior.constant, node[1]+g.drift()+slack
				if d := prior.carried; d >= 0 { // linear, so it interpolates exactly
					mean += middle(axes[d]) + table.nodes[d][i/table.stride(d)%len(table.nodes[d])]*halfRange(axes[d])
					width += sumError * (math.Abs(middle(axes[d])) + halfRange(axes[d]))
				}
				below, above := width, width
				for d, h := range table.gaps {
					above += h * h / 8 * max(bounds[2*d], 0)
					below += h * h / 8 * max(bounds[2*d+1], 0)
				}
				margin := sumError * (math.Abs(mean) + below + above)
				node[0], node[1] = below-mean+margin, above+mean+margin
			}
		})
		return nil
	})
}
