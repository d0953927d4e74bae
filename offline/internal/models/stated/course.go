package stated

import (
	"cmp"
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

// A course may take maxWork, in substeps times the size of the formulas, or on a
// large grid workPerPair for each pair. A long hold may take up to 4 times as
// much. When it is spent, the blocks that are left stay as they are, with wider
// boxes than they need.
const (
	maxWork     = 1 << 27
	workPerPair = 32
)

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
	dangers   []danger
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
		c.watch([]float64{0})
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

// A task is a block to follow.
type task struct {
	block
	substeps int

	outcome // once it has been followed
}

// An outcome is a leaf for a task, or else the way to refine it.
type outcome struct {
	leaf   *leaf
	cut    int     // the input to halve, or moreSubsteps
	excess float64 // the error in cells; infinite if the block could not be followed
	work   int64
}

const moreSubsteps = -1

// enclose refines the blocks in rounds, the worst first. The result does not
// depend on the number of processors.
func (c *course) enclose(ctx context.Context) (*flowImages, error) {
	for d := range c.formulas {
		c.edges = append(c.edges, c.newEdges(d))
	}
	followers, spent := make([]*follower, work.Workers()), int64(0)
	var waiting, settled []*task
	for fresh, final := []*task{{block: wholeGrid(c.grid), substeps: 1}}, false; len(fresh) > 0; {
		err := work.For(ctx, len(fresh), 1, func(worker, k, _ int) error {
			if followers[worker] == nil {
				followers[worker] = c.newFollower()
			}
			fresh[k].outcome = followers[worker].settle(ctx, fresh[k], final)
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
		for _, t := range fresh {
			if spent += t.work; t.leaf != nil {
				settled = append(settled, t)
			} else {
				waiting = append(waiting, t)
			}
		}
		if fresh, waiting = c.refineWorst(waiting, spent); len(fresh) == 0 {
			fresh, waiting, final = waiting, nil, true
		}
	}
	f := &flowImages{course: c, index: newLeafIndex(settled, c.cells)}
	return f, f.finish()
}

const (
	// worstShare is the share of the largest excess down to which a round refines.
	worstShare = 0.313

	// The excess that is worth refining rises with the work spent, to lastExcess
	// cells when all is. So only a wide error gets all of it.
	lastExcess = 1.013
)

// refineWorst refines the worst tasks, as far as the work that is left allows
// besides following every task once more. It returns the new tasks and the others.
func (c *course) refineWorst(tasks []*task, spent int64) (fresh, others []*task) {
	allowed := max(maxWork, workPerPair*int64(c.grid.Pairs())) * int64(min(1+c.steps/64, 4))
	left, worthwhile, worst := allowed-spent, lastExcess*float64(spent)/float64(allowed), 0.0
	for _, t := range tasks {
		worst, left = max(worst, t.excess), left-t.work
	}
	for _, t := range tasks {
		if t.excess < max(worstShare*worst, worthwhile) || left < 3*t.work {
			others = append(others, t)
			continue
		}
		if left -= 3 * t.work; t.cut == moreSubsteps {
			fresh = append(fresh, &task{block: t.block, substeps: 2 * t.substeps})
			continue
		}
		low, high := t.halves(t.cut)
		fresh = append(fresh, &task{block: low, substeps: t.substeps}, &task{block: high, substeps: t.substeps})
	}
	return fresh, others
}

// finish chooses the tables' inputs. It is an error if no block could be followed.
func (f *flowImages) finish() error {
	var failure error
	for _, l := range f.index.leaves {
		failure = cmp.Or(l.err, failure)
	}
	if f.steps == 1 && !slices.ContainsFunc(f.index.leaves, func(l *leaf) bool { return l.err == nil }) {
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
