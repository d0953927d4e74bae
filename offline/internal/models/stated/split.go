package stated

import (
	"math/bits"
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

const (
	// A disturbance that moves several states makes a thin image in a wide box.
	// Its range is halved while two sides span more than wideSide cells, up to
	// maxHalvings times over, or once less on a grid of manyPairs.
	wideSide    = 3.1
	maxHalvings = 3
	manyPairs   = 1 << 20
)

// A splitter covers the image of a pair by a box for each scenario, for each
// branch that may be taken in it, and for each piece of a disturbance's range.
type splitter struct {
	tables
	pairs     subgrid
	cases     *formula.Cases
	scenarios scenarios
	ranged    formula.Set // the disturbances that have a range
	widths    []float64   // of a cell, by state
	halvings  int
}

// newSplitter returns nil if one box would serve every pair as well.
func (m *Model) newSplitter(t tables) *splitter {
	var used, compared, discrete formula.Set
	for _, f := range m.formulas {
		used, compared = used|f.Variables(), compared|f.Compared()
	}
	for d, a := range m.grid.Inputs {
		if a.Values != nil {
			discrete |= 1 << d
		}
	}
	s := &splitter{tables: t, scenarios: m.newScenarios(used), ranged: m.disturbances &^ discrete, halvings: maxHalvings}
	shared := s.shared(func(d int) formula.Set { return m.formulas[d].Variables() })
	if len(s.scenarios.ranges) == 1 && compared&^discrete == 0 && shared == 0 {
		return nil
	}
	s.pairs, s.cases = m.pairs, formula.NewCases(m.formulas...)
	for _, a := range m.grid.States {
		s.widths = append(s.widths, grid.Width(a))
	}
	if m.grid.Pairs() >= manyPairs {
		s.halvings--
	}
	return s
}

// shared returns the disturbances with a range that more than one state uses.
func (s *splitter) shared(uses func(state int) formula.Set) (shared formula.Set) {
	var seen formula.Set
	for d := range s.tables {
		shared, seen = shared|seen&uses(d), seen|uses(d)
	}
	return shared & s.ranged
}

func (s *splitter) Split(pair int, boxes []interval.Interval) []interval.Interval {
	var at position
	var box formula.Box
	s.pairs.locate(pair, &at)
	for _, d := range s.pairs.depends {
		box[d] = s.pairs.spans[d][at[d]]
	}
	c := cover{splitter: s, at: &at, first: len(boxes), boxes: boxes}
	var room [8]*formula.Cases
	for k := range s.scenarios.ranges {
		s.scenarios.set(k, &box)
		leaves, ok := s.cases.Taken(&box, room[:0])
		if !ok {
			return boxes
		}
		for _, leaf := range leaves {
			shared := s.shared(leaf.Variables)
			if len(leaves) == 1 && len(s.scenarios.ranges) == 1 && shared == 0 || !c.add(leaf, &box, shared, s.halvings) {
				return boxes
			}
		}
	}
	if len(c.boxes)-c.first == len(s.tables) {
		return boxes
	}
	return c.boxes
}

// A cover collects the boxes of one pair.
type cover struct {
	*splitter
	at    *position
	first int
	boxes []interval.Interval // from first on
}

// add covers the image of a box under one leaf. It reports false if a formula
// may be undefined there.
func (c *cover) add(leaf *formula.Cases, box *formula.Box, shared formula.Set, halvings int) bool {
	var room formula.Box
	sides, wide := room[:len(c.tables)], 0
	for d, t := range c.tables {
		if sides[d] = leaf.Enclose(d, box); !sides[d].Defined() {
			return false
		}
		if t.increment != nil {
			sides[d] = t.increment.confine(sides[d], c.at)
		}
		if leaf.Variables(d)&shared != 0 && sides[d].Width() > wideSide*c.widths[d] {
			wide++
		}
	}
	if wide < 2 || halvings == 0 {
		c.keep(sides)
		return true
	}
	// The shared disturbances take turns.
	rest := shared
	for range halvings % bits.OnesCount32(uint32(shared)) {
		rest &= rest - 1
	}
	v := bits.TrailingZeros32(uint32(rest))
	whole := box[v]
	box[v].Hi = whole.Mid()
	ok := c.add(leaf, box, shared, halvings-1)
	box[v] = interval.Interval{Lo: whole.Mid(), Hi: whole.Hi}
	ok = ok && c.add(leaf, box, shared, halvings-1)
	box[v] = whole
	return ok
}

// keep adds a box, unless it is there already. When there is no more room, the
// last box grows to hold it.
func (c *cover) keep(sides []interval.Interval) {
	n := len(sides)
	for k := c.first; k < len(c.boxes); k += n {
		if slices.Equal(c.boxes[k:k+n], sides) {
			return
		}
	}
	if len(c.boxes)-c.first < image.MaxBoxes*n {
		c.boxes = append(c.boxes, sides...)
		return
	}
	last := c.boxes[len(c.boxes)-n:]
	for d, side := range sides {
		last[d] = interval.Hull(last[d], side)
	}
}
