// Package expect bounds Q(pair), the largest E[b(m + w)] over the points m of a
// pair's image box, for a barrier b that is constant on cells.
//
// Along one axis the bound is E[max b(m + w)], the maximum taken over the box's
// side: it lets the adversary choose m after seeing the noise, so it is never
// too small, and it is exact wherever b is monotone. The axes' noises are
// independent, so the rule is applied to one axis after another. Sides are
// rounded outward to a lattice; pairs that then agree on their first sides
// share the work on those axes.
package expect

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/offline/internal/barrier"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Table holds the image boxes of a task, in the form that the bound needs.
type Table struct {
	grid *grid.Grid
	axes []axis
}

// An axis holds the sides of the image boxes along one state.
type axis struct {
	lattice
	layout  image.Layout
	side    []uint32 // by entry of the layout: an index into sides
	sides   []span   // the distinct sides
	windows []window // of each of sides

	// A sweep lays the barrier out with extent rows along this axis, which on a
	// periodic axis repeat so that no window wraps, stride values apart.
	extent, stride int
}

// cutShare is the share of risk/horizon that the noise's far tails, which count
// as unsafe, may add to a bound.
const cutShare = 1e-3

// New reads the task's image boxes. Effort scales the cost allowed to a sweep,
// and with it how finely the boxes are rounded.
func New(ctx context.Context, task barrier.Task, effort float64) (*Table, error) {
	g := task.Grid
	t := &Table{grid: g, axes: make([]axis, len(g.States))}
	cut := cutShare * task.Risk / float64(task.Horizon) / float64(2*len(g.States))
	ladder := stepLadder(len(g.States))
	for d := range t.axes {
		a := &t.axes[d]
		a.lattice = newLattice(g.States[d], task.Noise[d], ladder[0], cut)
		a.layout = image.NewLayout(g, task.Images.Depends(d))
		report := func(done float64) { work.Report(ctx, "bounding", (float64(d)+done)/float64(len(t.axes))) }
		if err := a.fill(ctx, task.Images, d, report); err != nil {
			return nil, err
		}
	}
	t.coarsen(ladder, effort*max(minSweepCost, pairCost*float64(g.Pairs())))
	stride := 1
	for d := len(t.axes) - 1; d >= 0; d-- {
		a := &t.axes[d]
		a.windows, a.extent = a.weigh(a.sides)
		a.stride = stride
		stride *= a.extent
	}
	return t, ctx.Err()
}

// Steps returns, by state, how many steps of the lattice make a cell.
func (t *Table) Steps() []int {
	steps := make([]int, len(t.axes))
	for d := range t.axes {
		steps[d] = t.axes[d].steps
	}
	return steps
}

// Centre writes the centre of a pair's image box, in cells from each axis's
// lower end. The pair's state cell is at the given position. A centre more
// than a range beyond the grid is drawn in to there.
func (t *Table) Centre(position []int, control int, centre []float64) {
	for d := range t.axes {
		a := &t.axes[d]
		s := a.sides[a.side[a.layout.Base(position)+a.layout.Controls[control]]]
		centre[d] = (float64(s.lo) + float64(s.hi)) / float64(2*a.steps)
	}
}

// The shared work of a full sweep may take this many multiplications.
const (
	pairCost     = 100
	minSweepCost = 3e7
)

// stepLadder returns the steps per cell to try, finest first. Each divides the
// first, so that a side can be rounded again without the image boxes.
func stepLadder(states int) []int {
	if states <= 2 {
		return []int{60, 30, 20, 12, 10, 6, 4}
	}
	return []int{20, 10, 5, 4, 2}
}

// coarsen rounds the sides to the finest lattice of the ladder on which a sweep
// stays within the budget, or to the last.
func (t *Table) coarsen(ladder []int, budget float64) {
	lattices := make([]lattice, len(t.axes))
	sides := make([][]span, len(t.axes))
	renumber := make([][]uint32, len(t.axes))
	for _, steps := range ladder {
		for d := range t.axes {
			lattices[d], sides[d], renumber[d] = t.axes[d].coarser(steps)
		}
		if sweepCost(lattices, sides, t.grid.Pairs()) <= budget {
			break
		}
	}
	for d := range t.axes {
		a := &t.axes[d]
		if a.steps == lattices[d].steps {
			continue
		}
		a.lattice, a.sides = lattices[d], sides[d]
		for entry, old := range a.side {
			a.side[entry] = renumber[d][old]
		}
	}
}

// sweepCost estimates the multiplications that a full sweep spends on all axes
// but the last, supposing that every combination of sides occurs.
func sweepCost(lattices []lattice, sides [][]span, pairs int) float64 {
	cost, prefixes := 0.0, 1.0
	for d, l := range lattices[:len(lattices)-1] {
		prefixes = math.Min(prefixes*float64(len(sides[d])), float64(pairs))
		rest := 1.0
		for _, later := range lattices[d+1:] {
			rest *= float64(later.Cells)
		}
		cost += prefixes * rest * l.taps()
	}
	return cost
}
