package artifact

// An Axis is a state or control variable, cut into cells.
type Axis struct {
	Name     string
	Min, Max float64
	Cells    int
	Periodic bool // Min and Max are the same point

	// Values, ascending, are the only values of a discrete control. Each is a
	// cell, and Min and Max are the first and the last.
	Values []float64
}

// A Control is an axis of the control set.
type Control struct {
	Axis
	Weight   float64 // in the distance that projection minimises
	Fallback float64 // the output when the state is unusable
}

// Bounds returns the closed interval that is cell k.
func (a Axis) Bounds(k int) (lo, hi float64) {
	if a.Values != nil {
		return a.Values[k], a.Values[k]
	}
	return a.edge(k), a.edge(k + 1)
}

func (a Axis) edge(k int) float64 {
	if k == a.Cells {
		return a.Max
	}
	// The conversion forbids a fused multiply-add, so that every processor
	// gets the same bits.
	return a.Min + float64((a.Max-a.Min)*(float64(k)/float64(a.Cells)))
}

// Locate returns the cell that the runtime picks for a state x in [Min, Max].
// Rounding can put x a few units in the last place outside that cell's Bounds;
// the compiler pads every cell by more than that.
func (a Axis) Locate(x float64) int {
	return min(int((x-a.Min)*(float64(a.Cells)/(a.Max-a.Min))), a.Cells-1)
}
