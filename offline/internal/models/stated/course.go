package stated

import (
	"context"
	"errors"
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/ode"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// maxWork bounds the work of one course, in substeps times the size of the
// formulas. A long hold may take up to 8 times as much. When it is spent, the
// blocks that are left stay as they are, with wider boxes than they need.
const maxWork = 1 << 25

// A course is the run under one control cell for some loop steps: the flow of an
// ode, or a hold.
//
// Pairs are not followed one by one. A whole block of them is followed as a
// linear function of its start, plus an error, and halved until that error is a
// small part of a cell. So a linear machine is followed once for all its pairs,
// and a vehicle once for each heading and control.
type course struct {
	*Model
	steps int

	still formula.Set // the states whose sides may be drawn in to their own cells
	edges []edges     // by state

	noise *heldNoise         // nil unless noise is added within the course
	stops []*formula.Formula // each state after its stops; nil if none acts within the course
	seams formula.Set        // periodic states that must not wrap within the course

	obstacles *paths.Map // nil unless the course is checked before its end
	risks     *paths.Risks
}

// flowStep returns the images of one period of an ode.
func (m *Model) flowStep(ctx context.Context, laws []noise.Law) (image.Source, error) {
	c := &course{Model: m, steps: 1}
	for d, law := range laws {
		if law.None() && m.grid.States[d].Values == nil {
			c.still |= 1 << d
		}
	}
	if m.problem.SafeBetweenSteps() {
		c.obstacles, c.risks = paths.NewMap(m.grid), paths.NewRisks(m.grid.Pairs(), []float64{0})
	}
	f, err := c.enclose(ctx)
	switch {
	case err != nil:
		return nil, err
	case c.risks == nil:
		return f, nil
	}
	return image.WithHazard(f, c.risks), nil
}

// A task is a block that is yet to be followed.
type task struct {
	block
	substeps int
	node     int // its place in the tree
}

// An outcome is a leaf for a task, or else the way to refine it.
type outcome struct {
	leaf *leaf
	cut  int // the input to halve, or moreSubsteps
	work int64
}

const moreSubsteps = -1

// enclose follows the blocks, a generation at a time, so that the result does not
// depend on the number of processors.
func (c *course) enclose(ctx context.Context) (*flowImages, error) {
	for d := range c.formulas {
		c.edges = append(c.edges, c.newEdges(d))
	}
	f := &flowImages{course: c, tree: []fork{{}}}
	followers := make([]*follower, work.Workers())
	var spent, ahead int64
	for open := []task{{block: wholeGrid(c.grid), substeps: 1}}; len(open) > 0; {
		outcomes, final := make([]outcome, len(open)), (spent+3*ahead)/int64(min(1+c.steps/32, 8)) > maxWork
		err := work.For(ctx, len(open), 1, func(worker, k, _ int) error {
			if followers[worker] == nil {
				followers[worker] = c.newFollower()
			}
			outcomes[k] = followers[worker].settle(ctx, &open[k], final)
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
		var next []task
		ahead = 0
		for k, o := range outcomes {
			t := open[k]
			switch spent += o.work; {
			case o.leaf != nil:
				f.tree[t.node].leaf = o.leaf
				continue
			case o.cut == moreSubsteps:
				next = append(next, task{t.block, 2 * t.substeps, t.node})
			default:
				low, high := t.halves(o.cut)
				f.tree[t.node] = fork{input: o.cut, lastLow: low.last[o.cut], low: len(f.tree)}
				next = append(next, task{low, t.substeps, len(f.tree)}, task{high, t.substeps, len(f.tree) + 1})
				f.tree = append(f.tree, fork{}, fork{})
			}
			ahead += 2 * o.work
		}
		open = next
	}
	return f, f.finish()
}

// finish chooses the tables' inputs. It is an error if no block could be followed.
func (f *flowImages) finish() error {
	var failure error
	for _, node := range f.tree {
		if node.leaf != nil && node.leaf.err != nil {
			failure = node.leaf.err
		}
	}
	if f.steps == 1 && !slices.ContainsFunc(f.tree, func(node fork) bool { return node.leaf != nil && node.leaf.err == nil }) {
		if errors.Is(failure, ode.ErrTooFast) {
			return f.problem.Errorf("ode", "the flow is too stiff, or grows too fast, to be followed in %d substeps; shorten the period, or replace the fastest state by its value at rest", ode.MaxSubsteps)
		}
		return f.problem.Errorf("ode", "within one period every flow may come to where a formula has no value; guard it, as in sqrt(max(x, 0))")
	}
	for d := range f.formulas {
		// An entry is read from one of its pairs, which must not have failed for
		// the sake of some other state.
		inputs := f.upstream(d)
		if failure != nil {
			inputs = formula.Range(0, f.inputs())
		}
		f.tables = append(f.tables, newSubgrid(inputs, f.spans))
	}
	return nil
}

// inputs returns the number of states and controls.
func (m *Model) inputs() int { return len(m.grid.States) + len(m.grid.Controls) }
