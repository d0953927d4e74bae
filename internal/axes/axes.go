// Package axes holds what the compiler and the simulator both know of an axis:
// its role among a model's inputs, and how a periodic one wraps. Package shield
// keeps its own wrapping on purpose, so that the runtime links nothing else;
// a test holds the two to the same bits.
package axes

// A Role is what an axis is to the machine.
type Role uint8

// The roles, in the order that they take among the inputs.
const (
	State Role = iota
	Control
	Disturbance
)

// String returns the role's name in lower case.
func (r Role) String() string { return [...]string{"state", "control", "disturbance"}[r] }

// A Layout counts the axes of each role. Wherever one slice covers several
// roles, called the inputs, the states come first, then the controls, then the
// disturbances.
type Layout struct {
	States, Controls, Disturbances int
}

// NewLayout returns the layout with these counts, as in NewLayout(p.Counts())
// for a problem p.
func NewLayout(states, controls, disturbances int) Layout {
	return Layout{states, controls, disturbances}
}

// Len returns the number of inputs.
func (l Layout) Len() int { return l.States + l.Controls + l.Disturbances }

// Span returns the first input of a role, and the one after its last.
func (l Layout) Span(r Role) (first, end int) {
	ends := [...]int{0, l.States, l.States + l.Controls, l.Len()}
	return ends[r], ends[r+1]
}

// Role returns the role of an input, and its place among those of that role.
func (l Layout) Role(input int) (r Role, place int) {
	switch {
	case input < l.States:
		return State, input
	case input < l.States+l.Controls:
		return Control, input - l.States
	}
	return Disturbance, input - l.States - l.Controls
}

// Of returns the part of a slice by input that has a role. It shares the
// slice's memory.
func Of[T any](l Layout, r Role, inputs []T) []T {
	first, end := l.Span(r)
	return inputs[first:end:end]
}
