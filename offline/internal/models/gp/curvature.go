package gp

import (
	"context"
	"math"
	"slices"
)

// curvature returns an interpolant of -∂²f/∂z_d² and ∂²f/∂z_d², for each input d in
// turn and every f in the band, from about the given number of evaluations.
//
// The band bounds these derivatives at the nodes, and the norm bounds how they
// change between nodes. Where that gives more than the prior bound, which is
// norm·amplitude·√3 with length scales as units, the prior bound is used.
func (g *process) curvature(ctx context.Context, b band, evaluations float64) (*interpolant, error) {
	const (
		tolerance = 0.02 // in units of norm·amplitude
		long      = 8    // a length scale along which a lone node may do
	)
	axes, lengths := g.target.axes, g.basis.lengths
	n := len(axes)
	l := newLattice(axes, func(d, intervals int) float64 {
		if intervals == 0 && lengths[d] >= long {
			return math.Sqrt(3) / lengths[d]
		}
		return interpolationLoss(math.Sqrt(105)/square(lengths[d]), intervals)
	}, tolerance, min(evaluations/float64(n), maxValuesKept/float64(2*n)))

	most := b.norm * g.basis.amplitude * (1 + sumError)
	prior := make([]float64, 2*n)
	for k := range prior {
		prior[k] = math.Sqrt(3) * most / square(lengths[k/2])
	}
	if float64(l.count()*n) > 4*evaluations { // even the coarsest lattice costs too much
		return constantInterpolant(n, prior), nil
	}
	table := &interpolant{l, 2 * n, make([]float64, 2*n*l.count())}
	for d, length := range lengths {
		if l.gaps[d] == 0 && l.drift[d] == 0 {
			continue // nothing lies between its nodes
		}
		nodes, err := g.tabulate(ctx, b, newStencil(l, nil), d)
		if err != nil {
			return nil, err
		}
		between := most*l.curvatureChange(d, lengths) + g.rounding(b.norm)
		for i := range l.count() {
			mean, width := nodes[2*i], nodes[2*i+1]+between
			table.values[2*(i*n+d)], table.values[2*(i*n+d)+1] = (width-mean)/square(length), (width+mean)/square(length)
		}
	}
	for k, bound := range prior {
		table.preferConstant(k, bound)
	}
	return table, nil
}

// curvatureChange bounds how far the second derivative along input d lies from
// its interpolant on the lattice, for a function of norm and amplitude 1 with
// length scales as units.
//
// A derivative of such a function is at most the root of its prior variance,
// which is a moment of the standard normal law: 15 and 105 for three and four
// times along d; 3 and 9 for twice along d and once or twice along another input.
func (l lattice) curvatureChange(d int, lengths []float64) float64 {
	var interpolated, drifted float64
	for e, length := range lengths {
		third, fourth := 3.0, 9.0
		if e == d {
			third, fourth = 15, 105
		}
		interpolated += math.Sqrt(fourth) * square(l.gaps[e]/length) / 8
		drifted += third * square(l.drift[e]/length)
	}
	return interpolated + math.Sqrt(drifted)
}

// constantInterpolant returns the interpolant with the same values everywhere.
func constantInterpolant(inputs int, values []float64) *interpolant {
	return &interpolant{lattice{nodes: slices.Repeat([][]float64{{0}}, inputs)}, len(values), values}
}

// preferConstant replaces value k at every node by a bound that holds
// everywhere, if that is lower on average. Replacing it at only some nodes
// could take the interpolant below both bounds.
func (e *interpolant) preferConstant(k int, bound float64) {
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
