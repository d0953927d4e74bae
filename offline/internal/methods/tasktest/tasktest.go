// Package tasktest makes small tasks for the tests of the solver's stages.
package tasktest

import (
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/stated"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Problem parses a problem file.
func Problem(tb testing.TB, yaml string) *problem.Problem {
	tb.Helper()
	p, err := problem.Parse("test.yaml", []byte(yaml), ".")
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// Stated returns the task of a problem file with dynamics, cells and noise.
func Stated(tb testing.TB, yaml string) barrier.Task {
	tb.Helper()
	p := Problem(tb, yaml)
	task := barrier.Task{Grid: grid.New(p), Horizon: p.Horizon, Risk: p.Risk}
	for _, s := range p.States {
		task.Noise = append(task.Noise, noise.New(s.Noise.SD, s.Noise.Bound))
	}
	var err error
	if task.Images, err = stated.New(p, task.Grid); err != nil {
		tb.Fatal(err)
	}
	return task
}

// Boxes are image boxes given outright, by state and then by pair.
type Boxes struct {
	Grid  *grid.Grid
	Sides [][]problem.Interval
}

// Depends lists every input.
func (b Boxes) Depends(int) []int { return image.Everything(b.Grid) }

// Fill copies sides.
func (b Boxes) Fill(state, first int, lo, hi []float64) error {
	for k := range lo {
		lo[k], hi[k] = b.Sides[state][first+k].Lo, b.Sides[state][first+k].Hi
	}
	return nil
}

// Random returns a task of one to three states with every kind of noise and of
// axis, whose Images are Boxes near their cells, some of them beyond the grid.
func Random(r *rand.Rand) barrier.Task { return RandomOn(r, nil) }

// RandomOn is Random with the given cells along each state, unless that is nil.
func RandomOn(r *rand.Rand, cells []int) barrier.Task {
	p := &problem.Problem{Controls: []artifact.Control{{Axis: artifact.Axis{Name: "u", Max: 1, Cells: 1 + r.IntN(3)}}}}
	task := barrier.Task{Horizon: 10, Risk: 1e-6}
	states := 1 + r.IntN(3)
	if cells != nil {
		states = len(cells)
	}
	for d := range states {
		a := artifact.Axis{Name: "x", Min: r.NormFloat64(), Cells: 1 + r.IntN(24/states-2), Periodic: r.IntN(3) == 0}
		if cells != nil {
			a.Cells = cells[d]
		}
		a.Max = a.Min + 0.5 + r.Float64()
		size := grid.Width(a) * (0.02 + r.Float64()*r.Float64())
		laws := []noise.Law{{}, noise.New(size/2, 0), noise.New(size/2, 0), noise.New(0, size), noise.New(size, 1.5*size)}
		p.States, task.Noise = append(p.States, problem.State{Axis: a}), append(task.Noise, laws[r.IntN(len(laws))])
	}
	task.Grid = grid.New(p)
	boxes := Boxes{task.Grid, make([][]problem.Interval, states)}
	position := make([]int, states)
	for pair := range task.Grid.Pairs() {
		grid.Split(task.Grid.States, pair/task.Grid.ControlCells, position)
		for d, a := range task.Grid.States {
			lo, _ := a.Bounds(position[d])
			lo += grid.Width(a) * r.NormFloat64()
			boxes.Sides[d] = append(boxes.Sides[d], problem.Interval{Lo: lo, Hi: lo + 3*grid.Width(a)*r.Float64()*r.Float64()})
		}
	}
	task.Images = boxes
	return task
}
