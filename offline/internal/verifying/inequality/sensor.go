package inequality

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A Sensor knows in which cells the runtime can see a true state. The barrier is
// about true states, and the shield's rules are about readings.
type Sensor struct {
	states []artifact.Axis
	radius []int // by state, in cells; nil if every reading is exact
	cells  []int
}

// NewSensor returns the sensor of some states, for use by one goroutine.
func NewSensor(states []artifact.Axis) *Sensor {
	s := &Sensor{states: states}
	for d, a := range states {
		if a.Sensor == 0 {
			continue
		}
		if s.radius == nil {
			s.radius = make([]int, len(states))
		}
		s.radius[d] = a.Cells // a discrete state with an error may be read as any value
		if a.Values == nil {
			s.radius[d] = int(min(math.Ceil((a.Sensor+usedPad*grid.Pad(a))/grid.Width(a)), float64(a.Cells)))
		}
	}
	return s
}

// Exact reports whether every reading is the true state.
func (s *Sensor) Exact() bool { return s.radius == nil }

// Readings returns the cells that hold, or are nearest to, a reading of a state
// in the given cell. The slice is valid until the next call.
func (s *Sensor) Readings(cell int) []int {
	if s.cells = append(s.cells[:0], cell); !s.Exact() {
		s.addNeighbours(cell)
	}
	return s.cells
}

func (s *Sensor) addNeighbours(cell int) {
	stride := 1
	for d := len(s.radius) - 1; d >= 0; d-- {
		a, r := &s.states[d], s.radius[d]
		at := cell / stride % a.Cells
		first, last := max(at-r, 0), min(at+r, a.Cells-1)
		if a.Periodic {
			first = at - min(r, a.Cells-1)
			last = min(at+r, first+a.Cells-1)
		}
		for _, from := range s.cells { // those that the later axes gave
			for k := first; k <= last; k++ {
				if k != at {
					s.cells = append(s.cells, from+((k+a.Cells)%a.Cells-at)*stride)
				}
			}
		}
		stride *= a.Cells
	}
}
