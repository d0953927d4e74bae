// Package logs turns recorded runs of a machine into transitions. docs/reference/logs.md
// gives the rules.
//
// The packages below this one read a file's columns: formats.go chooses one, and
// package table is what they share. Here the columns that the problem uses become
// an extract, and stretches that copy earlier ones are marked. Then a cutter forms
// the steps: row by row, by stride, or by resampling.
package logs

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// A File is a log's bytes under the name that messages and hashes use.
type File = table.File

// Transitions are the steps (x, u) -> x' of some logs, in the order recorded.
// Values are as logged: nothing is wrapped, and nothing is cut to the ranges.
type Transitions struct {
	Inputs  [][]float64 // [input][step]: the states, the controls as output, and the disturbances
	Next    [][]float64 // [state][step]
	Origins []Origin    // [step]

	Files  []artifact.Input
	Binary []bool  // by file: its places are rows, not lines; may be nil
	Period float64 // seconds per step; 0 when unknown
	Stride int     // rows per step; 0 when the logs were resampled to Period

	// UnsurePeriod is what Period would be, where it is 0 only because the stamps'
	// unit is ambiguous. A shield of the first release may record it.
	UnsurePeriod float64

	// Varied counts, by control, the steps within which its logged value changed.
	// Such a step has the control's mean.
	Varied []int

	// Notes tell the user what was dropped, split, averaged or inferred.
	Notes []string

	recording    *recording
	statedPeriod float64
	delayed      bool
}

// An Origin says where a transition was recorded.
type Origin struct {
	File     int32 // index into Files
	Line     int32 // of x, from 1; in a binary log, its row
	NextLine int32 // of x'
	Follows  bool  // x is the x' of the transition before
}

// Len returns the number of transitions.
func (t *Transitions) Len() int { return len(t.Origins) }

// Place names a line of a log, as in "a.csv:12", or a row of a binary one, as in
// "a.mat row 12".
func (t *Transitions) Place(file, line int32) string { return t.source(file).Place(line) }

func (t *Transitions) source(file int32) table.Source {
	return table.Source{Name: t.Files[file].Name, Binary: int(file) < len(t.Binary) && t.Binary[file]}
}
