// Package barrier holds what the grid methods share: the task that they are set
// and the solution that they return.
package barrier

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// A fixed point meets its inequality with no slack, which no other program or
// processor could confirm. So every kept pair meets the stricter
//
//	Q*(1+Inflation) <= b + beta*(1-Slack).
const (
	Slack     = 1e-4
	Inflation = 1e-10
)

// A Task asks for a barrier and the pairs that it permits.
type Task struct {
	// These describe a single step under each control cell.
	Grid     *grid.Grid // with its slots, if the shield has any
	Images   image.Source
	Noise    []noise.Law     // by state
	Envelope *image.Envelope // if not nil, it takes the place of Noise

	Others   []action.Family    // the further actions, shortest first
	Controls []artifact.Control // for their slots and largest steps; nil if there are none

	Horizon int
	Risk    float64
}

// Families returns all the task's families of actions. Their actions, numbered
// in this order, are the choices of a cell; so the first are its control cells.
func (t Task) Families() []action.Family {
	step := action.Family{Action: image.Action{Steps: 1, Images: t.Images, Noise: t.Noise, Envelope: t.Envelope}, Grid: t.Grid}
	return append([]action.Family{step}, t.Others...)
}

// Noiseless reports whether every bound is a barrier value, 0 or 1.
func (t Task) Noiseless() bool {
	return t.Envelope == nil && !slices.ContainsFunc(t.Noise, func(l noise.Law) bool { return !l.None() })
}

// Unsafe returns the barrier that is 1 in the avoided cells and 0 elsewhere.
func (t Task) Unsafe() []float64 {
	values := make([]float64, t.Grid.Cells)
	for cell, avoided := range t.Grid.Avoided {
		if avoided {
			values[cell] = 1
		}
	}
	return values
}

// Failure says in words that a cell, or without an initial set every cell,
// cannot be certified.
func (t Task) Failure(hardest int) string {
	asked := fmt.Sprintf("for %d steps at a risk of %g", t.Horizon, t.Risk)
	if t.Horizon == 1 {
		asked = fmt.Sprintf("for 1 step at a risk of %g", t.Risk)
	}
	if len(t.Grid.Initial) == 0 {
		return "no cell is safe " + asked
	}
	return fmt.Sprintf("the initial cell (%s) is not safe %s", grid.Describe(t.Grid.States, hardest), asked)
}

// Starts returns the cells in which a run can start, from first up to end: all
// of them, or with slots those where each slot is at its control's fallback.
func (t Task) Starts() (first, end int) {
	block, cells := 0, t.Grid.Cells
	for _, c := range t.Controls {
		for range c.Slots() {
			block, cells = block*c.Cells+c.Locate(c.Fallback), cells/c.Cells
		}
	}
	return block * cells, (block + 1) * cells
}

// Hardest returns the cell that decides whether some values meet the task: the
// initial cell of the largest value or, with no initial set, the start of the
// least that is no goal.
func (t Task) Hardest(values []float64) int {
	g := t.Grid
	if len(g.Initial) > 0 {
		return slices.MaxFunc(g.Initial, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	}
	first, end := t.Starts()
	hardest := first + max(slices.Index(g.Goal[first:end], false), 0)
	for cell := first; cell < end; cell++ {
		if values[cell] < values[hardest] && !g.Goal[cell] {
			hardest = cell
		}
	}
	return hardest
}

// A Solution is a barrier b, 1 outside the safe set and 0 in the goal, with
// E[b(x')] <= b(x) + Beta under every kept pair. Every safe cell keeps at least
// one choice, and all that it keeps are of one length.
type Solution struct {
	Values    []float64 // by state cell; nil if Lost is not
	Lost      []bool    // by state cell, for a barrier that is 1 there and 0 elsewhere
	Eta, Beta float64
	Kept      *Pairs
	Undecided int64 // pruned pairs of certified cells that might yet return

	// Readings is nil unless a state has a sensor error. Then it gives, for the
	// cell of a reading, the largest value that the true state can have; and
	// Kept goes by readings too, in avoided cells as well.
	Readings []float64

	// Expires says that Values are no barrier, but bound the risk over the
	// horizon under the kept pairs. Beta is then 0.
	Expires bool
}

// Level returns the bound on the barrier when the state is read in a cell.
func (s *Solution) Level(cell int) float64 {
	switch {
	case s.Readings != nil:
		return s.Readings[cell]
	case s.Values != nil:
		return s.Values[cell]
	case s.Lost[cell]:
		return 1
	}
	return 0
}

// Barrier returns the value of each state cell.
func (s *Solution) Barrier() []float64 {
	if s.Values != nil {
		return s.Values
	}
	values := make([]float64, len(s.Lost))
	for cell, lost := range s.Lost {
		if lost {
			values[cell] = 1
		}
	}
	return values
}

// Certified reports whether the guarantee holds from a cell.
func (s *Solution) Certified(cell int) bool { return s.Level(cell) <= s.Eta }

// CertifyUpTo sets Eta to the largest level that is within a limit.
func (s *Solution) CertifyUpTo(limit float64) {
	s.Eta = 0
	for cell := range s.Values {
		if level := s.Level(cell); level <= limit {
			s.Eta = max(s.Eta, level)
		}
	}
}

// Risk returns eta + horizon*beta, rounded up.
func Risk(eta, beta float64, horizon int) float64 {
	return artifact.Guarantee{Eta: eta, Beta: beta}.Over(horizon)
}

// Infeasible is the error of a method that cannot meet the risk.
type Infeasible struct {
	Best   float64 // the least risk for which a barrier was found; 1 if none was
	Reason string  // what failed, naming a cell where one is to blame
}

func (e *Infeasible) Error() string {
	return fmt.Sprintf("%s; the best bound found is %.3g", e.Reason, e.Best)
}
