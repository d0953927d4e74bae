package shield

import (
	"sort"

	"github.com/parapet-shield/parapet/artifact"
)

// A history is what a grid shield remembers of a run.
type history struct {
	last point // the last output

	// The cells of past outputs, in the order of artifact.Artifact.TableAxes.
	slots  [artifact.MaxSlots]uint16
	filled int // steps remembered, up to as many as the rules look back

	held       int    // steps left of the hold
	heldStatus Status // Passed if it began in a certified cell, else Recovering
}

// remembered returns how many steps back the shield's rules look.
func (s *Shield) remembered() (steps int) {
	for d := range s.controls {
		steps = max(steps, s.controls[d].slots)
	}
	return steps
}

// reset takes every past output to be the fallback.
func (h *history) reset(s *Shield) {
	*h = history{}
	slots := h.slots[:0]
	for d := range s.controls {
		c := &s.controls[d]
		h.last[d] = c.fallback
		for range c.slots {
			slots = append(slots, uint16(c.rest))
		}
	}
}

// block returns the part of the table that is for the past outputs.
func (h *history) block(s *Shield) (block int) {
	slot := 0
	for d := range s.controls {
		for range s.controls[d].slots {
			block = block*s.controls[d].Cells + int(h.slots[slot])
			slot++
		}
	}
	return block
}

// step decides one step of the tables s, and leaves the output in h.last.
func (h *history) step(s *Shield, measured, proposed []float64) Status {
	r, set, status := s.lookUpAfter(h.block(s), measured)
	if status == Invalid {
		set, proposed = s.whole, unusable
	}
	var p projection
	p.aim(s.controls, proposed)

	// The guarantee counts a hold as one action. Only where the barrier is 0 can
	// ending it early give nothing up.
	running := status == Passed || status == Recovering
	if h.held > 0 && running && s.levels[r.level] > 0 {
		h.held--
		p.exact = p.target == h.last
		return p.refine(h.heldStatus)
	}
	h.held = 0
	if running || status == Outside {
		h.held, h.heldStatus = int(r.hold), min(status, Recovering)
	}

	remembered := s.remembered()
	if remembered == 0 {
		p.visit(s.controls, s.sides[set.start:set.end])
		h.last = p.best
		return p.refine(status)
	}
	if !h.projectInReach(s, set, p) && status == Passed {
		status = Recovering
	}
	if running && h.filled < remembered {
		status = Starting
	}
	h.filled = min(h.filled+1, remembered)
	p.exact = p.target == h.last
	return p.refine(status)
}

// projectInReach outputs the nearest control of a set that max_step allows, and
// remembers it. If the set is out of reach it goes towards it, and returns false.
func (h *history) projectInReach(s *Shield, set extent, p projection) bool {
	n, reach := len(s.controls), h.reach(s)
	for boxes := s.sides[set.start:set.end]; len(boxes) > 0; boxes = boxes[n:] {
		var box [artifact.MaxControls]side
		empty := false
		for d := range n {
			slack := s.controls[d].slack
			box[d] = side{reach[d].lo - slack, reach[d].hi + slack}.meet(boxes[d])
			empty = empty || box[d].lo > box[d].hi
		}
		if !empty {
			p.visit(s.controls, box[:n])
		}
	}
	reached := p.found
	if !reached {
		p = projection{}
		p.aim(s.controls, h.last[:n])
		p.visit(s.controls, s.sides[set.start:set.end])
	}
	for d := range n {
		h.last[d] = reach[d].clamp(p.best[d])
	}
	if reached {
		h.push(s, s.boxOf(set, &p.best), &p.best)
	} else {
		h.push(s, s.whole.start, &h.last)
	}
	return reached
}

// reach returns the controls that max_step allows after the last output.
func (h *history) reach(s *Shield) (reach [artifact.MaxControls]side) {
	newest := -1
	for d := range s.controls {
		c := &s.controls[d]
		newest += c.slots
		switch {
		case c.maxStep == 0:
			reach[d] = side{c.Min, c.Max}
		case c.Values != nil:
			reach[d] = c.side(c.span(c.source.Reachable(int(h.slots[newest]))))
		default:
			lo, hi := artifact.Control{MaxStep: c.maxStep}.Reach(h.last[d])
			reach[d] = c.outputs(side{lo, hi})
		}
	}
	return reach
}

// meet returns the part of another side that lies in s. Its lo is above its hi
// if there is none.
func (s side) meet(other side) side {
	return side{pick(s.lo > other.lo, s.lo, other.lo), pick(s.hi < other.hi, s.hi, other.hi)}
}

// boxOf returns where the first box of a set that holds u begins, or else the
// set's end.
func (s *Shield) boxOf(set extent, u *point) uint32 {
	return set.start + uint32(firstHolding(s.sides[set.start:set.end], u[:len(s.controls)]))
}

// push remembers a cell for each part of u, within the box that holds u. On the
// edge between a permitted cell and another, the guarantee needs the permitted one.
func (h *history) push(s *Shield, box uint32, u *point) {
	slots := h.slots[:]
	for d := range s.controls {
		c, within := &s.controls[d], s.spans[int(box)+d]
		if c.slots > 0 {
			copy(slots, slots[1:c.slots])
			slots[c.slots-1] = min(max(uint16(c.cellOf(u[d])), within.first), within.last)
			slots = slots[c.slots:]
		}
	}
}

// cellOf returns a cell that holds u: the last, but for the fallback, which has
// the same cell as at the start of a run.
func (c *control) cellOf(u float64) int {
	if u == c.fallback {
		return c.rest
	}
	return sort.Search(c.Cells-1, func(k int) bool {
		next, _ := c.Bounds(k + 1)
		return next > u
	})
}

// observe remembers a control that something else chose.
func (h *history) observe(s *Shield, measured, applied []float64) {
	var p projection
	p.aim(s.controls, applied)
	trial := *h
	if trial.step(s, measured, applied); !p.replaced && trial.last == p.target {
		*h = trial
		return
	}
	p.visit(s.controls, s.sides[s.whole.start:s.whole.end])
	h.last, h.held, h.filled = p.best, 0, trial.filled
	h.push(s, s.whole.start, &h.last)
	if p.replaced || !p.exact {
		h.filled = 0
	}
}
