// Package compare finds what one shield permits that another does not, and what
// else differs between them.
package compare

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// An Excess is what a shield a permits and a shield b does not.
//
// Shares are of a's own spaces, with length on a continuous axis and the count
// of values on a discrete one. They are exact, but for rounding: the two grids
// are laid over each other, and nothing is sampled.
type Excess struct {
	Volume float64 // a share of a's safe set times its control set
	States float64 // the share of a's safe set that only a certifies

	// The rest is set when Volume is not 0, and follows the order of a's states.
	Lo, Hi  []float64 // the least box of states that holds the excess
	Example Example
}

// An Example is a state at which the largest share of the controls is in excess.
type Example struct {
	State []float64
	A, B  artifact.Set // what each permits there; B is nil if b does not certify it

	Control []float64 // from [Sample], in place of the sets: one that only a passes
}

// Subtract returns what grid a permits and grid b does not; see [Flatten].
// The two may differ in ranges, in cells and in the order of their axes, but not in
// the axes' names.
func Subtract(ctx context.Context, a, b *artifact.Artifact) (*Excess, error) {
	states, err := overlays("states", a.States, b.States)
	if err != nil {
		return nil, err
	}
	controls, err := overlays("controls", controlAxes(a.Controls), controlAxes(b.Controls))
	if err != nil {
		return nil, err
	}
	s := &subtraction{
		a: a, b: b, states: states, controls: controls,
		strides: make([]int, len(b.States)),
		cached:  make(map[[2]int]float64),
		cell:    make([]int, len(states)),
		piece:   make([]*piece, len(states)),
	}
	for d, stride := len(b.States)-1, 1; d >= 0; d-- {
		s.strides[d] = stride
		stride *= b.States[d].Cells
	}

	safeCells := 0
	for i, r := range a.Cells {
		if i%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		rule := a.Rules[r]
		if rule.Kind != artifact.Avoided {
			safeCells++
		}
		if rule.Kind != artifact.Certified {
			continue
		}
		for d, rest := len(states)-1, i; d >= 0; d-- {
			s.cell[d], rest = rest%a.States[d].Cells, rest/a.States[d].Cells
		}
		s.visit(rule.Set, 0, 0, 1)
	}
	s.excess.Volume /= float64(max(safeCells, 1))
	s.excess.States /= float64(max(safeCells, 1))
	return &s.excess, nil
}

func controlAxes(controls []artifact.Control) []artifact.Axis {
	axes := make([]artifact.Axis, len(controls))
	for d, c := range controls {
		axes[d] = c.Axis
	}
	return axes
}

// none stands for b's cell beyond its grid, and for its set where it certifies nothing.
const none = -1

type subtraction struct {
	a, b             *artifact.Artifact
	states, controls []overlay
	strides          []int              // of b's state axes
	cached           map[[2]int]float64 // the excess share of the controls, by a's set and b's

	cell  []int    // a's cell being visited, per axis
	piece []*piece // the piece of it being visited, per axis

	excess Excess // counted in a's cells until the end
	worst  float64
}

// visit goes through the pieces of a's cell on the axes from d on. The earlier
// axes have given a share of that cell, and a part of the index of b's cell.
func (s *subtraction) visit(setA, d, cellB int, share float64) {
	if d == len(s.states) {
		s.add(setA, cellB, share)
		return
	}
	pieces := s.states[d].pieces[s.cell[d]]
	for i := range pieces {
		p, next := &pieces[i], none
		if cellB != none && p.in != nil {
			next = cellB + p.in[0]*s.strides[s.states[d].axis]
		}
		s.piece[d] = p
		s.visit(setA, d+1, next, share*p.share)
	}
}

func (s *subtraction) add(setA, cellB int, share float64) {
	setB := none
	var permitted artifact.Set
	if cellB != none {
		if rule := s.b.Rules[s.b.Cells[cellB]]; rule.Kind == artifact.Certified {
			setB, permitted = rule.Set, s.b.Sets[rule.Set]
		}
	}
	if setB == none {
		s.excess.States += share
	}
	controls, ok := s.cached[[2]int{setA, setB}]
	if !ok {
		controls = s.uncovered(0, s.a.Sets[setA], permitted)
		s.cached[[2]int{setA, setB}] = controls
	}
	if controls == 0 {
		return
	}

	e := &s.excess
	e.Volume += share * controls
	if e.Lo == nil {
		e.Lo = slices.Repeat([]float64{math.Inf(1)}, len(s.piece))
		e.Hi = slices.Repeat([]float64{math.Inf(-1)}, len(s.piece))
	}
	for d, p := range s.piece {
		e.Lo[d], e.Hi[d] = min(e.Lo[d], p.lo), max(e.Hi[d], p.hi)
	}
	if controls > s.worst {
		s.worst = controls
		e.Example = Example{A: s.a.Sets[setA], B: permitted}
		for _, p := range s.piece {
			e.Example.State = append(e.Example.State, (p.lo+p.hi)/2)
		}
	}
}

// uncovered returns the share of the control axes from d on that lies in a box
// of a and in no box of b. It sums what is missing, not what is common, so that
// the result is exactly 0 when nothing is.
func (s *subtraction) uncovered(d int, a, b artifact.Set) float64 {
	if d == len(s.controls) {
		if len(b) > 0 {
			return 0
		}
		return 1
	}
	axis := s.controls[d]
	var inA, inB artifact.Set
	sum := 0.0
	for k, pieces := range axis.pieces {
		if inA = spanning(inA[:0], a, d, k); len(inA) == 0 {
			continue
		}
		for _, p := range pieces {
			inB = spanning(inB[:0], b, axis.axis, p.in...)
			sum += p.share * s.uncovered(d+1, inA, inB)
		}
	}
	return sum / float64(len(axis.pieces))
}

// spanning appends the boxes of set that hold any of the cells on axis d.
func spanning(dst, set artifact.Set, d int, cells ...int) artifact.Set {
	for _, box := range set {
		if slices.ContainsFunc(cells, func(k int) bool { return box.First[d] <= k && k <= box.Last[d] }) {
			dst = append(dst, box)
		}
	}
	return dst
}
