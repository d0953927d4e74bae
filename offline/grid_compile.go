package offline

import (
	"context"
	"errors"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/methods/paper"
	"github.com/parapet-shield/parapet/offline/internal/methods/region"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A gridMethod finds a barrier on a grid. Such methods share every stage but
// the solving.
type gridMethod struct {
	// checkSize turns down a grid that is too large for the method; it may be nil.
	checkSize func(*grid.Grid) error

	solve func(ctx context.Context, task barrier.Task, table *expectation.Table, effort float64) (*barrier.Solution, error)

	// recovers says that uncertified cells keep only their recovery controls.
	recovers bool
}

var (
	regionMethod = gridMethod{solve: region.Solve, recovers: true}
	paperMethod  = gridMethod{
		checkSize: paper.CheckSize,
		solve: func(ctx context.Context, task barrier.Task, _ *expectation.Table, _ float64) (*barrier.Solution, error) {
			return paper.Solve(ctx, task)
		},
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
	task, err := c.enclose(ctx)
	if err != nil {
		return nil, err
	}
	table, err := expectation.New(ctx, task, opts.Effort)
	if err != nil {
		return nil, err
	}
	solution, err := m.solve(ctx, task, table, opts.Effort)
	if infeasible, ok := errors.AsType[*barrier.Infeasible](err); ok {
		return nil, c.refuse(ctx, task, infeasible)
	} else if err != nil {
		return nil, err
	}
	return c.write(ctx, table, solution)
}

// A compilation holds the results of the stages so far.
type compilation struct {
	method  gridMethod
	problem *problem.Problem // with its defaults and its cells
	opts    Options
	grid    *grid.Grid
	data    *logs.Transitions // nil when nothing is learned

	model       *gp.Model // nil when nothing is learned
	findings    []artifact.Finding
	assumptions []artifact.Assumption
}

// enclose forms the image boxes.
func (c *compilation) enclose(ctx context.Context) (barrier.Task, error) {
	s, err := newSystem(ctx, c.problem, c.grid, c.opts, c.model)
	if err != nil {
		return barrier.Task{}, err
	}
	c.assumptions = s.assumptions
	return barrier.Task{Grid: c.grid, Images: s.images, Noise: s.noise, Horizon: c.problem.Horizon, Risk: c.problem.Risk}, nil
}
