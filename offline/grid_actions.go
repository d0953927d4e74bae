package offline

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// actions forms the families of actions of a problem, for the compiler and the
// verifier alike.
type actions struct {
	problem *problem.Problem // with its cells
	grid    *grid.Grid       // without slots
	opts    Options
	system  *system
}

// family returns the actions that last so many steps, and in which the given
// controls are exactly 0. Its grid has the problem's slots.
func (a actions) family(ctx context.Context, steps int, zeroed action.ControlSet) (f action.Family, err error) {
	if zeroed != 0 {
		if a, err = a.atZero(ctx, zeroed); err != nil {
			return f, err
		}
	}
	f = action.Family{Action: image.Action{Steps: steps, Images: a.system.images, Noise: a.system.noise, Envelope: a.system.envelope}, Grid: a.grid, Zeroed: zeroed}
	return action.Remember(f, a.problem.Controls)
}

// atZero returns the actions of the problem in which some controls can only be 0.
func (a actions) atZero(ctx context.Context, zeroed action.ControlSet) (actions, error) {
	p := a.problem.WithDefaults()
	for d := range p.Controls {
		if c := &p.Controls[d]; zeroed.Has(d) {
			c.Axis, c.Fallback = artifact.Axis{Name: c.Name, Cells: 1, Values: []float64{0}}, 0
		}
	}
	g := grid.New(p)
	s, err := newSystem(ctx, p, g, a.opts, nil)
	return actions{p, g, a.opts, s}, err
}

// others returns the families that a shield is offered besides the single steps.
func (a actions) others(ctx context.Context) ([]action.Family, error) {
	remembers := slices.ContainsFunc(a.problem.Controls, func(c artifact.Control) bool { return c.Slots() > 0 })
	if remembers || !a.problem.Stated() || a.opts.Regressor != nil {
		return nil, nil
	}
	return a.stops(ctx)
}

// stops returns the actions in which some controls are exactly 0, if that lets
// the machine stand still. Under a whole control cell it would creep.
func (a actions) stops(ctx context.Context) (families []action.Family, err error) {
	var all action.ControlSet
	choices := 1
	for d, c := range a.problem.Controls {
		if _, ok := action.ZeroEdge(c.Axis); ok {
			all, choices = all|1<<d, choices*(c.Cells+1)
		} else {
			choices *= c.Cells
		}
	}
	for d, s := range a.problem.States {
		if !s.Periodic && !a.system.noise[d].None() {
			return nil, nil
		}
	}
	if choices > artifact.MaxControlCells {
		return nil, nil
	}
	for zeroed := all; zeroed != 0; zeroed = (zeroed - 1) & all {
		f, err := a.family(ctx, 1, zeroed)
		if err != nil {
			return nil, err
		}
		if zeroed == all {
			if still, err := f.CanStandStill(); !still || err != nil {
				return nil, err
			}
		}
		families = append(families, f)
	}
	return families, nil
}
