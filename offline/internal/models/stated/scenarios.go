package stated

import (
	"slices"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// scenarios covers all that some disturbances can do. There is a scenario for each
// combination of the discrete ones' values, up to image.MaxBoxes; beyond that,
// neighbouring values share one.
type scenarios struct {
	first  int                   // the first disturbance among the inputs
	ranges [][]interval.Interval // by scenario and disturbance
}

// newScenarios returns those of the disturbances among the given inputs.
func (m *Model) newScenarios(inputs formula.Set) scenarios {
	first, _ := m.grid.Layout.Span(axes.Disturbance)
	spans := m.spans[first:]
	groups, count := make([]int, len(spans)), 1
	for d := range groups {
		groups[d] = 1
	}
	for grew := true; grew; {
		grew = false
		for d, n := range groups {
			if inputs.Has(first+d) && n < len(spans[d]) && count/n*(n+1) <= image.MaxBoxes {
				groups[d], count, grew = n+1, count/n*(n+1), true
			}
		}
	}
	s := scenarios{first, [][]interval.Interval{nil}}
	for d, n := range groups {
		var longer [][]interval.Interval
		for _, before := range s.ranges {
			for k := range n {
				group := spans[d][k*len(spans[d])/n : (k+1)*len(spans[d])/n]
				longer = append(longer, append(slices.Clip(before), interval.Hull(group[0], group[len(group)-1])))
			}
		}
		s.ranges = longer
	}
	return s
}

// set puts scenario k in a box.
func (s *scenarios) set(k int, box *formula.Box) { copy(box[s.first:], s.ranges[k]) }
