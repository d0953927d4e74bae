package region

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// A sensor knows the neighbourhood of each cell: where the true state can be
// when it is read there, which is also where a state there can be read.
type sensor struct {
	grid    *grid.Grid
	radii   []int // by axis, in cells
	strides []int
}

// newSensor returns nil if no state has a sensor error.
func newSensor(g *grid.Grid) *sensor {
	s := &sensor{grid: g, radii: make([]int, len(g.States)), strides: make([]int, len(g.States))}
	for d, a := range g.States {
		s.strides[d] = grid.Count(g.States[d+1:])
		if a.Sensor > 0 { // the state and its reading may each lie a pad outside their cells
			s.radii[d] = int(min(math.Ceil((a.Sensor+2*grid.Pad(a))/grid.Width(a)), float64(a.Cells)))
		}
	}
	if slices.Max(s.radii) == 0 {
		return nil
	}
	return s
}

// along calls f for the cells of a cell's neighbourhood that differ from it on
// axis d alone, itself included.
func (s *sensor) along(d, cell int, f func(other int)) {
	a, stride := &s.grid.States[d], s.strides[d]
	at := cell / stride % a.Cells
	first, last := at-s.radii[d], at+s.radii[d]
	if a.Periodic {
		last = min(last, first+a.Cells-1)
	} else {
		first, last = max(first, 0), min(last, a.Cells-1)
	}
	for k := first; k <= last; k++ {
		f(cell + ((k+a.Cells)%a.Cells-at)*stride)
	}
}

// around calls f for each cell of a cell's neighbourhood.
func (s *sensor) around(cell int, f func(other int)) {
	var walk func(d, cell int)
	walk = func(d, cell int) {
		if d == len(s.radii) {
			f(cell)
			return
		}
		s.along(d, cell, func(other int) { walk(d+1, other) })
	}
	walk(0, cell)
}

// spread returns the largest value in each cell's neighbourhood.
func (s *sensor) spread(values []float64) []float64 {
	for d, radius := range s.radii {
		if radius == 0 {
			continue
		}
		largest := make([]float64, len(values))
		for cell := range values {
			s.along(d, cell, func(other int) { largest[cell] = max(largest[cell], values[other]) })
		}
		values = largest
	}
	return values
}

// readings returns the largest value that the true state can have when it is
// read in each cell. That is 1 where it can be beyond an unsafe end.
func (s *sensor) readings(values []float64) []float64 {
	values = s.spread(values)
	for d, a := range s.grid.States {
		for cell := range values {
			at := cell / s.strides[d] % a.Cells
			if !a.Periodic && (at < s.radii[d] && a.Low == artifact.Unsafe || at >= a.Cells-s.radii[d] && a.High == artifact.Unsafe) {
				values[cell] = 1
			}
		}
	}
	return values
}

// common returns the choices that are kept all over each cell's neighbourhood.
func (s *sensor) common(kept *barrier.Pairs) *barrier.Pairs {
	for d, radius := range s.radii {
		if radius == 0 {
			continue
		}
		shared := kept.Clone()
		for cell := range s.grid.Cells {
			row := shared.Row(cell)
			s.along(d, cell, func(other int) {
				for k, choices := range kept.Row(other) {
					row[k] &= choices
				}
			})
		}
		kept = shared
	}
	return kept
}
