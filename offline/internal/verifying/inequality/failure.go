package inequality

import "fmt"

// A Fault is the way in which a pair or a cell fails.
type Fault uint8

// The faults.
const (
	Undecided   Fault = iota // Value is the bound on a part of the image that was left
	AtPoint                  // from Point, in the image, the expectation is Value
	OnTheWay                 // the step is unsafe before its end with a chance of up to Value
	InEnvelope               // the worst noise within the envelope gives the expectation Value
	OutOfReach               // max_step lets the shield reach no control of the row's set
	OverHorizon              // the row's risk over the horizon is bounded only by Value
)

// A Failure is a place where a claim is false or undecided.
type Failure struct {
	Fault        Fault
	Row          int
	Action       Action
	Control      int // the cell of the output, on the action's grid; -1 if no pair is at fault
	Point        []float64
	Value, Limit float64
}

func (f *Failure) Error() string {
	return fmt.Sprintf("row %d, control cell %d: %g exceeds %g", f.Row, f.Control, f.Value, f.Limit)
}
