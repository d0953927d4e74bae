package offline

import (
	"context"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/methods/horizon"
	"github.com/parapet-shield/parapet/offline/internal/methods/paper"
	"github.com/parapet-shield/parapet/offline/internal/methods/region"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A gridMethod finds a barrier on a grid. Such methods share every stage but
// the solving.
type gridMethod struct {
	// checkSize turns down a grid that is too large for the method; it may be nil.
	checkSize func(*grid.Grid) error

	solve func(ctx context.Context, task barrier.Task, table *expectation.Table, effort float64) (*barrier.Solution, error)

	// feasible is the quickest way to learn whether a task is worth solving.
	feasible func(ctx context.Context, task barrier.Task, table *expectation.Table) (bool, error)

	// sweepEffort scales what one sweep may cost; it may be nil for 1.
	sweepEffort func(barrier.Task) float64

	// recovers says that uncertified cells keep only their recovery controls.
	recovers bool
}

var (
	regionMethod  = gridMethod{solve: region.Solve, feasible: region.Feasible, recovers: true}
	horizonMethod = gridMethod{
		solve: func(ctx context.Context, task barrier.Task, table *expectation.Table, _ float64) (*barrier.Solution, error) {
			return horizon.Solve(ctx, task, table)
		},
		feasible: horizon.Feasible, sweepEffort: horizon.SweepEffort, recovers: true,
	}
	paperMethod = gridMethod{
		checkSize: paper.CheckSize,
		solve: func(ctx context.Context, task barrier.Task, _ *expectation.Table, _ float64) (*barrier.Solution, error) {
			return paper.Solve(ctx, task)
		},
		feasible: region.Feasible, // it asks for less, and is far quicker
	}
)

func (m gridMethod) compile(ctx context.Context, p *problem.Problem, opts Options) (*Result, error) {
	c := &compilation{method: m, problem: p, opts: opts}
	if err := c.plan(ctx); err != nil {
		return nil, err
	}
	if err := c.learn(ctx); err != nil {
		return nil, err
	}
	return c.solveLearned(ctx, c.attempt)
}

// table reads a task's image boxes, as finely as the method can afford.
func (m gridMethod) table(ctx context.Context, task barrier.Task, effort float64) (*expectation.Table, error) {
	if m.sweepEffort != nil {
		effort *= m.sweepEffort(task)
	}
	return expectation.New(ctx, task, effort)
}

// attempt makes a shield from the present model. If it certifies nothing, the
// error is a [*barrier.Infeasible].
func (c *compilation) attempt(ctx context.Context) (*Result, error) {
	task, err := c.enclose(ctx)
	if err != nil {
		return nil, err
	}
	table, err := c.method.table(ctx, task, c.opts.Effort)
	if err != nil {
		return nil, err
	}
	solution, err := c.method.solve(ctx, task, table, c.opts.Effort)
	if err != nil {
		return nil, err
	}
	if err := c.suggestHold(ctx, certifiedShare(task.Grid, solution)); err != nil {
		return nil, err
	}
	return c.write(ctx, task, table, solution)
}

// certifiable reports whether a quick search certifies a task.
func (c *compilation) certifiable(ctx context.Context, task barrier.Task) (bool, error) {
	table, err := c.method.table(ctx, task, 1)
	if err != nil {
		return false, err
	}
	return c.method.feasible(ctx, task, table)
}

// A compilation holds the results of the stages so far.
type compilation struct {
	method  gridMethod
	problem *problem.Problem // with its defaults and its cells
	opts    Options
	grid    *grid.Grid
	data    *logs.Transitions // nil when nothing is learned

	model    *gp.Model // nil when nothing is learned
	findings []artifact.Finding
	system   *system
}

// enclose forms the image boxes of every action.
func (c *compilation) enclose(ctx context.Context) (barrier.Task, error) {
	p := c.problem
	s, err := newSystem(ctx, p, c.grid, c.opts, c.model)
	if err != nil {
		return barrier.Task{}, err
	}
	c.system = s
	actions := actions{p, c.opts, s}
	step, err := action.Remember(actions.step(), p.Controls)
	if err != nil {
		return barrier.Task{}, err
	}
	task := barrier.Task{
		Grid: step.Grid, Images: step.Images, Noise: step.Noise, Envelope: step.Envelope,
		Controls: p.Controls, Horizon: p.Horizon, Risk: p.Risk,
	}
	task.Others, err = actions.others(ctx)
	return task, err
}
