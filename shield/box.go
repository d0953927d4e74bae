package shield

import "github.com/parapet-shield/parapet/artifact"

// FilterBox is [Shield.Filter] for a state known only to lie in the closed box
// from lo to hi. It permits the control cells that every state cell in the box
// permits. So while the true state is safe and in the box, and the status is
// not [Conflict] or [Invalid], out is a control that Filter could have output in
// that state, and the guarantee holds as if it were measured exactly.
//
// The status is the first of these that applies:
//
//   - [Invalid]: a bound is NaN or infinite, lo is above hi, or a slice has the
//     wrong length. out is the fallback.
//   - [Conflict]: the safe cells in the box have no control cell in common. out
//     is Filter's for the box's centre, and the guarantee lapses.
//   - [Outside]: some of the box is outside the safe set. out is common to its
//     safe cells and, if that leaves a choice, to the recovery controls of the
//     rest. With no safe cell and no such control, it is Filter's for the centre.
//   - [Released]: all of the box is in a goal or beyond an exit. Otherwise those
//     parts of it permit everything.
//   - [Recovering]: some cell is not certified. Its recovery controls count as
//     what it permits: the certificate covers them too.
//   - [Passed], [Projected] or [Replaced], as for Filter.
//
// Full recovery narrows the controls only where one set applies to the whole box.
//
// On a periodic axis the box runs upward from lo to hi, which need not be in
// the range: [3, 3.3] crosses the seam at π.
//
// FilterBox never allocates, blocks or panics. It looks up each state cell in
// the box, twice if the status is Outside, and passes over the control cells
// once for each change of set among them; so the caller bounds the work by
// bounding the box. It takes 16 KiB of stack if there are more than 1,024
// control cells.
func (s *Shield) FilterBox(lo, hi, proposed, out []float64) Status {
	s = s.orNone()
	var b stateBox
	if s.rules == nil || !b.cover(s.states, lo, hi) || len(proposed) != len(s.controls) || len(out) != len(proposed) {
		return s.fallBack(out)
	}
	if s.controlCells > smallControlCells {
		return s.filterLarge(&b, proposed, out)
	}
	var kept, scratch [smallControlCells / 64]uint64
	return s.filterCells(&b, &intersection{kept: kept[:], scratch: scratch[:]}, proposed, out)
}

const smallControlCells = 1024

// filterLarge keeps its large frame from the shields that do not need it.
//
//go:noinline
func (s *Shield) filterLarge(b *stateBox, proposed, out []float64) Status {
	var kept, scratch [artifact.MaxControlCells / 64]uint64
	words := (s.controlCells + 63) / 64
	return s.filterCells(b, &intersection{kept: kept[:words], scratch: scratch[:words]}, proposed, out)
}

func (s *Shield) filterCells(b *stateBox, common *intersection, proposed, out []float64) Status {
	var aimed projection
	aimed.aim(s.controls, proposed)

	// The safe cells come first: they alone bear on the guarantee.
	uncertified, unsafe := false, b.partly&unsafeEnd != 0
	meetsCells := b.wholly&unsafeEnd == 0 // beyond an exit, an avoided cell still counts
	if meetsCells {
		s.eachCell(b, func(r *rule, _ bool) {
			switch {
			case r.status == Outside:
				unsafe = true
			case r.status != Released && b.wholly == 0:
				uncertified = uncertified || r.status == Recovering
				common.add(s, r.set)
			}
		})
	}
	status, p := Passed, common.nearest(s, aimed)
	switch {
	case common.sets > 0 && !p.found:
		status = Conflict
	case unsafe:
		status = Outside
		s.eachCell(b, func(r *rule, nearestToBeyond bool) {
			if nearestToBeyond {
				common.add(s, s.recoveries[r.recovery])
			}
			if r.status == Outside && meetsCells {
				common.add(s, r.set)
			}
		})
		if recovering := common.nearest(s, aimed); recovering.found {
			p = recovering
		}
	case common.sets == 0:
		status = Released
	case uncertified:
		status = Recovering
	}
	if !p.found {
		s.Filter(b.centre[:len(s.states)], proposed, out)
		return status
	}
	return p.finish(status, out)
}

// A stateBox is the state cells that Filter picks for the points of a box.
type stateBox struct {
	axes   [artifact.MaxStates]reach
	centre [artifact.MaxStates]float64
	partly ends // that some of the box is beyond
	wholly ends // that all of it is beyond
}

// A reach is count cells of one axis from first on, round the seam if need be.
type reach struct {
	first, count int
	below, above bool // the box goes past that end of the range, which is unsafe
}

// cover sets a zero stateBox, and reports whether the bounds are usable.
func (b *stateBox) cover(states []axis, lo, hi []float64) bool {
	if len(lo) != len(states) || len(hi) != len(states) {
		return false
	}
	for d := range states {
		a, s := &states[d], side{lo[d], hi[d]}
		if !finite(s.lo) || !finite(s.hi) || s.lo > s.hi {
			return false
		}
		b.axes[d], b.centre[d] = a.reach(s), s.clamp(float64(s.lo/2)+float64(s.hi/2))
		if !a.Periodic {
			b.partly |= a.passed(s.lo, s.hi)
			b.wholly |= a.passed(s.hi, s.lo)
		}
	}
	return true
}

// reach returns every cell that Filter picks for a point of s. Locate is
// monotone, so the ends decide.
func (a *axis) reach(s side) reach {
	if !a.Periodic {
		within := side{a.Min, a.Max}
		first, last := a.cell(within.clamp(s.lo)), a.cell(within.clamp(s.hi))
		return reach{
			first: first, count: last - first + 1,
			below: a.passed(s.lo, a.Min) == unsafeEnd, above: a.passed(a.Max, s.hi) == unsafeEnd,
		}
	}
	// An arc within half a cell of a whole turn meets every cell. If a shorter
	// one crosses the seam, its ends wrap to half a cell apart or more.
	if (s.hi-s.lo)*a.scale >= float64(a.Cells)-0.5 {
		return reach{count: a.Cells}
	}
	from, to := a.wrap(s.lo), a.wrap(s.hi)
	if from > to && (from-to)*a.scale < 0.25 { // a tiny arc, whose ends rounding has swapped
		from, to = to, from
	}
	first, last := a.locate(from), a.locate(to)
	if from > to {
		last += a.Cells
	}
	return reach{first: first, count: min(last-first+1, a.Cells)}
}

// eachCell calls visit with the rule of each cell of a box, and with whether
// the cell is the nearest to some point of the box beyond an unsafe end.
func (s *Shield) eachCell(b *stateBox, visit func(r *rule, nearestToBeyond bool)) {
	var offset [artifact.MaxStates]int
	for {
		cell, edge := 0, false
		for d := range s.states {
			cells, r := s.states[d].Cells, &b.axes[d]
			k := r.first + offset[d]
			if k >= cells {
				k -= cells
			}
			cell = cell*cells + k
			edge = edge || r.below && k == 0 || r.above && k == cells-1
		}
		visit(s.rule(cell), edge)

		d := len(s.states) - 1
		for ; d >= 0 && offset[d] == b.axes[d].count-1; d-- {
			offset[d] = 0
		}
		if d < 0 {
			return
		}
		offset[d]++
	}
}
