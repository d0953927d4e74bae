package delimited

import (
	"cmp"
	"context"
	"hash/fnv"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// rows gathers the selected columns of a file, as read and not yet judged.
type rows struct {
	table.Rows
	selection table.Selection
	columns   []column
	stamps    [][]string
	ending    *ending // nil if the last line has its line end

	foreign table.Sighting // lines among the rows that are no rows
	damaged table.Sighting // rows with too few or too many fields
	struck  table.Sighting // rows that were made comments
	cut     table.Sighting // a last line that was cut short
}

// Read implements [table.Reader].
func (l *layout) Read(ctx context.Context, s table.Selection) (*table.Rows, error) {
	r, err := l.readRows(ctx, s)
	if err != nil {
		return nil, err
	}
	for i, c := range s.Numbers {
		r.columns[i].Err = r.columns[i].settle(l, c)
		r.Numbers = append(r.Numbers, r.columns[i].Column)
	}
	for i, c := range s.Stamps {
		clock, err := l.readClock(stampFields{r.stamps[i], r.Lines}, c, s)
		if err != nil {
			clock = &table.Clock{Err: err}
		}
		r.Clocks = append(r.Clocks, clock)
	}
	l.note(s.Notes, r)
	read := r.Rows // so that the fields, which hold on to the text, can go
	return &read, nil
}

// note counts the lines that were not read as rows.
func (l *layout) note(notes *table.Notebook, r *rows) {
	switch {
	case l.Names == nil:
		notes.Add("found no header, and skipped %s above the first row", "line", l.preamble, l.Source, 0)
	case l.rowNames:
		notes.Say(l.Source, "took the first field of each row for the row's name, since the header has one field less")
	case countsColumns(l.Names):
		notes.Add("took %s of 0, 1, 2 and so on for the header", "line", 1, l.Source, l.Line)
	}
	notes.Add("skipped %s of text among the rows", "line", r.foreign.N, l.Source, r.foreign.Line)
	notes.Add("skipped %s with too few or too many fields", "row", r.damaged.N, l.Source, r.damaged.Line)
	notes.Add("took %s behind a comment mark as missing", "row", r.struck.N, l.Source, r.struck.Line)
	notes.Add("dropped the last value of %s that the end of the file seems to have cut short", "line", r.cut.N, l.Source, r.cut.Line)
}

func newRows(s table.Selection, length int) *rows {
	r := &rows{selection: s, columns: make([]column, len(s.Numbers))}
	r.Lines = make([]int32, 0, length)
	for i := range r.columns {
		r.columns[i].decimal, r.columns[i].Values = s.Decimal, make([]float64, 0, length)
	}
	for range s.Stamps {
		r.stamps = append(r.stamps, make([]string, 0, length))
	}
	for range s.Labels {
		r.Labels = append(r.Labels, make([]float64, 0, length))
	}
	return r
}

func useOfFirstColumn(s table.Selection) firstColumn {
	switch {
	case slices.Contains(s.Numbers, 0):
		return forNumbers
	case slices.Contains(s.Stamps, 0):
		return forStamps
	case slices.Contains(s.Labels, 0):
		return forLabels
	}
	return unused
}

func (l *layout) readRows(ctx context.Context, selection table.Selection) (*rows, error) {
	length := min(l.Length, cmp.Or(selection.Rows, l.Length))
	r, use := newRows(selection, length), useOfFirstColumn(selection)
	r.ending = newEnding(l.body.text, selection.Numbers)
	var fields []string
	var pending table.Sighting // hollow rows that may yet prove to be the last
	for s, n := l.body, 0; len(r.Lines) < length; n++ {
		next, ok := s.next()
		if !ok {
			break
		}
		if n%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		text, comment := uncomment(next.text)
		fields = l.split(fields, text)
		switch {
		case filled(fields) == 0:
			if !comment {
				pending.Add(next.number, "")
			}
		case l.isOtherHeader(fields):
			return nil, l.Errorf(next.number, "this header has the columns in another order than that on line %d; split the file here", l.Line)
		case comment:
			if len(fields) >= max(l.least, 2) && l.isRow(l.classified(fields)) {
				r.struck.Add(next.number, "")
				r.add(nil, next.number)
			}
		case l.isForeign(fields, use, selection.Numbers) && !r.keepsTime(fields):
			r.foreign.Add(next.number, next.text)
			r.Breaks = append(r.Breaks, int32(len(r.Lines)))
		case len(fields) < l.least || l.overflows(fields):
			r.damaged.Add(next.number, next.text)
			r.Breaks = append(r.Breaks, int32(len(r.Lines)))
		default:
			if pending.N > 0 {
				r.Hollow.Line, r.Hollow.N, pending.N = cmp.Or(r.Hollow.Line, pending.Line), r.Hollow.N+pending.N, 0
			}
			r.add(fields, next.number)
			if i := r.ending.cutShort(fields, s.at >= len(s.text)); i >= 0 {
				r.cut.Add(next.number, "")
				r.columns[i].dropLast()
			}
		}
	}
	if d := r.damaged; tooMany(d.N, len(r.Lines)) || len(r.Lines) == 0 && d.N > 0 {
		return nil, l.Errorf(d.Line, "this row and %d more have another number of fields than the rest; put fields that hold the separator in quotes, and write NaN for a missing value", d.N-1)
	}
	return r, nil
}

// keepsTime reports whether a line has the stamp that the last two rows lead one to
// expect. It is then a row, whatever words it has in other columns.
func (r *rows) keepsTime(fields []string) bool {
	const within = 0.25 // of the interval
	if len(r.stamps) == 0 || len(r.Lines) < 2 || r.selection.Stamps[0] >= len(fields) || !holdsNumbers(fields, r.selection.Numbers) {
		return false
	}
	var times [3]float64
	for i, field := range append(slices.Clone(r.stamps[0][len(r.Lines)-2:]), fields[r.selection.Stamps[0]]) {
		n, ok := parseNumber(field)
		if times[i] = n.x; !ok {
			return false
		}
	}
	interval := times[1] - times[0]
	return math.Abs(times[2]-times[1]-interval) < within*math.Abs(interval)
}

// add adds a row. Without fields, the row holds a place and no values.
func (r *rows) add(fields []string, line int32) {
	field := func(c int) string {
		if c < len(fields) {
			return fields[c]
		}
		return ""
	}
	for i, c := range r.selection.Numbers {
		if fields == nil {
			r.columns[i].Values = append(r.columns[i].Values, math.NaN())
		} else {
			r.columns[i].add(field(c), line)
		}
	}
	for i, c := range r.selection.Stamps {
		r.stamps[i] = append(r.stamps[i], field(c))
	}
	for i, c := range r.selection.Labels {
		r.Labels[i] = append(r.Labels[i], parseLabel(field(c)))
	}
	r.Lines = append(r.Lines, line)
}

// parseLabel returns a label's number if a float64 holds it, else a hash.
func parseLabel(field string) float64 {
	if n, ok := parseNumber(field); ok && math.Abs(n.x) < 1<<53 && len(field) < 32 {
		return n.x
	}
	if isMissing(field) {
		return math.NaN()
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(field)) // it never fails
	return float64(hash.Sum64() >> 11)
}
