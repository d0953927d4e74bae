package axes

// NewLayout returns the layout with these counts, as in NewLayout(p.Counts())
// for a problem p.
func NewLayout(states, controls, disturbances int) Layout {
	return Layout{states, controls, disturbances}
}
