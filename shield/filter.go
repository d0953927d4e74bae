package shield

import "encoding/binary"

// Filter writes to out the control to apply in a state: the proposal if the
// state's cell permits it, and otherwise the nearest control that it does.
// The [Status] says which case held. out may alias proposed or state.
//
// Nearest means the least weighted sum of squared distances, each axis scaled
// by its range and measured the short way round if periodic. Ties go to the
// lower value, first axis first. A part of the proposal that is NaN or infinite
// counts as that control's fallback, and one more than 2^999 ranges away as that far.
//
// A shield that [Shield.NeedsLoop] finds every state [Invalid].
//
// Filter never allocates, blocks or panics. Its work is one look-up, and one
// visit to each of at most [artifact.Stats.MaxBoxes] boxes. A discrete axis adds a
// binary search. A periodic value outside its range adds two steps for each
// doubling of its distance from 0 in turns: about 2,000 for the largest float.
func (s *Shield) Filter(state, proposed, out []float64) Status {
	// One control and a state within the grid have a short cut, with no branch
	// that is hard to predict, and for a plain interval no call. Loop.Step
	// repeats it, since a call would cost half as much again.
	if s != nil && len(state)+1 == s.inputs && len(proposed) == 1 && len(out) == 1 {
		var cell int
		if len(state) == 2 {
			cell = s.rulers.planeCell(state[0], state[1])
		} else {
			cell = s.rulers.cell(state)
		}
		if cell >= 0 {
			r, u := s.rule(cell), proposed[0]
			if r.shape == interval {
				if finite(u) { // && would compile to more
					return r.output(u, r.ends.clamp(u), &out[0])
				}
			}
			return s.filterOne(r, u, &out[0])
		}
	}
	return s.filter(state, proposed, out)
}

// filter is Filter for any shield and any arguments.
func (s *Shield) filter(state, proposed, out []float64) Status {
	s = s.orNone()
	if s.rules != nil && len(state) == len(s.states) && len(proposed) == len(s.controls) && len(out) == len(proposed) {
		if cell := s.rulers.cell(state); cell >= 0 {
			switch r := s.rule(cell); {
			case r.hold > 0:
			case r.shape == boxes:
				return s.clampToBoxes(r, proposed, out)
			default:
				return s.project(r.set, r.status, proposed, out)
			}
		}
	}
	return s.filterSlowly(state, proposed, out)
}

// filterSlowly is Filter with no short cut.
func (s *Shield) filterSlowly(state, proposed, out []float64) Status {
	r, set, status := s.lookUp(state)
	switch {
	case r == nil || len(proposed) != len(s.controls) || len(out) != len(proposed):
		return s.fallBack(out)
	case r.hold > 0:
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
		return r, s.recoveries[r.recovery], Outside
	case beyond == exitEnd && r.status != Outside:
		return r, s.whole, Released
	}
	return r, r.set, r.status
}

func (s *Shield) rule(cell int) *rule {
	at := cell * s.width
	return &s.rules[binary.LittleEndian.Uint32(s.cells[at:at+4:at+4])&s.mask]
}

// fallBack writes the fallback, as far as out reaches.
func (s *Shield) fallBack(out []float64) Status {
	for d := range min(len(out), len(s.controls)) {
		out[d] = s.controls[d].fallback
	}
	return Invalid
}
