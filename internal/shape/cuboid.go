package shape

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A cuboid is a box of a problem. It is open, except along a discrete state.
type cuboid []side

// A side is the extent of a cuboid along one state: an interval and, if the state
// is periodic, its copies a turn either way.
type side struct {
	state  int
	copies []problem.Interval
}

// newCuboid also returns the states that limit the box.
func newCuboid(states []artifact.Axis, sides problem.Box) (c cuboid, uses []int) {
	for d, in := range sides {
		a, copies := states[d], []problem.Interval{in}
		switch turn := a.Max - a.Min; {
		case math.IsInf(in.Lo, -1) && math.IsInf(in.Hi, 1), a.Periodic && in.Hi-in.Lo >= turn:
			continue
		case a.Values != nil:
			copies[0] = problem.Interval{Lo: math.Nextafter(in.Lo, math.Inf(-1)), Hi: math.Nextafter(in.Hi, math.Inf(1))}
		case a.Periodic:
			copies = append(copies, problem.Interval{Lo: in.Lo - turn, Hi: in.Hi - turn}, problem.Interval{Lo: in.Lo + turn, Hi: in.Hi + turn})
		}
		c, uses = append(c, side{d, copies}), append(uses, d)
	}
	return c, uses
}

func (c cuboid) contains(x point) bool {
	for _, s := range c {
		if s.over(interval.Point(x[s.state])) != formula.Always {
			return false
		}
	}
	return true
}

func (c cuboid) over(b box) formula.Truth {
	truth := formula.Always
	for _, s := range c {
		if truth = min(truth, s.over(b[s.state])); truth == formula.Never {
			break
		}
	}
	return truth
}

func (s side) over(x interval.Interval) formula.Truth {
	truth := formula.Never
	for _, in := range s.copies {
		if in.Lo < x.Lo && x.Hi < in.Hi {
			return formula.Always
		}
		if in.Lo < x.Hi && x.Lo < in.Hi {
			truth = formula.Maybe
		}
	}
	return truth
}
