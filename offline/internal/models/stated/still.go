package stated

import (
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
)

// The image of a padded cell touches the cell's neighbours even if the state
// stands still. But the cell that the runtime picks rises with the state. So a
// state that cannot fall does not reach the cell below, and its side may end
// inside its own cell; likewise upwards.

// edges holds the cells of one continuous state.
type edges struct {
	interiors []interval.Interval // by cell
	near      float64             // how far from a cell's interior a side that only touches the next cell may end
}

func (m *Model) newEdges(state int) edges {
	a := m.grid.States[state]
	e := edges{near: 8 * grid.Pad(a)}
	for k := range a.Cells {
		e.interiors = append(e.interiors, paths.Interior(a, k))
	}
	return e
}

// grazes reports whether each end of a side lies beyond the interior of a cell, but
// by so little that the slack of its enclosure may be all of it.
func (e *edges) grazes(side interval.Interval, cell int, slack float64) (low, high bool) {
	in, near := e.interiors[cell], e.near+slack
	return side.Lo < in.Lo && side.Lo >= in.Lo-near, side.Hi > in.Hi && side.Hi <= in.Hi+near
}

// limits returns what a state keeps to if its change from a cell lies in an interval.
func (e *edges) limits(cell int, change interval.Interval) interval.Interval {
	limits := interval.Whole()
	if change.Lo >= 0 {
		limits.Lo = e.interiors[cell].Lo
	}
	if change.Hi <= 0 {
		limits.Hi = e.interiors[cell].Hi
	}
	return limits
}

// An increment is a state's next value less its present one.
type increment struct {
	*part
	edges
	state int
}

// newIncrement returns nil if the state has no use for one.
func (m *Model) newIncrement(state int) *increment {
	f := m.formulas[state]
	if m.grid.States[state].Values != nil || !f.Variables().Has(state) {
		return nil
	}
	change := m.newPart(f.Minus(state))
	if change.entries <= min(maxStored, m.parts[state].entries/minReuse) {
		change.store()
	}
	return &increment{change, m.newEdges(state), state}
}

// confine draws a side in to its own cell where the increment allows.
func (c *increment) confine(side interval.Interval, at *position) interval.Interval {
	if low, high := c.grazes(side, at[c.state], 0); !low && !high {
		return side
	}
	return paths.Within(side, c.limits(at[c.state], c.enclose(at)))
}
