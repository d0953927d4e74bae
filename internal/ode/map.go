package ode

import (
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
)

// A Map gives the states, to within an error, from where the states and the
// controls started: with z the start,
//
//	|state[i] - Centre[i] - sum over j of Row(i)[j]*(z[j] - Origin[j])| <= Error[i].
//
// Error has room for the rounding of that sum in float64.
type Map struct {
	Origin []float64 // by state and control
	Centre []float64 // by state
	Slopes []float64 // a row for each state
	Error  []float64 // by state
}

// Row returns the slopes of a state.
func (m *Map) Row(state int) []float64 {
	return m.Slopes[state*len(m.Origin) : (state+1)*len(m.Origin)]
}

// Side encloses a state, for starts within a part of the map's box.
func (m *Map) Side(state int, starts []interval.Interval) interval.Interval {
	return m.side(state, starts, -1)
}

// Change encloses a state less its own start, likewise.
func (m *Map) Change(state int, starts []interval.Interval) interval.Interval {
	return m.side(state, starts, state)
}

func (m *Map) side(state int, starts []interval.Interval, less int) interval.Interval {
	lo, hi := m.Centre[state]-m.Error[state], m.Centre[state]+m.Error[state]
	row := m.Row(state)
	origins, starts := m.Origin[:len(row)], starts[:len(row)]
	for j, slope := range row {
		if j == less {
			slope, lo, hi = slope-1, lo-origins[j], hi-origins[j]
		}
		// No processor can predict the sign, so it picks the ends without a branch.
		ends, falls := [2]float64{starts[j].Lo, starts[j].Hi}, math.Float64bits(slope)>>63
		lo, hi = lo+slope*(ends[falls]-origins[j]), hi+slope*(ends[falls^1]-origins[j])
	}
	return interval.Interval{Lo: lo, Hi: hi}
}
