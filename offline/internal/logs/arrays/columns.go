package arrays

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

const (
	maxSignals   = 2000 // of one matrix
	maxNameRunes = 128  // with the names of the structures round it
)

// A Notation is how a language writes a column of a matrix.
type Notation struct {
	Open, Close string
	First       int // the first index
}

// The notations: X(:,1) and X[:,0].
var (
	MATLAB = Notation{"(", ")", 1}
	NumPy  = Notation{"[", "]", 0}
)

// A column is one signal of an array.
type column struct {
	*Array
	index        string // as the notation writes it; empty for a vector
	number       int    // within the array, from the notation's first
	start, step  int    // in Data
	length       int
	acrossTheRow bool // the matrix has fewer rows than columns
}

// columnsOf returns the signals of an array, or one column that says why it has none.
func columnsOf(a Array, n Notation, mostRows int) []column {
	var sides, steps []int // without those of length 1, which Simulink adds
	for i, side := range a.Shape {
		if side != 1 {
			sides, steps = append(sides, side), append(steps, a.Strides[i])
		}
	}
	other := func(format string, args ...any) []column {
		return []column{{Array: &Array{Name: a.Name, Other: fmt.Sprintf(format, args...)}}}
	}
	switch {
	case a.Other != "", slices.Contains(sides, 0):
		return []column{{Array: &a}}
	case len(sides) == 0:
		return []column{{Array: &a, length: 1}}
	case len(sides) > 2:
		return other("an array of %d dimensions; save it with one row for each step, beside a vector that numbers the runs", len(sides))
	case slices.Max(sides) > mostRows:
		return other("an array that takes the logs past the limit of %s rows; use fewer runs, or record them at the control period", numfmt.Count(table.MaxRows))
	case len(sides) == 1:
		return []column{{Array: &a, step: steps[0], length: sides[0]}}
	case slices.Min(sides) > maxSignals:
		return other("a matrix past the limit of %s signals; save those that the problem uses", numfmt.Count(maxSignals))
	}
	time, signals, format := 0, 1, "%s:,%d%s"
	if sides[0] < sides[1] {
		time, signals, format = 1, 0, "%s%d,:%s"
	}
	columns := make([]column, sides[signals])
	for i := range columns {
		columns[i] = column{
			Array: &a, index: fmt.Sprintf(format, n.Open, n.First+i, n.Close), number: n.First + i,
			start: i * steps[signals], step: steps[time], length: sides[time], acrossTheRow: time == 1,
		}
	}
	return columns
}

// aliases returns the other names of a column: without the structures round it,
// without the colon of its index, and for x_next or next_x with "_next" after its index.
func (c column) aliases(n Notation) (aliases []string) {
	indices := []string{c.index}
	if c.index != "" {
		indices = append(indices, fmt.Sprint(n.Open, c.number, n.Close))
	}
	for name, more := c.Name, true; more; _, name, more = strings.Cut(name, ".") {
		for _, index := range indices {
			aliases = append(aliases, name+index)
			if stem := strings.TrimPrefix(strings.TrimSuffix(name, "_next"), "next_"); stem != name {
				aliases = append(aliases, stem+index+"_next")
			}
		}
	}
	return aliases
}

// NewReader returns the reader of a file's arrays. Their columns keep their order,
// except that single numbers and other variables come last, so that the positions
// of a matrix's columns do not depend on what was saved beside it.
func NewReader(name string, all []Array, n Notation, room *table.Room) (table.Reader, error) {
	r := &reader{head: table.Head{Source: table.Source{Name: name, Binary: true}}}
	var rest []column
	for _, a := range all {
		a.Name = fmt.Sprintf("%.*s", maxNameRunes, a.Name)
		if columns := columnsOf(a, n, room.Rows); columns[0].length > 1 {
			r.columns = append(r.columns, columns...)
		} else {
			rest = append(rest, columns...)
		}
		if len(r.columns)+len(rest) > table.MaxColumns {
			return nil, TooMany(name)
		}
	}
	r.columns = append(r.columns, rest...)
	switch {
	case len(all) == 0:
		return nil, fmt.Errorf("%s holds no variable; check the export that wrote it", name)
	case !slices.ContainsFunc(r.columns, func(c column) bool { return c.length > 1 }):
		if i := slices.IndexFunc(r.columns, func(c column) bool { return c.Other != "" }); i >= 0 {
			return nil, fmt.Errorf("%s holds no vector or matrix of numbers: %s", name, r.columns[i].describe())
		}
		return nil, fmt.Errorf("%s holds no vector or matrix of numbers; check the export that wrote it", name)
	}

	h := &r.head
	h.Width = len(r.columns)
	for _, c := range r.columns {
		h.Length, h.Numeric = max(h.Length, c.length), append(h.Numeric, c.length > 1)
		if all[0].Name != "" || len(all) > 1 {
			h.Names, h.Aliases = append(h.Names, c.Name+c.index), append(h.Aliases, c.aliases(n))
		}
	}
	return r, nil
}

// describe says what a variable is that gives no column.
func (c column) describe() string {
	if c.Name == "" {
		return "it is " + c.Other
	}
	return table.Quote(c.Name) + " is " + c.Other
}
