package logs

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
)

// rows are some columns of a file, as read and not yet judged.
type rows struct {
	lines   []int32
	columns []column
	stamps  []string // the fields of the time column, if one was asked for

	breaks  []int32  // the rows that follow a line that is no row, or an unreadable one
	foreign sighting // lines among the rows that are no rows
	damaged sighting // rows with too few or too many fields
	struck  sighting // rows that were made comments
	hollow  sighting // rows of bare separators between others
}

// summaries are the labels of rows that a spreadsheet's user adds below the data.
var summaries = []string{"total", "totals", "sum", "summe", "mean", "average", "min", "max"}

// readRows reads the columns at, and the column clock unless that is -1, of up
// to l.length rows.
func (l *layout) readRows(ctx context.Context, at []int, clock int, decimal byte) (*rows, error) {
	r := &rows{lines: make([]int32, 0, l.length), columns: make([]column, len(at))}
	for i := range r.columns {
		r.columns[i] = column{decimal: decimal, values: make([]float64, 0, l.length)}
	}
	if clock >= 0 {
		r.stamps = make([]string, 0, l.length)
	}
	labelled := l.kinds[0] != words && !slices.Contains(at, 0)
	var fields []string
	var pending sighting // hollow rows that may yet prove to be the last
	for s, n := l.body, 0; len(r.lines) < l.length; n++ {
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
				pending.add(next.number, "")
			}
		case l.isOtherHeader(fields):
			return nil, l.errorf(next.number, "this header has the columns in another order than that on line %d; split the file here", l.headerLine)
		case comment:
			if len(fields) >= max(l.least, 2) && l.isRow(l.classified(fields)) {
				r.struck.add(next.number, "")
				r.addUnknown(next.number)
			}
		case l.isForeign(fields, labelled):
			r.foreign.add(next.number, next.text)
			r.breaks = append(r.breaks, int32(len(r.lines)))
		case len(fields) < l.least || l.overflows(fields):
			r.damaged.add(next.number, next.text)
			r.breaks = append(r.breaks, int32(len(r.lines)))
		default:
			if pending.n > 0 {
				r.hollow.line, r.hollow.n, pending.n = cmp.Or(r.hollow.line, pending.line), r.hollow.n+pending.n, 0
			}
			r.add(fields, at, clock, next.number)
		}
	}
	if d := r.damaged; tooMany(d.n, len(r.lines)) || len(r.lines) == 0 && d.n > 0 {
		return nil, l.errorf(d.line, "this row and %d more have another number of fields than the rest; put fields that hold the separator in quotes, and write NaN for a missing value", d.n-1)
	}
	return r, nil
}

func (r *rows) add(fields []string, at []int, clock int, line int32) {
	field := func(c int) string {
		if c < len(fields) {
			return fields[c]
		}
		return ""
	}
	for i, c := range at {
		r.columns[i].add(field(c), line)
	}
	if clock >= 0 {
		r.stamps = append(r.stamps, field(clock))
	}
	r.lines = append(r.lines, line)
}

// addUnknown adds a row that holds a place and no values.
func (r *rows) addUnknown(line int32) {
	for i := range r.columns {
		r.columns[i].values = append(r.columns[i].values, math.NaN())
	}
	if r.stamps != nil {
		r.stamps = append(r.stamps, "")
	}
	r.lines = append(r.lines, line)
}

func (l *layout) classified(fields []string) headLine {
	h := headLine{fields: fields, kinds: make([]kind, len(fields))}
	for c, field := range fields {
		h.kinds[c] = classify(field)
	}
	return h
}

func startsAsNumber(field string) bool {
	return field != "" && (field[0]-'0' <= 9 || field[0] == '-')
}

// isForeign recognises a message, a repeated header, a row of totals and the
// like. With labelled, words in the first field are enough to show one.
func (l *layout) isForeign(fields []string, labelled bool) bool {
	if first := fields[0]; first == "" || startsAsNumber(first) || classify(first) != words {
		return len(l.header) > 0 && slices.Equal(fields, l.header)
	}
	if labelled || slices.Contains(summaries, strings.ToLower(strings.TrimRight(fields[0], ":"))) {
		return true
	}
	return !slices.ContainsFunc(fields, func(field string) bool { return classify(field) == value })
}

// isOtherHeader recognises the header of an appended file whose columns have moved.
func (l *layout) isOtherHeader(fields []string) bool {
	if l.header == nil || slices.ContainsFunc(fields, startsAsNumber) {
		return false
	}
	known, moved := 0, false
	for c, field := range fields[:min(len(fields), 64)] {
		if name := legible(field); name != "" && slices.Contains(l.header, name) {
			known++
			moved = moved || c >= len(l.header) || l.header[c] != name
		}
	}
	return moved && known > 1 && 2*known >= min(filled(l.header), 64) && len(fields) >= l.least
}
