package refusal

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
)

// parts is how many ranges an axis is cut into in the search for a gap.
const parts = 8

// Gap names the range in which the logs tell least: the longest stretch of any
// input with under a quarter of its share of the transitions or, failing that,
// the emptiest part. Columns holds each input's logged values.
func Gap(inputs []artifact.Axis, columns [][]float64) string {
	rows := len(columns[0])
	var message string
	worst := math.Inf(-1)
	for d, a := range inputs {
		if a.Values == nil {
			a.Cells = parts
		}
		counts := histogram(a, columns[d])
		thin := func(k int) bool { return k < a.Cells && 4*counts[k]*a.Cells < rows }
		for first, inside := range counts {
			last, score := first, -float64(inside*a.Cells)
			if thin(first) {
				for ; thin(last + 1); last++ {
					inside += counts[last+1]
				}
				score = float64(last-first+1) / float64(a.Cells)
			}
			if score > worst {
				lo, _ := a.Bounds(first)
				_, hi := a.Bounds(last)
				worst, message = score, fmt.Sprintf("%d of the %d logged steps have %s in [%.4g, %.4g]", inside, rows, a.Name, lo, hi)
			}
		}
	}
	return message
}

// histogram counts the values in each cell of the axis.
func histogram(a artifact.Axis, values []float64) []int {
	counts := make([]int, a.Cells)
	for _, x := range values {
		x = axes.Wrap(&a, x)
		switch {
		case a.Values != nil:
			nearest := 0
			for k, v := range a.Values {
				if math.Abs(v-x) < math.Abs(a.Values[nearest]-x) {
					nearest = k
				}
			}
			counts[nearest]++
		case a.Min <= x && x <= a.Max:
			counts[a.Locate(x)]++
		}
	}
	return counts
}
