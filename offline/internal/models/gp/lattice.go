package gp

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/simd"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A lattice is a product of nodes, in scaled inputs.
type lattice struct {
	nodes [][]float64 // [input], ascending
	gaps  []float64   // [input]: between nodes; 0 where nothing is interpolated
	drift []float64   // [input]: from a lone node to the ends of the range; else 0
}

// tabulated says which inputs have a node at each of their values: the discrete
// controls, while they have few combinations. Others are covered like ranges.
func tabulated(axes []artifact.Axis) []bool {
	const maxValues, maxCombinations = 8, 64
	each, combinations := make([]bool, len(axes)), 1
	for d, a := range axes {
		if n := len(a.Values); n > 0 && n <= maxValues && n*combinations <= maxCombinations {
			each[d], combinations = true, n*combinations
		}
	}
	return each
}

// A loss estimates what a lattice gives away along an input that is cut into so
// many intervals. No intervals means a lone node in the middle of the range,
// which an infinite loss rules out.
type loss func(input, intervals int) float64

// interpolationLoss is that of a function with the given curvature.
func interpolationLoss(curvature float64, intervals int) float64 {
	if intervals == 0 {
		return math.Inf(1)
	}
	return curvature * square(2/float64(intervals)) / 8
}

// newLattice returns a lattice that loses at most tolerance, or else the best of
// about limit nodes. It refines wherever a node gains most.
func newLattice(axes []artifact.Axis, lost loss, tolerance, limit float64) lattice {
	const maxIntervals = 1 << 12
	each, intervals, count := tabulated(axes), make([]int, len(axes)), 1.0
	for d, a := range axes {
		if each[d] {
			intervals[d] = len(a.Values) - 1
		} else if math.IsInf(lost(d, 0), 1) {
			intervals[d] = 1
		}
		count *= float64(intervals[d] + 1)
	}
	for {
		total, best, most := 0.0, -1, 0.0
		for d, n := range intervals {
			if each[d] {
				continue
			}
			total += lost(d, n)
			gain := (lost(d, n) - lost(d, n+1)) * float64(n+1)
			if gain > most*(1+1e-9) && n < maxIntervals && count*float64(n+2)/float64(n+1) <= limit {
				best, most = d, gain
			}
		}
		if total <= tolerance || best < 0 {
			return evenLattice(axes, intervals)
		}
		intervals[best]++
		count *= float64(intervals[best]+1) / float64(intervals[best])
	}
}

func evenLattice(axes []artifact.Axis, intervals []int) lattice {
	n, each := len(axes), tabulated(axes)
	l := lattice{make([][]float64, n), make([]float64, n), make([]float64, n)}
	for d, a := range axes {
		switch lo, hi := scaled(a, a.Min), scaled(a, a.Max); {
		case each[d]:
			for _, v := range a.Values {
				l.nodes[d] = append(l.nodes[d], scaled(a, v))
			}
		case intervals[d] == 0:
			l.nodes[d], l.drift[d] = []float64{0}, max(-lo, hi)+sumError
		default:
			gap := (hi - lo) / float64(intervals[d])
			for k := range intervals[d] {
				l.nodes[d] = append(l.nodes[d], lo+float64(float64(k)*gap))
			}
			l.nodes[d], l.gaps[d] = append(l.nodes[d], hi), gap+sumError
		}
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
func (l lattice) around(other lattice) []*simd.Spans {
	spans := make([]*simd.Spans, len(l.nodes))
	for d, nodes := range l.nodes {
		spans[d] = simd.NewSpans(other.nodes[d])
		for _, z := range nodes {
			spans[d].Add(z-l.gaps[d], z+l.gaps[d])
		}
	}
	return spans
}

// tabulate returns an interpolant on the lattice. In parallel, it puts each batch
// of nodes in an evaluator and has fill write their values.
func (g *process) tabulate(ctx context.Context, l lattice, width int,
	fill func(worker int, e *evaluator, first int, values []float64),
) (*interpolant, error) {
	table := &interpolant{l, width, make([]float64, l.count()*width)}
	evaluators := make([]*evaluator, work.Workers())
	return table, work.For(ctx, l.count(), batch, func(worker, lo, hi int) error {
		if evaluators[worker] == nil {
			evaluators[worker] = g.newEvaluator()
		}
		e := evaluators[worker]
		for d, run := len(l.nodes)-1, 1; d >= 0; d-- { // run nodes in a row share their value of input d
			nodes, z := l.nodes[d], e.z.Row(d)[:hi-lo]
			k, left := lo/run%len(nodes), run-lo%run
			for i := range z {
				z[i] = nodes[k]
				if left--; left == 0 {
					if k, left = k+1, run; k == len(nodes) {
						k = 0
					}
				}
			}
			run *= len(nodes)
		}
		fill(worker, e, lo, table.values[lo*width:hi*width])
		return nil
	})
}
