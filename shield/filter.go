package shield

import (
	"encoding/binary"
	"math"
)

// Filter writes to out the control to apply in a state: the proposal if the
// state's cell permits it, and otherwise the nearest control that it does.
// The [Status] says which case held. out may alias proposed or state.
//
// Nearest means the least weighted sum of squared distances, each axis scaled
// by its range and measured the short way round if periodic. Ties go to the
// lower value, first axis first. A part of the proposal that is NaN or infinite
// counts as that control's fallback.
//
// A shield that [Shield.NeedsLoop] finds every state [Invalid].
//
// Filter never allocates, blocks or panics. Its work is one look-up, and one
// visit to each of at most [artifact.Stats.MaxBoxes] boxes.
func (s *Shield) Filter(state, proposed, out []float64) Status {
	// This is a short cut through filter for one control and a state within the
	// grid. For a plain interval it has no call, and no branch that is hard to predict.
	// It meets no hold: Loop.Step has a short cut of its own for those tables.
	if s == nil || !s.quick || len(state) != len(s.states) || len(proposed) != 1 || len(out) != 1 {
		return s.filter(state, proposed, out)
	}
	cell := 0
	if len(state) == 2 && s.states[0].holds(state[0]) && s.states[1].holds(state[1]) {
		cell = s.states[0].locate(state[0])*s.states[1].Cells + s.states[1].locate(state[1])
	} else {
		for d, x := range state {
			a := &s.states[d]
			if !a.holds(x) {
				return s.filter(state, proposed, out)
			}
			cell = cell*a.Cells + a.locate(x)
		}
	}
	r, u := s.rule(cell), proposed[0]
	if !r.interval || !finite(u) {
		return s.filterOne(r, proposed, out)
	}
	nearest := s.sides[r.set.start].clamp(u)
	out[0] = nearest
	return r.statusOf(u, nearest)
}

// filterOne continues the short cut for any set of the one control.
func (s *Shield) filterOne(r *rule, proposed, out []float64) Status {
	c, u, sides := &s.controls[0], proposed[0], s.sides[r.set.start:r.set.end]
	switch {
	case !finite(u) || c.Values != nil && len(sides) > 1:
		return s.project(r.set, r.status, proposed, out)
	case c.Values != nil:
		out[0] = sides[0].clamp(c.snap(u))
	case c.Periodic:
		u = c.wrap(u)
		out[0] = c.nearestAround(sides, u)
	default:
		out[0] = c.nearestAlong(sides, u)
	}
	return r.statusOf(u, out[0])
}

// statusOf returns the status of a finite proposal that gave this output.
func (r *rule) statusOf(proposed, out float64) Status {
	var moved Status
	if math.Float64bits(proposed) != math.Float64bits(out) {
		moved = 1
	}
	return r.status + moved&r.projects
}

// filter is Filter for any shield and any arguments.
func (s *Shield) filter(state, proposed, out []float64) Status {
	s = s.orNone()
	r, set, status := s.lookUp(state)
	if r == nil || len(proposed) != len(s.controls) || len(out) != len(proposed) {
		return s.fallBack(out)
	}
	if r.hold > 0 {
		return needsMemory
	}
	return s.project(set, status, proposed, out)
}

func (s *Shield) project(set extent, status Status, proposed, out []float64) Status {
	var p projection
	p.aim(s.controls, proposed)
	p.visit(s.controls, s.sides[set.start:set.end])
	return p.finish(status, out)
}

// lookUp returns the rule of the cell that holds a state, or is nearest it; the
// set in force there; and Passed, Recovering, Outside or Released. For an
// unusable state it returns no rule, an empty set and Invalid.
func (s *Shield) lookUp(state []float64) (*rule, extent, Status) { return s.lookUpAfter(0, state) }

// lookUpAfter is lookUp in the block of the table for some past outputs.
func (s *Shield) lookUpAfter(block int, state []float64) (*rule, extent, Status) {
	if len(state) != len(s.states) || s.rules == nil {
		return nil, extent{}, Invalid
	}
	cell, beyond := block, ends(0)
	for d, x := range state {
		a := &s.states[d]
		if !a.holds(x) {
			switch {
			case !finite(x):
				return nil, extent{}, Invalid
			case a.Periodic:
				x = a.wrap(x)
			default:
				beyond |= a.passed(x, x)
				x = side{a.Min, a.Max}.clamp(x)
			}
		}
		cell = cell*a.Cells + a.cell(x)
	}
	r := s.rule(cell)
	switch {
	case beyond&unsafeEnd != 0:
		return r, r.recovery, Outside
	case beyond == exitEnd && r.status != Outside:
		return r, s.whole, Released
	}
	return r, r.set, r.status
}

func (s *Shield) rule(cell int) *rule {
	return &s.rules[binary.LittleEndian.Uint32(s.cells[cell*s.width:])&s.mask]
}

// fallBack writes the fallback, as far as out reaches.
func (s *Shield) fallBack(out []float64) Status {
	for d := range min(len(out), len(s.controls)) {
		out[d] = s.controls[d].fallback
	}
	return Invalid
}

// FilterRows is [Shield.Filter] for len(statuses) rows, which lie end to end in
// states, proposed and out. out may be proposed. If the lengths do not agree,
// every status is [Invalid] and out is filled with the fallback.
func (s *Shield) FilterRows(states, proposed, out []float64, statuses []Status) {
	s = s.orNone()
	n, m := len(s.states), len(s.controls)
	rows := int64(len(statuses))
	if int64(len(states)) != rows*int64(n) || int64(len(proposed)) != rows*int64(m) || len(out) != len(proposed) {
		clear(statuses)
		for i := 0; m > 0 && i < len(out); i += m {
			s.fallBack(out[i:])
		}
		return
	}
	for i := range statuses {
		statuses[i] = s.Filter(states[i*n:][:n], proposed[i*m:][:m], out[i*m:][:m])
	}
}
