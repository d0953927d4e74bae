package learn

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// maxValues is the most values of a discrete control that get a node each. One
// with more is covered like a range.
const maxValues = 8

// A lattice is a product of nodes, in scaled inputs.
type lattice struct {
	nodes [][]float64 // [input], ascending
	gaps  []float64   // [input]: between nodes; 0 where the input takes no other value
}

func hasNodeAtEachValue(a artifact.Axis) bool { return a.Values != nil && len(a.Values) <= maxValues }

// newLattice returns a lattice on which interpolation loses at most tolerance,
// given the curvature along each input, or else the best of about limit nodes.
// It refines wherever a node gains most.
func newLattice(axes []artifact.Axis, curvature []float64, tolerance, limit float64) lattice {
	const maxIntervals = 1 << 12
	intervals := slices.Repeat([]int{1}, len(axes))
	loss := func(d, n int) float64 { return curvature[d] * square(2/float64(n)) / 8 }
	count := 1.0
	for _, a := range axes {
		if hasNodeAtEachValue(a) {
			count *= float64(len(a.Values))
		} else {
			count *= 2
		}
	}
	for {
		total, best, most := 0.0, -1, 0.0
		for d, n := range intervals {
			if hasNodeAtEachValue(axes[d]) {
				continue
			}
			total += loss(d, n)
			gain := (loss(d, n) - loss(d, n+1)) * float64(n+1)
			if gain > most*(1+1e-9) && n < maxIntervals && count*float64(n+2)/float64(n+1) <= limit {
				best, most = d, gain
			}
		}
		if total <= tolerance || best < 0 {
			break
		}
		intervals[best]++
		count *= float64(intervals[best]+1) / float64(intervals[best])
	}
	return evenLattice(axes, intervals)
}

func evenLattice(axes []artifact.Axis, intervals []int) lattice {
	l := lattice{make([][]float64, len(axes)), make([]float64, len(axes))}
	for d, a := range axes {
		if hasNodeAtEachValue(a) {
			for _, v := range a.Values {
				l.nodes[d] = append(l.nodes[d], scaled(a, v))
			}
			continue
		}
		lo, hi := scaled(a, a.Min), scaled(a, a.Max)
		gap := (hi - lo) / float64(intervals[d])
		for k := range intervals[d] {
			l.nodes[d] = append(l.nodes[d], lo+float64(float64(k)*gap))
		}
		l.nodes[d], l.gaps[d] = append(l.nodes[d], hi), gap+sumError
	}
	return l
}

func (l lattice) count() int {
	n := 1
	for _, nodes := range l.nodes {
		n *= len(nodes)
	}
	return n
}

// around returns, for each node of l, the span of another lattice that covers
// the lattice cells next to the node.
func (l lattice) around(other lattice) [][]span {
	spans := make([][]span, len(l.nodes))
	for d, nodes := range l.nodes {
		for _, z := range nodes {
			spans[d] = append(spans[d], newSpan(other.nodes[d], z-l.gaps[d], z+l.gaps[d]))
		}
	}
	return spans
}

// tabulate returns an envelope on the lattice. In parallel, it puts each batch
// of nodes in an evaluator and has fill write their values.
func (g *process) tabulate(ctx context.Context, l lattice, width int,
	fill func(worker int, e *evaluator, first int, values []float64),
) (*envelope, error) {
	table := &envelope{l, width, make([]float64, l.count()*width)}
	evaluators := make([]*evaluator, work.Workers())
	return table, work.For(ctx, l.count(), batch, func(worker, lo, hi int) error {
		if evaluators[worker] == nil {
			evaluators[worker] = g.newEvaluator()
		}
		e := evaluators[worker]
		for i := range hi - lo {
			for d, rest := len(l.nodes)-1, lo+i; d >= 0; d-- {
				e.z.Row(d)[i] = l.nodes[d][rest%len(l.nodes[d])]
				rest /= len(l.nodes[d])
			}
		}
		fill(worker, e, lo, table.values[lo*width:hi*width])
		return nil
	})
}
