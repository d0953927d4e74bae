package horizon

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// recurse takes values through some steps, in place. In each, a cell's value
// becomes what combine makes of the bounds of its picked choices. If onRise is
// not nil it is told of every change, with steps counted from 1.
//
// No value falls, as a longer run is no safer. So a cell at 1 is done with, and
// any other need be looked at only after a cell that it reads has changed.
func (s *solver) recurse(ctx context.Context, values []float64, steps int, pick expectation.Pick,
	combine func([]float64) float64, onRise func(step int, cell int32, rise float64),
) ([]float64, error) {
	cells, next := slices.Clone(s.cells), make([]float64, len(s.cells))
	var changed []int32
	for step := 1; step <= steps && len(cells) > 0; step++ {
		work.Report(ctx, "barrier", (float64(s.runs)+float64(step-1)/float64(steps))/float64(s.plannedRuns))
		err := s.sweeper.Sweep(ctx, values, cells, pick, func(k int, _ []int32, bounds []float64) {
			next[k] = min(combine(bounds)*(1+slack)+s.cutMass, 1)
		})
		if err != nil {
			return nil, err
		}
		changed = changed[:0]
		for k, cell := range cells {
			if rise := next[k] - values[cell]; rise > 0 {
				values[cell], changed = next[k], append(changed, cell)
				if onRise != nil {
					onRise(step, cell, rise)
				}
			}
		}
		if 2*len(changed) > len(s.cells) { // all in the grid's order, which shares the most work
			cells = slices.DeleteFunc(append(cells[:0], s.cells...), func(cell int32) bool { return values[cell] == 1 })
		} else {
			cells = s.frontier.Readers(cells[:0], changed, values)
		}
	}
	s.runs++
	return values, nil
}
