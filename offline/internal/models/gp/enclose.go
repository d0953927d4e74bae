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
	l := newLattice(axes, lost, max(tolerance, usualWidth/50), min(evaluations*3/4, maxValuesKept/2))

	around, cursors := l.around(curvature.lattice), make([]*cursor, work.Workers())
	prior, rounding := g.target.prior, g.rounding(b.norm)
	return g.tabulate(ctx, l, 2, func(worker int, e *evaluator, first int, values []float64) {
		if cursors[worker] == nil {
			cursors[worker] = curvature.newCursor(around)
		}
		e.evaluate(noInput)
		cursors[worker].visit(first, len(values)/2, func(i int, bounds []float64) {
			for ; len(bounds) > 0; i, bounds = i+1, bounds[curvature.width:] {
				mean, width := e.mean[i]+prior.constant, b.halfWidth(e.variance[i], e.rest[i])+g.drift()+rounding
				if d := prior.carried; d >= 0 { // linear, so it interpolates exactly
					mean += middle(axes[d]) + e.z.At(d, i)*halfRange(axes[d])
					width += sumError * (math.Abs(middle(axes[d])) + halfRange(axes[d]))
				}
				below, above := width, width
				for d, h := range l.gaps {
					above += h * h / 8 * max(bounds[2*d], 0)
					below += h * h / 8 * max(bounds[2*d+1], 0)
				}
				margin := sumError * (math.Abs(mean) + below + above)
				values[2*i], values[2*i+1] = below-mean+margin, above+mean+margin
			}
		})
	})
}
