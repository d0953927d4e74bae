package image

import (
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestReached(t *testing.T) {
	a := &artifact.Axis{Values: []float64{0, 0.3, 1}}
	for _, c := range []struct {
		lo, hi      float64
		first, last int
	}{
		{0.3, 0.3, 1, 1}, {0.3 - 1e-15, 0.3 + 1e-15, 1, 1}, {0.31, 0.32, 1, 2}, {0, 1, 0, 2},
		{-0.1, -0.1, -1, 0}, {-0.2, -0.2, -1, -1}, {1.3, 5, 2, 3}, {1.4, 5, 3, 3},
	} {
		if first, last := Reached(a, c.lo, c.hi); first != c.first || last != c.last {
			t.Errorf("[%v, %v] reaches %d to %d, want %d to %d", c.lo, c.hi, first, last, c.first, c.last)
		}
	}
}
