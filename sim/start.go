package sim

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

const (
	blindDraws = 200       // over the whole of the ranges, before the certified cells are listed
	maxDraws   = 1_000_000 // for one start
)

// starts draws the first states of runs.
type starts struct {
	problem *problem.Problem
	shield  *shield.Shield
	axes    []artifact.Axis // the shield's states
	cells   func() []uint32 // its certified cells
}

func newStarts(p *problem.Problem, s *shield.Shield) *starts {
	st := &starts{problem: p, shield: s}
	if s != nil {
		st.axes, st.cells = s.States(), sync.OnceValue(st.listCertified)
	}
	return st
}

// draw sets state by rejection. Cells are of one size, so drawing from the list
// of certified ones is as uniform as drawing blindly.
func (s *starts) draw(rng *rand.Rand, state []float64) error {
	p := s.problem
	for try := range maxDraws {
		if p.Initial != nil || s.shield == nil || try < blindDraws {
			s.drawFromBox(rng, state)
		} else if cells := s.cells(); len(cells) > 0 {
			s.pointOf(cells[rng.IntN(len(cells))], state, rng.Float64)
		} else {
			return errors.New("the shield certifies no cell for a run to start in")
		}
		switch {
		case !safe(p, state):
		case s.shield == nil || s.certified(state):
			return nil
		case p.Initial != nil:
			return fmt.Errorf("the shield does not certify %s, which is in the problem's initial set; compile the shield again from this problem",
				describe(p, state, nil))
		}
	}
	return fmt.Errorf("found no safe state to start from in %d draws; give \"initial\" a box outside the avoid boxes", maxDraws)
}

// drawFromBox draws from the initial set or, without one, from the ranges.
func (s *starts) drawFromBox(rng *rand.Rand, state []float64) {
	for d := range state {
		a := &s.problem.States[d].Axis
		lo, hi := a.Min, a.Max
		if s.problem.Initial != nil {
			if side := s.problem.Initial[d]; a.Periodic && finite(side.Lo, side.Hi) {
				lo, hi = side.Lo, side.Hi
			} else {
				lo, hi = max(lo, side.Lo), min(hi, side.Hi)
			}
		}
		state[d] = axes.Wrap(a, noise.Between(rng, lo, hi))
	}
}

func (s *starts) certified(state []float64) bool {
	_, status := s.shield.Permitted(state)
	return status == shield.Passed
}

func (s *starts) listCertified() []uint32 {
	count := uint32(1)
	for _, a := range s.axes {
		count *= uint32(a.Cells)
	}
	var cells []uint32
	centre := make([]float64, len(s.axes))
	for cell := range count {
		if s.pointOf(cell, centre, func() float64 { return 0.5 }); s.certified(centre) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// pointOf sets state to the point of a cell that lies, on each axis, the next
// fraction of the way across it.
func (s *starts) pointOf(cell uint32, state []float64, fraction func() float64) {
	for d, a := range s.axes {
		lo, hi := a.Bounds(int(cell % uint32(a.Cells)))
		state[d] = lo + float64((hi-lo)*fraction())
		cell /= uint32(a.Cells)
	}
}
