package shield

import "encoding/binary"

// Filter writes to out the control to apply in a state: the proposal if the
// state's cell permits it, and otherwise the nearest control that it does.
// The [Status] says which case held. out may alias proposed or state.
//
// Nearest means the least weighted sum of squared distances, each axis scaled
// by its range and measured the short way round if periodic. Ties go to the
// lower value, first axis first. A part of the proposal that is NaN or infinite
// counts as that control's fallback.
//
// Filter never allocates, blocks or panics. Its work is one look-up, and one
// visit to each of at most [artifact.Stats.MaxBoxes] boxes.
func (s *Shield) Filter(state, proposed, out []float64) Status {
	s = s.orNone()
	r, set, status := s.lookUp(state)
	if r == nil || len(proposed) != len(s.controls) || len(out) != len(proposed) {
		return s.fallBack(out)
	}
	if s.plain && set.end-set.start == 1 && finite(proposed[0]) {
		u := proposed[0]
		out[0] = s.sides[set.start].clamp(u)
		if status == Passed && out[0] != u {
			return Projected
		}
		return status
	}
	var p projection
	p.aim(s.controls, proposed)
	p.visit(s.controls, s.sides[set.start:set.end])
	return p.finish(status, out)
}

// lookUp returns the rule of the cell that holds a state, or is nearest it; the
// set in force there; and Passed, Recovering or Outside. For an unusable state
// it returns no rule, an empty set and Invalid.
func (s *Shield) lookUp(state []float64) (*rule, extent, Status) {
	if len(state) != len(s.states) || len(state) == 0 {
		return nil, extent{}, Invalid
	}
	cell, beyond := 0, false
	for d, x := range state {
		a := &s.states[d]
		if !a.holds(x) {
			switch {
			case !finite(x):
				return nil, extent{}, Invalid
			case a.Periodic:
				x = a.wrap(x)
			default:
				x, beyond = side{a.Min, a.Max}.clamp(x), true
			}
		}
		cell = cell*a.Cells + a.locate(x)
	}
	r := s.rule(cell)
	if beyond {
		return r, r.recovery, Outside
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
