package draft

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/parapet-shield/parapet/artifact"
)

// maxValues is the most values that a logged control may take to be drafted as
// discrete. Of those between them, the log says nothing.
const maxValues = 3

func unitAxis(name string) artifact.Axis { return artifact.Axis{Name: name, Max: 1} }

func unitControl(name string) artifact.Control { return artifact.Control{Axis: unitAxis(name)} }

// fitRanges sets each axis to what the transitions cover.
func (d *Draft) fitRanges() {
	p, t := d.Problem, d.Transitions
	seen := make([]extent, len(p.Inputs()))
	for i := range t.Len() {
		for k, x := range slices.Concat(t.State(i), t.Control(i), t.Disturbance(i)) {
			seen[k].add(x)
		}
	}
	for k := range p.States {
		p.States[k].Min, p.States[k].Max = roundOut(seen[k].lo, seen[k].hi)
	}
	for k, e := range seen[len(p.States)+len(p.Controls):] {
		p.Disturbances[k].Min, p.Disturbances[k].Max = roundOut(e.lo, e.hi)
	}
	for k := range p.Controls {
		c, e := &p.Controls[k], seen[len(p.States)+k]
		c.Values = nil
		if c.Min, c.Max = roundOut(e.lo, e.hi); len(e.values) <= maxValues {
			c.Values = slices.Sorted(slices.Values(e.values))
		}
	}
}

// An extent is the range of some numbers, and the first few that differ.
type extent struct {
	lo, hi float64
	values []float64
}

func (e *extent) add(x float64) {
	if e.values == nil {
		e.lo, e.hi = x, x
	}
	e.lo, e.hi = min(e.lo, x), max(e.hi, x)
	if len(e.values) <= maxValues && !slices.Contains(e.values, x) {
		e.values = append(e.values, x)
	}
}

// roundOut widens a range to round numbers, by at most a twentieth at each end.
func roundOut(lo, hi float64) (float64, float64) {
	if lo == hi {
		lo, hi = lo-max(1, math.Abs(lo)/10), hi+max(1, math.Abs(hi)/10)
	}
	exponent := int(math.Floor(math.Log10((hi - lo) / 20)))
	unit := math.Pow10(exponent)
	// Parsing gives the number nearest the decimal, where a product would not.
	scale := func(n float64) float64 {
		x, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", n+0, exponent), 64) // Validate refuses what overflows
		return x
	}
	return scale(math.Floor(lo/unit + 1e-9)), scale(math.Ceil(hi/unit - 1e-9))
}
