package shield

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// A ruler finds the cell of most readings with a single test. That of a
// discrete axis covers none.
type ruler struct {
	start, scale float64 // Min, and cells per unit
	end          uint64  // the bits of the least measure that it does not cover
	cells        int
}

func newRuler(a artifact.Axis) ruler {
	r := ruler{start: a.Min, scale: float64(a.Cells) / (a.Max - a.Min), cells: a.Cells}
	if a.Values == nil {
		r.end = math.Float64bits(min(r.measure(a.Max), float64(a.Cells)))
	}
	return r
}

// measure returns how many cells x is past the start.
func (r *ruler) measure(x float64) float64 { return (x - r.start) * r.scale }

// covers reports whether a measure is that of a reading within the range, whose
// cell is then its whole part. Measuring is monotone, and as an integer the bits
// of a negative number, -0 or NaN exceed those of any other.
func (r *ruler) covers(measure float64) bool { return math.Float64bits(measure) < r.end }

// rulers has one for each state.
type rulers [artifact.MaxStates]ruler

// cell returns the cell of a state, or -1 unless the rulers cover all of it.
func (r *rulers) cell(state []float64) (cell int) {
	for d, x := range state {
		if x = r[d].measure(x); !r[d].covers(x) {
			return -1
		}
		cell = cell*r[d].cells + int(x)
	}
	return cell
}

// planeCell is cell for two states, without the loop. It spells out measure and
// covers, or it would be too large to inline.
func (r *rulers) planeCell(x, y float64) int {
	x, y = (x-r[0].start)*r[0].scale, (y-r[1].start)*r[1].scale
	if math.Float64bits(x) >= r[0].end || math.Float64bits(y) >= r[1].end {
		return -1
	}
	return int(x)*r[1].cells + int(y)
}
