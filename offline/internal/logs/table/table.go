// Package table is what every format of log has in common: named columns of
// numbers, their time stamps, and notes on what could not be read. A format
// implements [Reader], and knows nothing of states, controls or steps.
package table

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/internal/textenc"
)

// A File is a log's bytes under the name that messages and hashes use.
type File struct {
	Name string
	Data []byte
}

// A Reader gives the columns of one log.
type Reader interface {
	// Head describes the columns.
	Head() *Head

	// Read reads some of them. It may be called again, for others.
	Read(ctx context.Context, s Selection) (*Rows, error)
}

// A Source is a log as messages name it. A place in it is a number from 1: the
// line of a text, or the row of a binary log.
type Source struct {
	Name   string
	Binary bool
}

// Place names a line or a row, as in "a.csv:12" and "a.mat row 12". For 0 it
// names the log alone.
func (s Source) Place(line int32) string {
	switch {
	case line == 0:
		return s.Name
	case s.Binary:
		return fmt.Sprintf("%s row %d", s.Name, line)
	}
	return fmt.Sprintf("%s:%d", s.Name, line)
}

// Errorf returns an error at a place.
func (s Source) Errorf(line int32, format string, args ...any) error {
	return fmt.Errorf("%s: %s", s.Place(line), fmt.Sprintf(format, args...))
}

// A Head describes the columns of a log. Its slices by column may stop short.
type Head struct {
	Source
	Width  int // the number of columns
	Length int // at least the number of rows

	Names   []string   // nil when the log gives none
	Line    int32      // of the names; 0 for none
	Aliases [][]string // other names under which a column is found
	Units   []string   // where they are given apart from the names
	Numeric []bool     // the column mostly holds numbers or dates
}

// NameOf returns the name of column c, or "".
func (h *Head) NameOf(c int) string {
	if c < len(h.Names) {
		return h.Names[c]
	}
	return ""
}

// IsNumeric reports whether column c mostly holds numbers or dates.
func (h *Head) IsNumeric(c int) bool { return c < len(h.Numeric) && h.Numeric[c] }

// Title returns how a message calls column c.
func (h *Head) Title(c int) string {
	if name := h.NameOf(c); name != "" {
		return h.ColumnWord() + " " + Quote(name)
	}
	return "column " + strconv.Itoa(c+1)
}

// ColumnWord returns what the log's users call a column that has a name.
func (h *Head) ColumnWord() string {
	if h.Binary {
		return "variable"
	}
	return "column"
}

// Quote returns a field as a message shows it.
func Quote(field string) string { return fmt.Sprintf("%.40q", textenc.Legible(field)) }

// A Selection says what to read, by the columns' indices.
type Selection struct {
	Numbers []int
	Stamps  []int
	Labels  []int // of which it only matters where they change

	Rows   int  // the most to read; 0 for all
	Ragged bool // columns of different lengths are no error

	Decimal    byte   // the decimal mark of a text; 0 to infer it
	TimeFormat string // of dates in a text; empty to infer it
	TimeUnit   string // of stamps that are numbers; empty to infer it

	Notes *Notebook // told what was skipped; may be nil
}

// Rows are the columns of a [Selection], in its order.
type Rows struct {
	Lines   []int32 // the place of each row
	Numbers []Column
	Clocks  []*Clock

	// Labels hold a label's number if it is one, else a number that stands for its
	// text, and NaN where a row has none.
	Labels [][]float64

	Breaks []int32  // the rows before which others may have been lost
	Hollow Sighting // rows of bare separators that were skipped between others
}

// A Column holds the numbers in one column.
type Column struct {
	Values []float64 // by row; NaN where there is no finite number
	Finite int       // how many are finite

	Empty   int
	Missing Sighting // such as NaN, n/a and Bad
	Garbled Sighting // has digits, yet is no number

	Other string // what it holds, if that is neither numbers nor text
	Err   error  // why it cannot serve as an axis
}

// A Sighting counts the fields of some sort, and keeps the first.
type Sighting struct {
	N     int
	Line  int32
	Field string
}

// Add counts a field.
func (s *Sighting) Add(line int32, field string) {
	if s.N++; s.N == 1 {
		s.Line, s.Field = line, strings.Clone(field)
	}
}

// Present reports whether a value was read: NaN stands for a missing one.
func Present(x float64) bool { return !math.IsNaN(x) }

// CountMissing returns how many values are not present.
func CountMissing(values []float64) (n int) {
	for _, x := range values {
		if !Present(x) {
			n++
		}
	}
	return n
}
