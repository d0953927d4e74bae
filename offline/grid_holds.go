package offline

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// An action loses up to a cell on each axis, however long it is. So the longest
// hold should carry the slowest state over many cells, though not across its
// range. The shortest should carry the fastest state over a few.
const (
	longHoldCells  = 16
	shortHoldCells = 3
	leastRatio     = 2 // of one length to the next
	mostHolds      = 3
	longestHold    = 1024 // steps, for hold: auto
)

// held returns a family for each length of hold.
func (a actions) held(ctx context.Context) (families []action.Family, err error) {
	paces, err := a.step().Paces()
	if err != nil {
		return nil, err
	}
	g, lengths := a.system.grid, holdLengths(a.problem, paces)
	if most := artifact.MaxControlCells / (len(lengths) + 1); g.ControlCells > most {
		return nil, a.problem.Errorf("hold", "it allows at most %d control cells here, and there are %d: use fewer", most, g.ControlCells)
	}
	if lengths == nil {
		a.opts.notef("hold: one step already crosses many cells, so no control is held")
	} else {
		a.opts.notef("hold: near the edge a control may be held for up to %d steps", slices.Max(lengths))
	}
	for _, steps := range lengths {
		held, err := a.system.held(ctx, steps)
		if err != nil {
			return nil, err
		}
		families = append(families, action.Family{Action: held, Grid: g})
	}
	return families, nil
}

// holdLengths returns the lengths to offer, rising, given the cells that each
// state moves in a step.
func holdLengths(p *problem.Problem, paces []float64) (lengths []int) {
	longest := 0.0
	for d, pace := range paces {
		if pace > 0 {
			longest = max(longest, min(longHoldCells, float64(p.States[d].Cells)/4)/pace)
		}
	}
	limit := min(p.Hold, artifact.MaxHold)
	if p.Hold == problem.HoldAuto {
		limit = longestHold
	}
	longest = min(longest, float64(limit))
	shortest := max(shortHoldCells/slices.Max(paces), 1.5)
	ratio := max(leastRatio, math.Pow(longest/shortest, 1.0/(mostHolds-1)))
	for steps := longest; steps >= 1.5 && len(lengths) < mostHolds; steps /= ratio {
		lengths = slices.Insert(lengths, 0, int(math.Round(steps)))
	}
	return lengths
}

// A trial of holds takes a grid of at most trialPairs, and is made where less
// than trialBelow of the cells are certified. A gain of leastGain is reported.
const (
	trialPairs = 250_000
	trialBelow = 0.9
	leastGain  = 0.03
)

// suggestHold tries hold: auto on a problem without it whose step is shorter
// than a cell, and tells what it would gain.
func (c *compilation) suggestHold(ctx context.Context, certified float64) error {
	if c.opts.Note == nil || c.problem.Hold != 0 || c.system.formulas == nil || certified >= trialBelow {
		return nil
	}
	paces, err := actions{system: c.system}.step().Paces()
	slow := slices.IndexFunc(paces, func(pace float64) bool { return 0 < pace && pace < 1 })
	if err != nil || slow < 0 {
		return err
	}
	trial := &compilation{method: c.method, problem: c.problem.WithDefaults(), opts: c.opts}
	trial.problem.Hold, trial.opts.Note = problem.HoldAuto, nil
	where := ""
	if coarsenForTrial(trial.problem) {
		where = ", even on a coarser grid"
	}
	const stage = "trying holds"
	work.Report(ctx, stage, 0)
	share, err := trial.certifiedShare(work.WithProgress(ctx, func(string, float64) {}))
	if err == nil && share >= certified+leastGain {
		c.opts.notef("a step moves %s by only %.2g of a cell: with hold: auto, %s of the cells would be certified in place of %s%s",
			c.grid.States[slow].Name, paces[slow], numfmt.Percent(share), numfmt.Percent(certified), where)
	}
	work.Report(ctx, stage, 1)
	return ctx.Err() // any other error only means that holds are no cure here
}

// coarsenForTrial takes cells from the finest axes until a trial can afford the
// grid, and reports whether it took any.
func coarsenForTrial(p *problem.Problem) (coarser bool) {
	for grid.Count(p.Inputs()[:len(p.States)+len(p.Controls)]) > trialPairs {
		finest, fineness := &p.States[0].Axis, 0
		for d := range p.States {
			if a := &p.States[d].Axis; a.Values == nil && a.Cells > fineness {
				finest, fineness = a, a.Cells
			}
		}
		for d := range p.Controls {
			if a := &p.Controls[d].Axis; a.Values == nil && 8*a.Cells > fineness {
				finest, fineness = a, 8*a.Cells
			}
		}
		if fineness == 0 || finest.Cells < 4 {
			break
		}
		finest.Cells, coarser = finest.Cells*3/4, true
	}
	return coarser
}

// certifiedShare solves the problem with little effort, and returns the share of
// its safe cells that is certified.
func (c *compilation) certifiedShare(ctx context.Context) (float64, error) {
	const effort = 1e-3
	if err := c.plan(ctx); err != nil {
		return 0, err
	}
	task, err := c.enclose(ctx)
	if err != nil {
		return 0, err
	}
	table, err := c.method.table(ctx, task, 1)
	if err != nil {
		return 0, err
	}
	s, err := c.method.solve(ctx, task, table, effort)
	if err != nil {
		return 0, err
	}
	return certifiedShare(task.Grid, s), nil
}

func certifiedShare(g *grid.Grid, s *barrier.Solution) float64 {
	var safe, certified float64
	for cell, avoided := range g.Avoided {
		if !avoided {
			safe++
		}
		if s.Certified(cell) {
			certified++
		}
	}
	return certified / safe
}
