package paper

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A model is a test system. Its dynamics must be monotone in each input over
// every cell, so that a pair's corners give its image box.
type model struct {
	states, controls []artifact.Axis
	laws             []noise.Law
	f                func(state int, z []float64) float64
	padding          float64 // added to each side of a box, as a learning error is
	initial          problem.Box
	avoid            []problem.Box
	horizon          int
	risk             float64
}

func (m model) task() barrier.Task {
	p := &problem.Problem{Initial: m.initial, Avoid: m.avoid}
	for _, a := range m.states {
		p.States = append(p.States, problem.State{Axis: a})
	}
	for _, a := range m.controls {
		p.Controls = append(p.Controls, artifact.Control{Axis: a})
	}
	g := grid.New(p)
	return barrier.Task{Grid: g, Images: corners{m, g}, Noise: m.laws, Horizon: m.horizon, Risk: m.risk}
}

// corners is the image source of a model.
type corners struct {
	model
	g *grid.Grid
}

func (c corners) Depends(int) []int {
	all := make([]int, len(c.g.Inputs))
	for d := range all {
		all[d] = d
	}
	return all
}

func (c corners) Fill(state, first int, lo, hi []float64) error {
	index, z := make([]int, len(c.g.Inputs)), make([]float64, len(c.g.Inputs))
	for e := range lo {
		grid.Split(c.g.Inputs, first+e, index)
		lo[e], hi[e] = math.Inf(1), math.Inf(-1)
		for corner := range 1 << len(z) {
			for d, a := range c.g.Inputs {
				left, right := grid.Span(a, index[d])
				z[d] = [2]float64{left, right}[corner>>d&1]
			}
			lo[e], hi[e] = min(lo[e], c.f(state, z)-c.padding), max(hi[e], c.f(state, z)+c.padding)
		}
	}
	return nil
}

func axis(lo, hi float64, cells int) artifact.Axis {
	return artifact.Axis{Name: "x", Min: lo, Max: hi, Cells: cells}
}

func cube(lo, hi float64, states int) problem.Box {
	box := make(problem.Box, states)
	for d := range box {
		box[d] = problem.Interval{Lo: lo, Hi: hi}
	}
	return box
}

// scalar is x' = gain*x + u on [-1, 1], with |u| <= push.
func scalar(gain, push float64, cells, controls int, law noise.Law) model {
	return model{
		states: []artifact.Axis{axis(-1, 1, cells)}, controls: []artifact.Axis{axis(-1, 1, controls)},
		laws:    []noise.Law{law},
		f:       func(_ int, z []float64) float64 { return gain*z[0] + push*z[1] },
		initial: cube(-0.04, 0.04, 1), horizon: 10, risk: 0.5,
	}
}

// planar is a system on the unit square, as in the paper's case studies.
func planar(control artifact.Axis, f func(int, []float64) float64) model {
	return model{
		states: []artifact.Axis{axis(0, 1, 10), axis(0, 1, 10)}, controls: []artifact.Axis{control},
		laws: []noise.Law{noise.New(0.01, 0), noise.New(0.01, 0)}, f: f,
		initial: cube(0.4, 0.5, 2), horizon: 100, risk: 1e-4,
	}
}

func linear() model {
	return planar(axis(0, 0.5, 5), func(d int, z []float64) float64 { return 0.5*z[d] + z[2] })
}

func dubins(padding float64) model {
	m := planar(axis(-math.Pi, math.Pi, 20), func(d int, z []float64) float64 {
		return z[d] + 0.2*math.Cos(z[2]-float64(d)*math.Pi/2)
	})
	m.padding = padding
	return m
}

func contraction() model {
	return model{
		states: []artifact.Axis{axis(-1, 0.5, 15), axis(-1, 0.5, 15)}, controls: []artifact.Axis{axis(0, 1, 1)},
		laws:    []noise.Law{noise.New(0.1, 0), noise.New(0.1, 0)},
		f:       func(d int, z []float64) float64 { return 0.5 * z[d] },
		initial: cube(-0.05, 0.05, 2), horizon: 10, risk: 0.5,
	}
}
