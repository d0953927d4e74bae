// Package expectation bounds Q(pair), the largest E[b(m + w)] over the points m of a
// pair's image box, for a barrier b that is constant on cells.
//
// Along one axis the bound is E[max b(m + w)], the maximum taken over the box's
// side: it lets the adversary choose m after seeing the noise, so it is never
// too small, and it is exact wherever b is monotone. The axes' noises are
// independent, so the rule is applied to one axis after another. Sides are
// rounded outward to a lattice; pairs that then agree on their first sides
// share the work on those axes.
//
// Under a noise envelope nothing is independent, and Q is a weighted sum of the
// largest values in nested boxes. A pair with several boxes takes the largest
// of their bounds, and the risk of its path is added.
package expectation

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Table holds the image boxes of a task, in the form that the bound needs.
type Table struct {
	grid      *grid.Grid
	families  []family
	rows      []rows // by axis
	batchSize int
}

// A family holds the boxes of the choices from first on, one for each control
// cell of its grid. It has either axes or nested boxes.
type family struct {
	grid   *grid.Grid
	first  int32
	hazard image.Hazard // nil if there is none

	axes   []axis
	splits []uint32 // by pair, and one more: where its boxes start in each axis's splitSides; may be nil
	nested *nested
}

// An axis holds the sides of the image boxes along one state.
type axis struct {
	lattice
	depends    []int // the inputs of the layout
	layout     image.Layout
	side       sideTable // by entry of the layout: an index into sides
	splitSides []uint32  // the same, by box of the pairs that have several
	sides      []span    // the distinct sides
	windows    []window  // of each of sides
	simple     bool      // no window has weights in parts, or beyond a stop or an exit
}

// cutShare is the share of risk/horizon that the noise's far tails, which count
// as unsafe, may add to a bound.
const cutShare = 1e-3

// CutMass returns the most that the tails which are cut off add to a bound.
func CutMass(task barrier.Task) float64 { return cutShare * task.Risk / float64(task.Horizon) }

// cut returns the mass of one tail of one axis that is cut off.
func cut(task barrier.Task) float64 { return CutMass(task) / float64(2*len(task.Noise)) }

// New reads the task's image boxes. Effort scales the cost allowed to a sweep,
// and with it how finely the boxes are rounded.
func New(ctx context.Context, task barrier.Task, effort float64) (*Table, error) {
	all := task.Families()
	t := &Table{grid: task.Grid, families: make([]family, len(all)), batchSize: batchSize(task)}
	first := 0
	for k, from := range all {
		f := &t.families[k]
		f.grid, f.first = from.Grid, int32(first)
		f.hazard, _ = from.Images.(image.Hazard)
		first += from.Grid.ControlCells
		report := func(done float64) { work.Report(ctx, "bounding", (float64(k)+done)/float64(len(all))) }
		var err error
		if from.Envelope != nil {
			f.nested, err = newNested(ctx, from, report)
		} else {
			err = f.read(ctx, from, cut(task), effort, report)
		}
		if err != nil {
			return nil, err
		}
	}
	t.layOut()
	return t, ctx.Err()
}

// read rounds a family's boxes to a lattice, and weighs their sides.
func (f *family) read(ctx context.Context, from action.Family, cut, effort float64, report func(float64)) error {
	g := f.grid
	ladder := stepLadder(continuousStates(g))
	f.axes = make([]axis, len(g.States))
	fillers := make([]*filler, work.Workers())
	for d := range f.axes {
		a := &f.axes[d]
		a.lattice = newLattice(g.States[d], from.Noise[d], ladder[0], cut)
		a.depends = from.Images.Depends(d)
		a.layout = image.NewLayout(g, a.depends)
		if err := a.fill(ctx, from.Images, d, fillers, func(done float64) { report((float64(d) + done) / float64(len(f.axes))) }); err != nil {
			return err
		}
	}
	if splitter, ok := from.Images.(image.Splitter); ok {
		if err := f.readSplits(ctx, splitter); err != nil {
			return err
		}
	}
	f.coarsen(ladder, effort*max(minSweepCost, pairCost*float64(g.Pairs())))
	for d := range f.axes {
		f.axes[d].weigh()
	}
	return nil
}

func continuousStates(g *grid.Grid) (n int) {
	for _, a := range g.States {
		if a.Values == nil {
			n++
		}
	}
	return n
}

// has reports whether a choice is one of the family's.
func (f *family) has(choice int32) bool { return uint32(choice-f.first) < uint32(f.grid.ControlCells) }

// Steps returns, by state, the fewest parts of a cell on whose edges every
// rounded side ends, or 0 where no side is rounded.
func (t *Table) Steps() []int {
	steps := make([]int, len(t.grid.States))
	for _, f := range t.families {
		for d := range f.axes {
			own := f.axes[d].steps / f.axes[d].grain
			common := max(steps[d], 1)
			for steps[d] = common; steps[d]%own != 0; {
				steps[d] += common
			}
		}
	}
	return steps
}
