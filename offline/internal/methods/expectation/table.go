// Package expectation bounds Q(pair), the largest E[b(m + w)] over the points m of a
// pair's image box, for a barrier b that is constant on cells.
//
// Along one axis the bound is E[max b(m + w)], the maximum taken over the box's
// side: it lets the adversary choose m after seeing the noise, so it is never
// too small, and it is exact wherever b is monotone. The axes' noises are
// independent, so the rule is applied to one axis after another. Sides are
// rounded outward to a lattice; pairs that then agree on their first sides
// share the work on those axes.
package expectation

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Table holds the image boxes of a task, in the form that the bound needs.
type Table struct {
	grid      *grid.Grid
	axes      []axis
	batchSize int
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

// cut returns the mass of one tail of one axis that is cut off.
func cut(task barrier.Task) float64 {
	return cutShare * task.Risk / float64(task.Horizon) / float64(2*len(task.Noise))
}

// New reads the task's image boxes. Effort scales the cost allowed to a sweep,
// and with it how finely the boxes are rounded.
func New(ctx context.Context, task barrier.Task, effort float64) (*Table, error) {
	g := task.Grid
	t := &Table{grid: g, axes: make([]axis, len(g.States)), batchSize: BatchSize(task)}
	ladder := stepLadder(len(g.States))
	for d := range t.axes {
		a := &t.axes[d]
		a.lattice = newLattice(g.States[d], task.Noise[d], ladder[0], cut(task))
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

// Steps returns, by state, the fewest parts of a cell on whose edges every
// rounded side ends.
func (t *Table) Steps() []int {
	steps := make([]int, len(t.axes))
	for d := range t.axes {
		steps[d] = t.axes[d].steps / t.axes[d].grain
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
