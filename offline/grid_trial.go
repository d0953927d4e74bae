package offline

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// variant returns a silent compilation of another problem or model, on the same logs.
func (c *compilation) variant(p *problem.Problem, model *gp.Model) *compilation {
	v := &compilation{method: c.method, problem: p.WithDefaults(), opts: c.opts, data: c.data, model: model}
	if p.Method != c.problem.Method {
		v.method = regionMethod
	}
	v.opts.Note, v.opts.Finding = nil, nil
	return v
}

// coarsened returns the variant of a model on a grid that is quick to solve, or
// nil if the problem's own is.
func (c *compilation) coarsened(model *gp.Model) *compilation {
	const coarsePairs = 50_000
	pairs := float64(c.grid.Pairs())
	if pairs <= 4*coarsePairs {
		return nil
	}
	coarse := c.variant(c.problem, model)
	p := coarse.problem
	factor := math.Pow(coarsePairs/pairs, 1/float64(len(p.States)+len(p.Controls)))
	thin := func(a *artifact.Axis) {
		if a.Values == nil {
			a.Cells = int(math.Ceil(factor * float64(a.Cells)))
		}
	}
	for d := range p.States {
		thin(&p.States[d].Axis)
	}
	for d := range p.Controls {
		thin(&p.Controls[d].Axis)
	}
	return coarse
}

// drownedInNoise reports whether a large grid is not worth its long search: a
// coarse one certifies nothing even without the learning error, though its cells
// are narrower than the noise, so that finer ones would gain little.
func (c *compilation) drownedInNoise(ctx context.Context) bool {
	coarse := c.coarsened(c.model.Eased(0, 1))
	if coarse == nil {
		return false
	}
	for d, law := range c.model.Noise() {
		if grid.Width(coarse.problem.States[d].Axis) > law.Deviation() {
			return false
		}
	}
	return !coarse.certifies(trials(ctx, "trying a coarse grid", 1)())
}

// certifies reports whether a variant can be certified, once the changes are made
// to its task. One that is malformed or too large cannot.
func (c *compilation) certifies(ctx context.Context, changes ...func(*barrier.Task)) bool {
	if c.problem.Validate() != nil || c.plan(ctx) != nil {
		return false
	}
	task, err := c.enclose(ctx)
	if err != nil {
		return false
	}
	for _, change := range changes {
		change(&task)
	}
	ok, err := c.certifiable(ctx, task)
	return ok && err == nil
}

// trials returns a function that gives the context of each next trial. Their
// progress shows as that of one stage, which never goes back or stands still.
func trials(ctx context.Context, stage string, expected int) func() context.Context {
	started := 0
	return func() context.Context {
		done, reports := float64(min(started, expected-1)), 0.0
		started++
		work.Report(ctx, stage, done/float64(expected))
		return work.WithProgress(ctx, func(string, float64) {
			reports++
			work.Report(ctx, stage, (done+reports/(reports+20))/float64(expected))
		})
	}
}

// centres are image boxes shrunk to points, as if cells had no width.
type centres struct{ image.Source }

func (c centres) Fill(state, first int, lo, hi []float64) error {
	err := c.Source.Fill(state, first, lo, hi)
	for k := range lo {
		if centre := (lo[k] + hi[k]) / 2; !math.IsNaN(centre) {
			lo[k], hi[k] = centre, centre
		}
	}
	return err
}
