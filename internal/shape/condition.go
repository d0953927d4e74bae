package shape

import (
	"math"

	"github.com/parapet-shield/parapet/internal/formula"
)

// A condition is the states at which a formula is true. Where the formula has no
// value it is Maybe over any box: such a place is avoided, and is no goal.
type condition struct {
	*formula.Condition
	uses []int
}

func (c condition) contains(x point) bool { return c.At(x[:]) }

func (c condition) over(b box) formula.Truth {
	var variables formula.Box
	for _, d := range c.uses {
		if math.IsInf(b[d].Lo, 0) || math.IsInf(b[d].Hi, 0) {
			return formula.Maybe
		}
		variables[d] = b[d]
	}
	return c.Over(&variables)
}
