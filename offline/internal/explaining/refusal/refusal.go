// Package refusal finds the likely cause of a refusal by experiment: it eases one
// thing at a time, and sees which makes the problem certifiable.
package refusal

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/methods/region"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Case is a problem that could not be certified.
type Case struct {
	Problem *problem.Problem // with its cells
	Noise   []noise.Law
	Effort  float64 // below 1, it keeps the experiments to coarser grids

	// Images returns the image boxes on a grid, with or without the learning error.
	Images func(ctx context.Context, g *grid.Grid, learningError bool) (image.Source, error)

	// Gap says where the logs tell least; it is nil if nothing was learned.
	Gap func() string
}

// A Verdict is a cause, the evidence for it, and what to change.
type Verdict struct {
	Cause, Evidence, Advice string
}

// An easing is what an experiment changes.
type easing struct {
	finer bool    // more cells
	exact bool    // no learning error
	noise float64 // the factor on the noise
	point bool    // each image box shrinks to its centre
}

var moreCells = easing{finer: true, noise: 1}

// Find returns the likeliest cause.
func Find(ctx context.Context, c Case) (Verdict, error) {
	v, err := c.find(ctx)
	if c.Problem.Method == problem.Paper && v.Cause != "method" {
		v.Advice += "; this was tried with method: region, which asks for less"
	}
	return v, err
}

func (c Case) find(ctx context.Context) (Verdict, error) {
	ladder := refinements(c.Problem, min(c.Effort, 1))
	fine := ladder[len(ladder)-1]
	experiments := c.experiments(fine)
	for k, e := range experiments {
		if e.easing == moreCells && fine == c.Problem || e.exact && e.noise == 1 && c.Gap == nil {
			continue // it would change nothing
		}
		work.Report(ctx, "explaining", float64(k)/float64(len(experiments)))
		p := c.Problem
		if e.finer {
			p = fine
		}
		switch ok, err := c.feasible(ctx, p, e.easing); {
		case err != nil:
			return Verdict{}, err
		case ok && e.easing == moreCells:
			return c.fewestCells(ctx, ladder[1:])
		case ok:
			return e.verdict(), nil
		}
	}
	return c.authority(fine), nil
}

// fewestCells advises the first grid that is certifiable, given that the last is.
func (c Case) fewestCells(ctx context.Context, ladder []*problem.Problem) (Verdict, error) {
	for ; len(ladder) > 1; ladder = ladder[1:] {
		if ok, err := c.feasible(ctx, ladder[0], moreCells); err != nil {
			return Verdict{}, err
		} else if ok {
			break
		}
	}
	return Verdict{"cells", "coarse cells: the problem is certifiable on a finer grid", "use cells " + listCells(ladder[0]) + " or more"}, nil
}

type experiment struct {
	easing
	verdict func() Verdict // nil for moreCells, whose verdict takes more experiments
}

// experiments lists the easings to try, the cheapest to act on first.
func (c Case) experiments(fine *problem.Problem) []experiment {
	cells := "cells " + listCells(fine)
	data := func(also string) func() Verdict {
		return func() Verdict {
			return Verdict{"data", "too little data: without the learning error" + also + " the problem is certifiable; " + c.Gap(),
				"log more there, or narrow the ranges to what the logs cover"}
		}
	}
	noisy := func(how string) func() Verdict {
		return func() Verdict {
			return Verdict{"noise", fmt.Sprintf("noise (%s): the problem is certifiable with %s", c.listNoise(), how),
				"widen the safe set, accept a larger risk or a shorter horizon, or reduce the noise"}
		}
	}
	eased := ""
	if c.Gap != nil {
		eased = ", no learning error"
	}
	if fine != c.Problem {
		eased += ", and " + cells
	}
	var list []experiment
	if c.Problem.Method == problem.Paper {
		list = append(list, experiment{easing{noise: 1}, func() Verdict {
			return Verdict{"method", "method paper, which must keep every cell: the same image boxes are certifiable by method region",
				"use method: region"}
		}})
	}
	return append(list,
		experiment{easing: moreCells},
		experiment{easing{exact: true, noise: 1}, data("")},
		experiment{easing{noise: 0.25}, noisy("a quarter of it")},
		experiment{easing{finer: true, exact: true, noise: 1}, data(", and with " + cells + ",")},
		experiment{easing{finer: true, exact: true, noise: 0.25}, noisy("a quarter of it" + eased)},
		experiment{easing{finer: true, exact: true}, noisy("none" + eased)},
		experiment{easing{finer: true, exact: true, point: true}, func() Verdict {
			return Verdict{"cells", "coarse cells: with no noise" + eased + ", the controls hold in the centres of the image boxes, but not the whole boxes",
				"use more cells than that, narrow the ranges, or lengthen the step so that it crosses several cells"}
		}},
	)
}

func (c Case) authority(fine *problem.Problem) Verdict {
	v := Verdict{"authority", "too little control authority: even without noise", "widen the controls' ranges or the safe set"}
	if c.Problem.Initial != nil {
		v.Advice += ", or move the initial set inward"
	}
	if c.Gap != nil {
		v.Evidence += " or learning error"
	}
	if fine != c.Problem {
		v.Evidence += ", and with cells " + listCells(fine) + ","
	}
	v.Evidence += " the controls cannot hold the state in"
	v.Advice += "; if one step moves the state by less than a cell, lengthen the step or use more cells"
	return v
}

func (c Case) feasible(ctx context.Context, p *problem.Problem, e easing) (bool, error) {
	ctx = work.WithProgress(ctx, func(string, float64) {})
	task := barrier.Task{Grid: grid.New(p), Horizon: p.Horizon, Risk: p.Risk}
	for _, law := range c.Noise {
		task.Noise = append(task.Noise, noise.New(law.SD*e.noise, law.Bound*e.noise))
	}
	var err error
	if task.Images, err = c.Images(ctx, task.Grid, !e.exact); err != nil {
		return false, err
	}
	if e.point {
		task.Images = centres{task.Images}
	}
	table, err := expectation.New(ctx, task, 1)
	if err != nil {
		return false, err
	}
	return region.Feasible(ctx, task, table)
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

func listCells(p *problem.Problem) string {
	var parts []string
	for _, a := range p.Inputs() {
		if a.Values == nil {
			parts = append(parts, fmt.Sprintf("%s: %d", a.Name, a.Cells))
		}
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

func (c Case) listNoise() string {
	parts := make([]string, len(c.Noise))
	for d, law := range c.Noise {
		parts[d] = fmt.Sprintf("%s: %v", c.Problem.States[d].Name, law)
	}
	return strings.Join(parts, "; ")
}
