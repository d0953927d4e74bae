package sim

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// latticeNodes is about how many values a lattice holds.
const latticeNodes = 1 << 14

// sketch returns a quick approximation of f over the problem's ranges, for an
// adversary, which evaluates it up to 80 times a step. It interpolates linearly
// between values on a lattice, and bounds nothing.
func (w *world) sketch(f problem.Func) problem.Func {
	states := len(w.States)
	l := newLattice(slices.Concat(w.usual, w.Inputs()[states:]), states)
	l.fill(func(node, values []float64) { f(node[:states], node[states:], values) })
	return l.interpolate
}

// A lattice holds a function's values at equally spaced nodes, ends included.
type lattice struct {
	axes    []artifact.Axis
	side    int // nodes along each axis
	outputs int
	values  []float64 // [node][output]; the first axis varies fastest
}

func newLattice(axes []artifact.Axis, outputs int) *lattice {
	return &lattice{axes: axes, outputs: outputs, side: max(2, int(math.Pow(latticeNodes, 1/float64(len(axes)))))}
}

func (l *lattice) fill(f func(node, values []float64)) {
	nodes := 1
	for range l.axes {
		nodes *= l.side
	}
	l.values = make([]float64, nodes*l.outputs)
	z := make([]float64, len(l.axes))
	for node := range nodes {
		rest := node
		for d, a := range l.axes {
			z[d] = min(a.Min+float64((a.Max-a.Min)*(float64(rest%l.side)/float64(l.side-1))), a.Max)
			rest /= l.side
		}
		f(z, l.values[node*l.outputs:][:l.outputs])
	}
}

// interpolate uses the simplex of Kuhn's triangulation that holds the point:
// one node more than there are axes, where a box has a power of two.
func (l *lattice) interpolate(state, control, out []float64) {
	type edge struct {
		fraction float64
		stride   int
	}
	var edges [artifact.MaxStates + artifact.MaxControls + problem.MaxDisturbances]edge // by falling fraction
	at, stride := 0, l.outputs
	for d := range l.axes {
		var x, position float64
		if d < len(state) {
			x = state[d]
		} else {
			x = control[d-len(state)]
		}
		if a := &l.axes[d]; a.Max > a.Min && x > a.Min {
			position = min((x-a.Min)/(a.Max-a.Min), 1) * float64(l.side-1)
		}
		below := min(int(position), l.side-2)
		e, i := edge{position - float64(below), stride}, d
		for ; i > 0 && edges[i-1].fraction < e.fraction; i-- {
			edges[i] = edges[i-1]
		}
		edges[i] = e
		at += below * stride
		stride *= l.side
	}
	copy(out, l.values[at:at+l.outputs])
	for _, e := range edges[:len(l.axes)] {
		for o := range out {
			out[o] += float64(e.fraction * (l.values[at+e.stride+o] - l.values[at+o]))
		}
		at += e.stride
	}
}
