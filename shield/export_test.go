package shield

// Slots returns the cells of past outputs that a loop remembers. On the edge
// between two cells it may choose, so the twin must ask.
func (l *Loop) Slots() []uint16 { return l.run.history.slots[:] }
