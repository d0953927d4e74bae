package axes

import "github.com/parapet-shield/parapet/artifact"

// ValueAt returns the value of an axis that lies a fraction of the way along it.
// Each value of a discrete axis has an equal share of the way.
func ValueAt(a *artifact.Axis, fraction float64) float64 {
	if a.Values != nil {
		return a.Values[min(int(fraction*float64(len(a.Values))), len(a.Values)-1)]
	}
	return min(a.Min+float64((a.Max-a.Min)*fraction), a.Max)
}

// Saturate moves a control to the nearest member of the control set, as an
// actuator would.
func Saturate(controls []artifact.Control, control []float64) {
	for d := range controls {
		if a, u := &controls[d].Axis, control[d]; a.Values != nil {
			control[d] = a.Values[a.Locate(u)]
		} else {
			control[d] = min(max(Wrap(a, u), a.Min), a.Max)
		}
	}
}
