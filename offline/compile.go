// Package offline compiles a problem and its logs into a shield, and verifies
// one. docs/architecture.md follows the stages.
package offline

import (
	"context"
	"errors"
	"fmt"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/barrier"
	"github.com/parapet-shield/parapet/offline/internal/expect"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/learn"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/paper"
	"github.com/parapet-shield/parapet/offline/internal/region"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Compile learns or encloses the problem's dynamics, finds a barrier, and
// prunes the controls that the barrier cannot carry. If the problem is well
// formed but cannot be certified, the error is a [*Refusal].
//
// Compile does not change p. On one machine the same inputs give the same
// bytes, however many processors it uses.
func Compile(ctx context.Context, p *problem.Problem, opts Options) (*Result, error) {
	ctx = opts.withProgress(ctx)
	c, err := plan(ctx, p, opts)
	if err != nil {
		return nil, err
	}
	if err := c.learn(ctx); err != nil {
		return nil, err
	}
	task, table, err := c.bound(ctx)
	if err != nil {
		return nil, err
	}
	solution, err := c.solve(ctx, task, table)
	if infeasible, ok := errors.AsType[*barrier.Infeasible](err); ok {
		return nil, c.refuse(ctx, task, infeasible)
	} else if err != nil {
		return nil, err
	}
	return c.write(ctx, table, solution)
}

// A compilation holds the results of the stages so far.
type compilation struct {
	problem *problem.Problem // with its defaults and its cells
	opts    Options
	grid    *grid.Grid
	data    *logs.Transitions // nil when nothing is learned

	model       *learn.Model // nil when nothing is learned
	findings    []artifact.Finding
	assumptions []artifact.Assumption
}

func (c *compilation) notef(format string, args ...any) {
	if c.opts.Note != nil {
		c.opts.Note(fmt.Sprintf(format, args...))
	}
}

// learn fits the model, if there are logs to fit it to, and checks it against them.
func (c *compilation) learn(ctx context.Context) (err error) {
	if c.data == nil {
		return nil
	}
	if c.model, err = learn.Fit(ctx, c.problem, c.data); err != nil {
		return err
	}
	for _, note := range c.model.Notes() {
		c.notef("%s", note)
	}
	return c.diagnose(ctx)
}

// bound forms the image boxes.
func (c *compilation) bound(ctx context.Context) (barrier.Task, *expect.Table, error) {
	s, err := newSystem(ctx, c.problem, c.grid, c.opts, c.model)
	if err != nil {
		return barrier.Task{}, nil, err
	}
	c.assumptions = s.assumptions
	task := barrier.Task{Grid: c.grid, Images: s.images, Noise: s.noise, Horizon: c.problem.Horizon, Risk: c.problem.Risk}
	table, err := expect.New(ctx, task, c.opts.Effort)
	return task, table, err
}

// solve finds the barrier and the pairs to keep.
func (c *compilation) solve(ctx context.Context, task barrier.Task, table *expect.Table) (*barrier.Solution, error) {
	if c.problem.Method == problem.Paper {
		return paper.Solve(ctx, task)
	}
	return region.Solve(ctx, task, table, c.opts.Effort)
}
