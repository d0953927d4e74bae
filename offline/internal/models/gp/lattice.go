package gp

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/simd"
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
			l.nodes[d] = scaledValues(a)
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

// snapToValues moves the nodes of each discrete control to its values, where
// nothing is lost, unless that takes over half as many again.
func (l lattice) snapToValues(axes []artifact.Axis) {
	for d, nodes := range l.nodes {
		if a := axes[d]; a.Values != nil && 2*len(a.Values) <= 3*len(nodes) {
			l.nodes[d], l.gaps[d], l.drift[d] = scaledValues(a), 0, 0
		}
	}
}

// halve adds a node between every two along some inputs, while the lattice stays small.
func (l lattice) halve(inputs []int) {
	const small = 1 << 16
	for _, d := range inputs {
		if l.gaps[d] == 0 || l.count() > small {
			continue
		}
		nodes := l.nodes[d][:1:1]
		for k, z := range l.nodes[d][1:] {
			nodes = append(nodes, (l.nodes[d][k]+z)/2, z)
		}
		l.nodes[d], l.gaps[d] = nodes, l.gaps[d]/2+sumError
	}
}

func scaledValues(a artifact.Axis) (z []float64) {
	for _, v := range a.Values {
		z = append(z, scaled(a, v))
	}
	return z
}

func (l lattice) count() int {
	n := 1
	for _, nodes := range l.nodes {
		n *= len(nodes)
	}
	return n
}

// stride returns how far apart the numbers of neighbours along an input are.
func (l lattice) stride(input int) int { return lattice{nodes: l.nodes[input+1:]}.count() }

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
