package axes

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
)

// Wrap moves x into the range of a periodic axis as the runtime does, bit for
// bit: on an edge, the last bit decides the cell. On any other axis it returns x.
func Wrap(a *artifact.Axis, x float64) float64 {
	if !a.Periodic || a.Min <= x && x <= a.Max {
		return x
	}
	turn := a.Max - a.Min
	x = (a.Min - math.Mod(a.Min, turn)) + math.Mod(x, turn)
	for x < a.Min {
		x += turn
	}
	for x > a.Max {
		x -= turn
	}
	return max(x, a.Min)
}

// Difference returns x - y, taken the short way round on a periodic axis.
func Difference(a *artifact.Axis, x, y float64) float64 {
	if d := x - y; !a.Periodic || 2*math.Abs(d) <= a.Max-a.Min {
		return d
	}
	return math.Remainder(x-y, a.Max-a.Min)
}
