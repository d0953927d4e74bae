// Package barrier holds what the two methods share: the task that they are set
// and the solution that they return.
package barrier

import (
	"fmt"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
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
	Grid    *grid.Grid
	Images  image.Source
	Noise   []noise.Law // by state
	Horizon int
	Risk    float64
}

// A Solution is a barrier b, 1 outside the safe set, with E[b(x')] <= b(x) +
// Beta under every kept pair. Every safe cell keeps at least one pair, and is
// certified when its value is at most Eta.
type Solution struct {
	Values    []float64 // by state cell
	Eta, Beta float64
	Kept      *Pairs
	Undecided int64 // pruned pairs of certified cells that might yet return
}

// Certified reports whether the guarantee holds from a cell.
func (s *Solution) Certified(cell int) bool { return s.Values[cell] <= s.Eta }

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
