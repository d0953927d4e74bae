package stated

import (
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
)

// flowImages gives the image boxes of a course from the maps of its blocks.
type flowImages struct {
	*course
	index  leafIndex
	tables []subgrid // by state
}

func (f *flowImages) Depends(state int) []int { return f.tables[state].depends }

func (f *flowImages) Fill(state, first int, lo, hi []float64) error {
	if err := f.tables[state].checkEntries(first, lo, hi); err != nil {
		return err
	}
	c := cursor{leafIndex: &f.index, subgrid: &f.tables[state], inputs: formula.Range(0, f.inputs())}
	c.seek(first)
	fixed, own := f.steps == 1 && f.grid.States[state].Values != nil, f.still.Has(state)
	for k := range lo {
		side := interval.Whole()
		switch l := c.leaf(); {
		case l.err != nil:
		case fixed:
			side = c.starts[state] // its derivative is 0
		default:
			if side = l.end.Side(state, c.starts[:]); f.steps == 1 {
				if limits := f.barriers(l, state, side, 2*l.end.Error[state], own, &c.at, &c.starts); limits != interval.Whole() {
					side = paths.Within(side, limits)
				}
			}
		}
		lo[k], hi[k] = side.Lo, side.Hi
		c.advance()
	}
	return nil
}

// barriers returns limits that a state keeps throughout one period of a flow. It
// tries the ends of the range and, if own is set, the edges of the state's own
// cell, wherever a side passes them by no more than its slack.
//
// A state cannot fall below a level if its derivative is not negative anywhere at
// or below that level; likewise upwards.
func (c *course) barriers(l *leaf, state int, side interval.Interval, slack float64, own bool, at *position, starts *formula.Box) interval.Interval {
	a, e, limits := &c.grid.States[state], &c.edges[state], interval.Whole()
	low, high := e.grazes(side, at[state], slack)
	low, high = low && own, high && own
	bottom := side.Lo < a.Min && side.Lo >= a.Min-slack-e.near
	top := side.Hi > a.Max && side.Hi <= a.Max+slack+e.near
	if !low && !high && !bottom && !top {
		return limits
	}
	tube := *starts
	for d := range c.formulas {
		if d == state || c.formulas[state].Variables().Has(d) {
			tube[d] = l.tube(d, starts)
		}
	}
	whole, in := tube[state], e.interiors[at[state]]
	speed := func(lo, hi float64) interval.Interval {
		tube[state] = interval.Interval{Lo: lo, Hi: hi}
		return c.parts[state].over(&tube)
	}
	switch {
	case low && speed(min(whole.Lo, in.Lo), in.Lo).Lo >= 0:
		limits.Lo = in.Lo
	case bottom && speed(whole.Lo, a.Min).Lo >= 0:
		limits.Lo = a.Min
	}
	switch {
	case high && speed(in.Hi, max(whole.Hi, in.Hi)).Hi <= 0:
		limits.Hi = in.Hi
	case top && speed(a.Max, whole.Hi).Hi <= 0:
		limits.Hi = a.Max
	}
	return limits
}
