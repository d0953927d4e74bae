package sim

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Model is what is believed about a plant. offline.OpenModel returns one.
type Model interface {
	// Predict sets mean to the expected next state, without wrapping, and
	// halfWidth to a bound on its error, noise apart. It is called from many
	// goroutines.
	Predict(state, control, mean, halfWidth []float64)

	// Noise returns the law of each state's noise.
	Noise() []problem.Noise
}

// ModelPlant returns the plant that follows a model's mean, with the model's
// noise. Running a shield on the model that it was compiled from is no
// independent check of either.
func ModelPlant(m Model) Plant { return noisyPlant{f: meanOf(m), noise: m.Noise(), slow: true} }

func meanOf(m Model) problem.Func {
	return func(state, control, next []float64) {
		m.Predict(state, control, next, make([]float64, len(next)))
	}
}

// sketchNodes is about how many predictions a sketch takes.
const sketchNodes = 1 << 14

// sketch returns a quick approximation of f over the problem's ranges, for an
// adversary, which evaluates it some 80 times a step. It interpolates linearly
// between values on a lattice, and bounds nothing.
func sketch(p *problem.Problem, f problem.Func) problem.Func {
	l := &lattice{axes: p.Inputs(), outputs: len(p.States)}
	l.side = max(2, int(math.Pow(sketchNodes, 1/float64(len(l.axes)))))
	l.fill(f)
	return l.interpolate
}

// A lattice holds a function's values at equally spaced nodes, ends included.
type lattice struct {
	axes    []artifact.Axis
	side    int // nodes along each axis
	outputs int
	values  []float64 // [node][output]; the first axis varies fastest
}

func (l *lattice) fill(f problem.Func) {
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
		f(z[:l.outputs], z[l.outputs:], l.values[node*l.outputs:][:l.outputs])
	}
}

// interpolate uses the simplex of Kuhn's triangulation that holds the point:
// one node more than there are axes, where a box has a power of two.
func (l *lattice) interpolate(state, control, out []float64) {
	type edge struct {
		fraction float64
		stride   int
	}
	var edges [artifact.MaxStates + artifact.MaxControls]edge // by falling fraction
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
