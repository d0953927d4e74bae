package sim

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/shield"
)

const (
	blindDraws   = 200       // over the whole of the ranges, before the certified cells are listed
	maxDraws     = 1_000_000 // for one start
	maxRestDraws = 10_000    // for one start of a predictive shield, whose test is dearer
)

// starts draws the first states of runs.
type starts struct {
	*world
	shield *shield.Shield
	axes   []artifact.Axis // the shield's states
	cells  func() []uint32 // its certified cells
}

func newStarts(w *world, s *shield.Shield) *starts {
	st := &starts{world: w, shield: s, axes: s.States()}
	st.cells = sync.OnceValue(st.listCertified)
	return st
}

// draw sets state by rejection, and control to what the machine had until then.
// It leaves probe, which is nil without a shield, with that history. Cells are of
// one size, so drawing from the list of certified ones is as uniform as drawing
// blindly.
func (s *starts) draw(rng *rand.Rand, probe *planmodel.Probe, state, control []float64) error {
	tries := maxDraws
	if s.plans != nil {
		tries = maxRestDraws
	}
	for try := range tries {
		switch blind := try < blindDraws; {
		case s.Initial == nil && s.plans != nil && (!blind || planmodel.HasHistory(s.plans)):
			planmodel.DrawRest(s.plans, rng, state, control)
			axes.Saturate(s.Controls, control)
		case s.Initial != nil || probe == nil || blind:
			s.drawFromBox(rng, state)
			planmodel.ControlBefore(s.Controls, s.plans, state, control)
		case len(s.cells()) > 0:
			s.pointOf(s.cells()[rng.IntN(len(s.cells()))], state, rng.Float64)
		default:
			return errors.New("the shield certifies no cell for a run to start in")
		}
		switch {
		case s.fateOf(state) != running:
		case probe == nil || certified(probe, state, control):
			return nil
		case s.Initial != nil:
			return fmt.Errorf("the shield does not certify %s, which is in the problem's initial set; compile the shield again from this problem",
				describe(s.Problem, state, nil))
		}
	}
	return fmt.Errorf("found no state to start from in %d draws; give \"initial\" a box that is neither avoided nor a goal", tries)
}

// drawFromBox draws from the initial set or, without one, from the ranges.
func (w *world) drawFromBox(rng *rand.Rand, state []float64) {
	for d := range state {
		a := &w.usual[d]
		lo, hi := a.Min, a.Max
		if w.Initial != nil {
			side, whole := w.Initial[d], &w.States[d]
			if lo, hi = side.Lo, side.Hi; !a.Periodic || !finite(lo, hi) {
				lo, hi = max(whole.Min, lo), min(whole.Max, hi)
			}
			if !finite(lo) {
				lo = min(a.Min, hi)
			}
			if !finite(hi) {
				hi = max(a.Max, lo)
			}
		}
		if a.Values == nil {
			state[d] = axes.Wrap(a, noise.Between(rng, lo, hi))
			continue
		}
		first, _ := slices.BinarySearch(a.Values, lo)
		last := sort.Search(len(a.Values), func(k int) bool { return a.Values[k] > hi }) - 1
		if state[d] = a.Values[a.Locate(lo)]; first <= last {
			state[d] = a.Values[first+rng.IntN(last-first+1)]
		}
	}
}

// certified gives a probe a history in which state and control never change, and
// reports whether the guarantee then holds.
func certified(probe *planmodel.Probe, state, control []float64) bool {
	probe.Rest(state, control)
	return planmodel.Guaranteed(probe.Status(state, control))
}

func (s *starts) listCertified() []uint32 {
	count := uint32(1)
	for _, a := range s.axes {
		count *= uint32(a.Cells)
	}
	var cells []uint32
	probe, centre, control := planmodel.NewProbe(s.shield), make([]float64, len(s.axes)), make([]float64, len(s.Controls))
	planmodel.ControlBefore(s.Controls, s.plans, centre, control)
	for cell := range count {
		if s.pointOf(cell, centre, func() float64 { return 0.5 }); certified(probe, centre, control) {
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
