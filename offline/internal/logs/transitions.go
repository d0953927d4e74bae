// Package logs turns recorded runs of a machine into transitions. docs/logs.md
// gives the rules.
//
// A file is decoded, its layout is told from its head, and the columns that the
// problem uses become a table. Stretches that copy earlier ones are marked. Then
// a cutter forms the steps: row by row, by stride, or by resampling.
package logs

import "github.com/parapet-shield/parapet/artifact"

// A File is a log's bytes under the name that messages and hashes use.
type File struct {
	Name string
	Data []byte
}

// Transitions are the steps (x, u) -> x' of some logs, in the order recorded.
// Values are as logged: nothing is wrapped, and nothing is cut to the ranges.
type Transitions struct {
	Inputs  [][]float64 // [input][step]: the states, then the controls
	Next    [][]float64 // [state][step]
	Origins []Origin    // [step]

	Files  []artifact.Input
	Period float64 // seconds per step; 0 when unknown
	Stride int     // rows per step; 0 when the logs were resampled to Period

	// Varied counts, by control, the steps within which its logged value changed.
	// Such a step has the control's mean.
	Varied []int

	// Notes tell the user what was dropped, split, averaged or inferred.
	Notes []string

	recording    *recording
	statedPeriod float64
}

// An Origin says where a transition was recorded.
type Origin struct {
	File     int32 // index into Files
	Line     int32 // of x, from 1
	NextLine int32 // of x'
	Follows  bool  // x is the x' of the transition before
}

// Len returns the number of transitions.
func (t *Transitions) Len() int { return len(t.Origins) }
