package delimited

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// measure sets how many fields a row may have, and holds the header to that.
func (l *layout) measure(rows []headLine) error {
	if l.separator == ' ' && l.Names != nil && len(l.Names) < len(l.kinds) {
		l.joinDates = true
		for i := range rows {
			l.cut(&rows[i])
		}
		l.kinds = usualKinds(rows)
	}
	widths := make([]int, len(rows))
	for i, h := range rows {
		widths[i] = len(h.fields)
		for c, field := range h.fields {
			if h.kinds[c] == value {
				n, _ := parseNumber(field) // a date shows no mark
				l.marks.add(n)
			}
		}
	}
	slices.Sort(widths)
	usual := widths[len(widths)/2]
	l.least, l.most = min(usual, l.valueWidth()), usual
	if l.separator != ' ' && len(widths) > 10 && widths[len(widths)/10+1] < l.least {
		l.least = 1 // the writer leaves out empty fields at the end
	}
	if l.Names == nil {
		return nil
	}
	if l.rowNames = len(l.Names)+1 == usual && usual > 1 && l.startWithRowNames(rows); l.rowNames {
		l.Names = slices.Insert(l.Names, 0, "")
		if len(l.Units)+1 == usual {
			l.Units = slices.Insert(l.Units, 0, "")
		}
	}
	l.most = len(l.Names)

	named := filled(l.Names)
	for _, h := range rows {
		switch n := filled(h.fields); {
		case len(h.fields) != usual:
		case l.overflows(h.fields) && l.separator == ',':
			return l.Errorf(h.number, "the row has %d fields and the header, on line %d, has %d; name every column or, if the numbers hold commas, part the fields by semicolons", n, l.Line, len(l.Names))
		case l.overflows(h.fields):
			return l.Errorf(h.number, "the row has %d fields and the header, on line %d, has %d; name every column", n, l.Line, len(l.Names))
		case l.separator == ' ' && named > usual:
			return l.Errorf(l.Line, "the header has %d words and the rows %d fields; put names that hold spaces in quotes, or part the fields by commas", named, usual)
		}
	}
	return nil
}

// overflows reports whether a row has too many fields. Free text in the last
// column may hold the separator; a value there has been pushed along.
func (l *layout) overflows(fields []string) bool { return overflowsAt(fields, l.most) }

func overflowsAt(fields []string, most int) bool {
	return filled(fields) > most && classify(fields[most-1]) != words
}

// startWithRowNames reports whether rows that have one field more than the header
// begin with their own names, as R and pandas write them. Those all differ, are in
// quotes and are no dates, or else count one by one for too long to be anything else.
func (l *layout) startWithRowNames(rows []headLine) bool {
	const fewestToTell = 10
	if first := l.Names[0]; (table.IsCounterName(first) || strings.EqualFold(first, "id") || table.IsTimeName(first)) && !startsInQuotes(rows[0]) && !secondRises(rows) {
		return false // the header names the numbers, and lacks another name
	}
	last, seen := 0, map[string]bool{}
	for i, h := range rows {
		n, err := strconv.Atoi(h.fields[0])
		counts := err == nil && len(rows) >= fewestToTell && (i == 0 && n <= 1 || n == last+1)
		named := startsInQuotes(h) && !seen[h.fields[0]] && (err == nil || h.kinds[0] == words && len(rows) >= fewestToTell)
		if filled(h.fields) > len(l.Names)+1 || !counts && !named {
			return false
		}
		last, seen[h.fields[0]] = n, true
	}
	return slices.ContainsFunc(rows, func(h headLine) bool { return overflowsAt(h.fields, len(l.Names)) })
}

func startsInQuotes(h headLine) bool { return strings.HasPrefix(trim(h.text), `"`) }

// secondRises reports whether the second field of each row is above the last row's.
func secondRises(rows []headLine) bool {
	last := math.Inf(-1)
	for _, h := range rows {
		if len(h.fields) < 2 {
			return false
		}
		n, ok := parseNumber(h.fields[1])
		if !ok || !(n.x > last) {
			return false
		}
		last = n.x
	}
	return true
}
