package shield

// Slots returns the cells of past outputs that a loop remembers. On the edge
// between two cells it may choose, so the twin must ask.
func (l *Loop) Slots() []uint16 { return l.run.history.slots[:] }

// FilterSlowly is Filter without its short cuts.
func (s *Shield) FilterSlowly(state, proposed, out []float64) Status {
	return s.filterSlowly(state, proposed, out)
}

// Each kernel that can be in assembly, and its twin.
var (
	ClampRows, ClampRowsPortably = clampRows, clampRowsPortably
	Dots, DotsPortably           = dots, dotsPortably
)
