package sim

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A table writes transitions as CSV, in the columns where the problem looks for
// them. Its first error is kept for flush.
type table struct {
	w *bufio.Writer

	// sources holds, for each column of the transition, an index into the states,
	// controls and next states laid end to end, or -1 for a column that only fills
	// a gap.
	sources []int

	values []float64
	line   []byte
}

// newTable writes the header. The extra columns, which come last, are for the
// reader's eyes, and are renamed if an axis has the name.
func newTable(w io.Writer, p *problem.Problem, extra ...string) *table {
	columns := transitionColumns(p)
	t := &table{w: bufio.NewWriter(w), sources: arrange(columns)}
	var taken []string
	for _, c := range columns {
		taken = append(taken, letters(c.Name))
	}
	unique := func(name string) string {
		for slices.Contains(taken, letters(name)) {
			name = "sim_" + name
		}
		taken = append(taken, letters(name))
		return name
	}
	for i, source := range t.sources {
		if source >= 0 {
			t.text(columns[source].Name)
		} else {
			t.text(unique("unused_" + strconv.Itoa(i+1)))
		}
	}
	for _, name := range extra {
		t.text(unique(name))
	}
	_ = t.endRow() // flush reports it
	return t
}

// transitionColumns names the inputs and the next states, with
// the position of each that the problem finds by position.
func transitionColumns(p *problem.Problem) []problem.Column {
	var columns []problem.Column
	for _, a := range p.Inputs() {
		c := p.Data.Columns[a.Name]
		c.Name = cmp.Or(c.Name, a.Name)
		columns = append(columns, c)
	}
	for _, c := range columns[:len(p.States)] {
		columns = append(columns, problem.Column{Name: c.Name + "_next"})
	}
	return columns
}

// runColumn names the column that numbers the runs.
func runColumn(p *problem.Problem) string { return cmp.Or(p.Data.Run.Name, "run") }

// arrange puts the columns that have a position there, and the rest in the gaps.
func arrange(columns []problem.Column) []int {
	width := len(columns)
	for _, c := range columns {
		width = max(width, c.Position)
	}
	sources := slices.Repeat([]int{-1}, width)
	for i, c := range columns {
		if c.Position > 0 && sources[c.Position-1] < 0 {
			sources[c.Position-1] = i
		}
	}
	for i := range columns {
		if !slices.Contains(sources, i) {
			sources[slices.Index(sources, -1)] = i
		}
	}
	return sources
}

// letters drops what a log's reader may overlook in matching a name.
func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// text quotes all but plain words, since a reader may take more than the comma
// for a separator or a comment. What a spreadsheet would take for a formula gets
// an apostrophe first, which the reader of logs drops.
func (t *table) text(s string) {
	if strings.IndexAny(strings.TrimLeft(s, " "), "=+-@\t\r") == 0 {
		s = "'" + s
	}
	if strings.ContainsFunc(s, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	t.line = append(append(t.line, s...), ',')
}

func (t *table) integer(n int) {
	t.line = append(strconv.AppendInt(t.line, int64(n), 10), ',')
}

func (t *table) numbers(values []float64) { t.line = appendNumbers(t.line, values) }

// transition starts a row.
func (t *table) transition(state, control, next []float64) {
	t.values = append(append(append(t.values[:0], state...), control...), next...)
	for _, source := range t.sources {
		if source >= 0 {
			t.numbers(t.values[source : source+1])
		} else {
			t.integer(0)
		}
	}
}

// appendNumbers appends each value in the fewest digits that read back exactly,
// and a comma.
func appendNumbers(line []byte, values []float64) []byte {
	for _, v := range values {
		line = append(strconv.AppendFloat(line, v, 'g', -1, 64), ',')
	}
	return line
}

func (t *table) endRow() error {
	t.line[len(t.line)-1] = '\n'
	_, err := t.w.Write(t.line)
	t.line = t.line[:0]
	return err
}

func (t *table) flush() error { return t.w.Flush() }
