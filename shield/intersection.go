package shield

import (
	"math/bits"

	"github.com/parapet-shield/parapet/artifact"
)

// An intersection is the control cells common to some sets. One set stays as
// it is; more are held as a bitmap, whose size does not grow with their number.
type intersection struct {
	sets  int    // added so far
	first extent // the first of them

	kept, scratch bitmap // zero at first; kept is the result once sets > 1

	// recent holds, by a hash, the ends of sets already added. A box of states
	// has few distinct sets, and adding one again would change nothing.
	recent [32]uint32
}

func (in *intersection) add(s *Shield, set extent) {
	slot := &in.recent[set.end*0x9e3779b1>>27]
	if *slot == set.end {
		return
	}
	*slot = set.end
	in.sets++
	switch in.sets {
	case 1:
		in.first = set
		return
	case 2:
		in.kept.addSet(s, in.first)
	}
	in.scratch.addSet(s, set)
	for i := range in.kept {
		in.kept[i] &= in.scratch[i]
		in.scratch[i] = 0
	}
}

// nearest completes an aimed projection. It finds nothing if no set was added,
// or they have nothing in common.
func (in *intersection) nearest(s *Shield, p projection) projection {
	if in.sets < 2 {
		p.visit(s.controls, s.sides[in.first.start:in.first.end])
		return p
	}
	// Each run of cells along the last control is a box.
	var box [artifact.MaxControls]side
	last := len(s.controls) - 1
	rowCells := s.controls[last].places
	for start := in.kept.next(0, s.controlCells, true); start < s.controlCells; {
		row := start / rowCells
		rowStart := row * rowCells
		end := in.kept.next(start, rowStart+rowCells, false)
		box[last] = s.controls[last].side(span{uint16(start - rowStart), uint16(end - 1 - rowStart)})
		for d := last - 1; d >= 0; d-- {
			c := &s.controls[d]
			k := uint16(row % c.places)
			box[d], row = c.side(span{k, k}), row/c.places
		}
		p.visit(s.controls, box[:last+1])
		start = in.kept.next(end, s.controlCells, true)
	}
	return p
}

// A bitmap has a bit for each place of the control set; the last axis varies fastest.
type bitmap []uint64

func (b bitmap) addSet(s *Shield, set extent) {
	for spans := s.spans[set.start:set.end]; len(spans) > 0; spans = spans[len(s.controls):] {
		b.addBox(s.controls, spans, 0)
	}
}

// addBox sets the cells of a box on the remaining controls, within the given
// cell of the controls before them.
func (b bitmap) addBox(controls []control, box []span, outer int) {
	first := outer*controls[0].places + int(box[0].first)
	last := outer*controls[0].places + int(box[0].last)
	if len(controls) > 1 {
		for cell := first; cell <= last; cell++ {
			b.addBox(controls[1:], box[1:], cell)
		}
		return
	}
	for cell := first; cell <= last; cell = (cell | 63) + 1 {
		n := min(last, cell|63) - cell + 1
		b[cell/64] |= ^uint64(0) >> (64 - n) << (cell % 64)
	}
}

// next returns the first cell in [from, limit) whose bit is set, or clear, as
// asked; or else limit.
func (b bitmap) next(from, limit int, set bool) int {
	for cell := from; cell < limit; cell = (cell | 63) + 1 {
		word := b[cell/64]
		if !set {
			word = ^word
		}
		if word >>= cell % 64; word != 0 {
			return min(cell+bits.TrailingZeros64(word), limit)
		}
	}
	return limit
}
