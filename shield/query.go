package shield

import "math"

// A Set is a view of the controls that Filter can output in one state: a union
// of closed boxes, which share at most their faces. The zero Set is empty.
type Set struct {
	controls []control
	boxes    []side
}

// Permitted returns the controls that Filter can output in a state, and the
// status that it gives one of them: [Passed] in a certified cell, else
// [Recovering] or [Outside], where the set holds the recovery controls, or
// [Released], where it holds all. For an unusable state, and for a shield that
// [Shield.NeedsLoop], the set is empty and the status [Invalid]. It does not
// allocate.
func (s *Shield) Permitted(state []float64) (Set, Status) {
	s = s.orNone()
	_, set, status := s.lookUp(state)
	return Set{s.controls, s.sides[set.start:set.end]}, status
}

// Len returns the number of boxes.
func (s Set) Len() int { return len(s.boxes) / max(len(s.controls), 1) }

// Bounds returns the closed interval that a box spans on a control; on a
// discrete control the box holds only the values in it. A box never wraps round
// a periodic axis. Both ends are NaN if either index is out of range.
func (s Set) Bounds(box, control int) (lo, hi float64) {
	if box < 0 || box >= s.Len() || control < 0 || control >= len(s.controls) {
		return math.NaN(), math.NaN()
	}
	side := s.boxes[box*len(s.controls)+control]
	return side.lo, side.hi
}

// Contains reports whether the set holds a control, once that is wrapped into
// the range of each periodic axis: whether Filter would let it through.
func (s Set) Contains(control []float64) bool {
	if len(control) != len(s.controls) {
		return false
	}
	var p projection
	p.aim(s.controls, control)
	if p.replaced || p.start != p.target {
		return false
	}
	return firstHolding(s.boxes, p.target[:len(control)]) < len(s.boxes)
}

// firstHolding returns where the first of the boxes that holds u begins, or else
// len(boxes).
func firstHolding(boxes []side, u []float64) (start int) {
	for ; start < len(boxes); start += len(u) {
		d := 0
		for d < len(u) && boxes[start+d].lo <= u[d] && u[d] <= boxes[start+d].hi {
			d++
		}
		if d == len(u) {
			break
		}
	}
	return start
}

// Mask sets mask[i] to whether Filter would let candidate i through in a state.
// The candidates lie end to end, len(mask) of them. The status is that of
// [Shield.Permitted]; if it is [Invalid], or the lengths do not agree, the mask
// is all false. It can be all false in a certified cell too, when no candidate
// is permitted. Mask does not allocate.
func (s *Shield) Mask(state, candidates []float64, mask []bool) Status {
	set, status := s.Permitted(state)
	n := len(set.controls)
	if status == Invalid || len(candidates)%n != 0 || len(candidates)/n != len(mask) {
		clear(mask)
		return Invalid
	}
	for i := range mask {
		mask[i] = set.Contains(candidates[i*n : (i+1)*n])
	}
	return status
}

// Risk bounds the chance that a run from a state, applying every output of
// Filter, leaves the safe set within the given number of steps. It is 1 for a
// state that is unusable or outside the safe set, for more steps than a
// guarantee that expires covers, and for a shield that [Shield.NeedsLoop]. It is
// 0 for a released state, whose run is over. It does not allocate.
//
// The bound is b + steps*Beta for the barrier value b of the state's cell. The
// artifact holds b rounded up to one of a few levels, and in a certified cell
// Eta bounds it too.
func (s *Shield) Risk(state []float64, steps int) float64 {
	r, _, status := s.orNone().lookUp(state)
	if status == Invalid || status == Outside {
		return 1
	}
	if status == Released {
		return 0
	}
	g := s.guarantee
	if level := s.levels[r.level]; status != Passed || level < g.Eta {
		g.Eta = level
	}
	return g.Over(steps)
}
