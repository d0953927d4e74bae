package findings

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
)

// wrappedColumn brings the values of a periodic axis into its range. For any
// other axis it returns the column itself.
func wrappedColumn(a artifact.Axis, column []float64) []float64 {
	if !a.Periodic {
		return column
	}
	wrapped := make([]float64, len(column))
	for i, x := range column {
		wrapped[i] = axes.Wrap(&a, x)
	}
	return wrapped
}
