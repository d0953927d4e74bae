package diagnose

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// towards returns to - from, the short way round on a periodic axis.
func towards(a artifact.Axis, from, to float64) float64 {
	if d := to - from; !a.Periodic || 2*math.Abs(d) <= a.Max-a.Min {
		return d
	}
	return math.Remainder(to-from, a.Max-a.Min)
}

// wrappedColumn brings the values of a periodic axis into its range. For any
// other axis it returns the column itself.
func wrappedColumn(a artifact.Axis, column []float64) []float64 {
	if !a.Periodic {
		return column
	}
	wrapped := make([]float64, len(column))
	for i, x := range column {
		wrapped[i] = grid.Wrap(a, x)
	}
	return wrapped
}
