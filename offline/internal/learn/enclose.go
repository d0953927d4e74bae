package learn

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/offline/internal/work"
)

// maxValuesKept limits the size of an envelope.
const maxValuesKept = 1 << 22

// enclose returns an envelope of -f and f, for every f in the band, with the
// prior mean added unless that is a formula. It aims to lose no more than
// tolerance between nodes, in about as many operations as budget.
//
// In a lattice cell with sides h, f exceeds its multilinear interpolant by at
// most Σ h_d²/8 · max(-∂²f/∂z_d², 0), each maximum taken over the cell. So each
// node gets the band there, widened by that sum over the cells next to it.
func (g *process) enclose(ctx context.Context, b band, tolerance, budget float64) (*envelope, error) {
	axes, size := g.target.axes, float64(g.basis.size)
	evaluations := budget / (2*size*size + 40*size)
	curvature, err := g.curvature(ctx, b, evaluations/3)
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
	l := newLattice(axes, bend, max(tolerance, usualWidth/50), min(evaluations*2/3, maxValuesKept/2))

	around, cursors := l.around(curvature.lattice), make([]*cursor, work.Workers())
	prior, rounding := g.target.prior, g.rounding(b.norm)
	return g.tabulate(ctx, l, 2, func(worker int, e *evaluator, first int, values []float64) {
		if cursors[worker] == nil {
			cursors[worker] = curvature.newCursor(around)
		}
		e.evaluate(noInput)
		cursors[worker].visit(first, len(values)/2, func(i int, bounds []float64) {
			mean, width := e.mean[i]+prior.constant, b.halfWidth(e.variance[i], e.rest[i])+rounding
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
		})
	})
}

// curvature returns an envelope of -∂²f/∂z_d² and ∂²f/∂z_d², for each input d in
// turn and every f in the band, from about the given number of evaluations.
//
// The band bounds these derivatives at the nodes. Between nodes the norm bounds
// theirs: with length scales as units, |∂⁴f/∂z_d²∂z_e²| is at most
// norm·amplitude·√105 for d = e and norm·amplitude·3 otherwise. Where that gives
// more than the prior bound of norm·amplitude·√3, the prior bound is used.
func (g *process) curvature(ctx context.Context, b band, evaluations float64) (*envelope, error) {
	axes, lengths := g.target.axes, g.basis.lengths
	n := len(axes)
	bend := make([]float64, n)
	for d, l := range lengths {
		bend[d] = 1 / (l * l)
	}
	l := newLattice(axes, bend, 0.002, min(evaluations/float64(n), maxValuesKept/float64(2*n)))

	most := b.norm * g.basis.amplitude * (1 + sumError)
	between := make([]float64, n)
	for d := range n {
		for e, h := range l.gaps {
			factor := 3.0
			if d == e {
				factor = math.Sqrt(105)
			}
			between[d] += most * factor * square(h/lengths[e]) / 8
		}
		between[d] += g.rounding(b.norm)
	}
	table, err := g.tabulate(ctx, l, 2*n, func(_ int, e *evaluator, _ int, values []float64) {
		for d := range n {
			if l.gaps[d] == 0 {
				continue
			}
			e.evaluate(d)
			for i := range len(values) / (2 * n) {
				width := b.halfWidth(e.variance[i], e.rest[i]) + between[d]
				values[2*(i*n+d)], values[2*(i*n+d)+1] = (width-e.mean[i])*bend[d], (width+e.mean[i])*bend[d]
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for d := range n {
		table.preferConstant(2*d, math.Sqrt(3)*most*bend[d])
		table.preferConstant(2*d+1, math.Sqrt(3)*most*bend[d])
	}
	return table, nil
}

// preferConstant replaces value k at every node by a bound that holds
// everywhere, if that is lower on average. Replacing it at only some nodes
// could take the interpolant below both bounds.
func (e *envelope) preferConstant(k int, bound float64) {
	sum := 0.0
	for i := k; i < len(e.values); i += e.width {
		sum += e.values[i]
	}
	if sum <= bound*float64(e.count()) {
		return
	}
	for i := k; i < len(e.values); i += e.width {
		e.values[i] = bound
	}
}
