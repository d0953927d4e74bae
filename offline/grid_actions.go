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

// actions forms the families of actions that a shield may choose from.
type actions struct {
	problem *problem.Problem // with its cells
	opts    Options
	system  *system
}

// step returns the single steps, on the grid without slots.
func (a actions) step() action.Family {
	s := a.system
	return action.Family{Action: image.Action{Steps: 1, Images: s.images, Noise: s.noise, Envelope: s.envelope}, Grid: s.grid}
}

// others returns the families besides the single steps, the shortest first.
func (a actions) others(ctx context.Context) ([]action.Family, error) {
	p := a.problem
	switch {
	case holds(p):
		return a.held(ctx)
	case p.Method == problem.Paper || a.system.formulas == nil:
		return nil, nil
	case slices.ContainsFunc(p.Controls, func(c artifact.Control) bool { return c.Slots() > 0 }):
		return nil, nil
	}
	return a.stops(ctx)
}

// atZero returns the single steps in which some controls are exactly 0.
func (a actions) atZero(ctx context.Context, zeroed action.ControlSet) (f action.Family, err error) {
	a.problem = a.problem.WithDefaults()
	for d := range a.problem.Controls {
		if c := &a.problem.Controls[d]; zeroed.Has(d) {
			c.Axis, c.Fallback = artifact.Axis{Name: c.Name, Cells: 1, Values: []float64{0}}, 0
		}
	}
	if a.system, err = newSystem(ctx, a.problem, grid.New(a.problem), a.opts, nil); err != nil {
		return f, err
	}
	f = a.step()
	f.Zeroed = zeroed
	return f, nil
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
		f, err := a.atZero(ctx, zeroed)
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
