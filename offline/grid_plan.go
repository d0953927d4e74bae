package offline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/budget"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/regressor"
	"github.com/parapet-shield/parapet/offline/internal/models/stated"
)

// Work of this many pairs or rows is long enough to announce.
const (
	manyPairs = 2_000_000
	manyRows  = 20_000
)

// plan settles the grid and reads the logs. It turns down at once whatever is
// malformed or cannot fit. Logs that have been read are not read again.
func (c *compilation) plan(ctx context.Context) error {
	if err := checkSupport(c.problem, c.opts); err != nil {
		return err
	}
	for _, a := range budget.ChooseCells(c.problem) {
		c.opts.notef("%s: chose %d cells", a.Name, a.Cells)
	}
	if err := c.problem.Validate(); err != nil {
		return err
	}
	if err := checkSlots(c.problem); err != nil {
		return err
	}
	if err := c.checkRoomForCells(); err != nil {
		return err
	}
	c.grid = grid.New(c.problem)
	if err := c.checkGrid(); err != nil {
		return err
	}
	if c.data == nil {
		if err := c.read(ctx); err != nil {
			return err
		}
	}
	return c.checkMemory()
}

func (c *compilation) read(ctx context.Context) (err error) {
	if c.data, err = readLogs(ctx, c.problem, c.opts); c.data != nil {
		for _, note := range c.data.Notes {
			c.opts.notef("%s", note)
		}
	}
	return err
}

func (c *compilation) checkGrid() error {
	g, avoided := c.grid, "an avoid box"
	if len(c.problem.Obstacles) > 0 {
		avoided = "a place to avoid"
	}
	if !slices.Contains(g.Avoided, false) {
		return fmt.Errorf("every cell overlaps %s; avoid less, or use more cells", avoided)
	}
	if len(c.problem.Goal) > 0 && !slices.Contains(g.Goal, true) {
		return c.problem.Errorf("goal", "no cell lies wholly inside a goal and outside all that is avoided; widen it, write it as a box along cell edges, or use more cells")
	}
	for _, cell := range g.Initial {
		if g.Avoided[cell] {
			return &Refusal{
				Reason:   fmt.Sprintf("the initial cell (%s) overlaps %s", grid.Describe(g.States, cell), avoided),
				BestRisk: 1, Cause: "cells",
				Evidence: "coarse cells: " + avoided + " removes every cell that it overlaps, and a state on an edge belongs to the cell above it",
				Advice:   "use more cells, or move the initial set away from it",
			}
		}
	}
	if c.method.checkSize != nil {
		return c.method.checkSize(g)
	}
	return nil
}

// checkRoomForCells turns down a large grid that cannot fit before it is laid
// out, which itself takes memory. A smaller one gets the full estimate.
func (c *compilation) checkRoomForCells() error {
	const largeGrid = 5_000_000
	cells := grid.Count(c.problem.Inputs()[:len(c.problem.States)])
	if need, limit := budget.Cells(cells), cmp.Or(c.opts.MemoryLimit, budget.Machine()); cells > largeGrid && need > limit {
		return fmt.Errorf("%d state cells need at least %s of memory, and the limit is %s; use fewer cells", cells, budget.Format(need), budget.Format(limit))
	}
	return nil
}

func (c *compilation) checkMemory() error {
	g, rows := c.grid, 0
	if c.data != nil {
		rows = c.data.Len()
	}
	depends := func(int) []int { return image.Everything(g) }
	if c.data == nil && c.opts.Regressor == nil && c.problem.Stated() {
		formulas, err := stated.NewModel(c.problem, g)
		if err != nil {
			return err
		}
		depends = formulas.Depends
	}
	need := budget.Memory(c.problem, g, depends, rows)
	if c.opts.Regressor != nil {
		need += int64(g.Pairs()) * int64(len(g.States)) * regressor.BytesPerPair
	}
	pairs := budget.SlotBlocks(c.problem) * int64(g.Pairs())
	size := fmt.Sprintf("%d pairs", pairs)
	if rows > 0 {
		size += fmt.Sprintf(" and %d transitions", rows)
	}
	if limit := cmp.Or(c.opts.MemoryLimit, budget.Machine()); need > limit {
		return fmt.Errorf("%s need about %s of memory, and the limit is %s; use fewer cells", size, budget.Format(need), budget.Format(limit))
	}
	if pairs >= manyPairs || rows >= manyRows {
		c.opts.notef("%s will take about %s of memory", size, budget.Format(need))
	}
	return nil
}
