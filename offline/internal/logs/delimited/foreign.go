package delimited

import (
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// summaries are the labels of rows that a spreadsheet's user adds below the data.
var summaries = []string{"total", "totals", "sum", "summe", "mean", "average", "min", "max"}

// A firstColumn is the use that a reading makes of the first column.
type firstColumn uint8

const (
	unused firstColumn = iota
	forNumbers
	forStamps
	forLabels
)

// isForeign recognises a message, a repeated preamble or header, a row of totals
// and the like. Selected are the columns that are read as numbers.
func (l *layout) isForeign(fields []string, use firstColumn, selected []int) bool {
	first := fields[0]
	switch {
	case first == "" || startsAsNumber(first) || classify(first) != words:
		return len(l.Names) > 0 && slices.Equal(fields, l.Names)
	case l.preambleKeys[first], isSummary(first):
		return true
	case l.kinds[0] == words || use == forNumbers:
		return !slices.ContainsFunc(fields, func(field string) bool { return classify(field) == value })
	case use == forStamps:
		return true
	}
	// Words stand where numbers usually do. They may be the row's label.
	mayLabel := use == forLabels || !table.IsTimeName(l.NameOf(0)) && (l.mixedLabels || strings.ContainsFunc(first, isDigit))
	return !mayLabel || !holdsNumbers(fields, selected) && !l.fitsAfterLabel(l.classified(fields))
}

// holdsNumbers reports whether a line has a number in each of some columns.
func holdsNumbers(fields []string, columns []int) bool {
	return !slices.ContainsFunc(columns, func(c int) bool { return c >= len(fields) || classify(fields[c]) != value })
}

func isSummary(field string) bool {
	return slices.Contains(summaries, strings.ToLower(strings.TrimRight(field, ":")))
}

// fitsAfterLabel reports whether a line is a row in all but its first field.
func (l *layout) fitsAfterLabel(h headLine) bool {
	h.kinds = slices.Concat([]kind{absent}, h.kinds[1:])
	return l.fits(h)
}

// hasMixedLabels reports whether too many rows start with words to be messages.
func (l *layout) hasMixedLabels(rows []headLine) bool {
	labelled := 0
	for _, h := range rows {
		if h.kinds[0] == words && !isSummary(h.fields[0]) && !l.preambleKeys[h.fields[0]] && l.fitsAfterLabel(h) {
			labelled++
		}
	}
	return tooMany(labelled, len(rows))
}

// withoutRepeatedPreamble removes from a head the later copies of its preamble and
// header. Recorders such as LabVIEW write both above each segment of rows, and
// short segments would be lost among them.
func withoutRepeatedPreamble(head []headLine) []headLine {
	seen := map[string]int{} // each line that looks like a header, and where it first stands
	for i, h := range head[:max(0, len(head)-1)] {
		if below := head[i+1]; h.comment || h.values() > 0 || filled(h.fields) < 2 || !below.hasValue() || below.kinds[0] == words {
			continue
		}
		top, repeated := seen[h.text]
		if !repeated {
			seen[h.text] = i
			continue
		}
		keys := firstWords(head[:top])
		rest := slices.DeleteFunc(head[top+1:], func(later headLine) bool {
			return len(keys) > 0 && (later.text == h.text || len(later.fields) > 0 && keys[later.fields[0]])
		})
		return head[:top+1+len(rest)]
	}
	return head
}

// firstWords returns the first fields of those lines that start with words.
func firstWords(lines []headLine) map[string]bool {
	keys := map[string]bool{}
	for _, h := range lines {
		if !h.comment && len(h.kinds) > 0 && h.kinds[0] == words {
			keys[h.fields[0]] = true
		}
	}
	return keys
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

// isOtherHeader recognises the header of an appended file whose columns have moved.
func (l *layout) isOtherHeader(fields []string) bool {
	if l.Names == nil || slices.ContainsFunc(fields, startsAsNumber) {
		return false
	}
	known, moved := 0, false
	for c, field := range fields[:min(len(fields), 64)] {
		if name := textenc.Legible(field); name != "" && slices.Contains(l.Names, name) {
			known++
			moved = moved || c >= len(l.Names) || l.Names[c] != name
		}
	}
	return moved && known > 1 && 2*known >= min(filled(l.Names), 64) && len(fields) >= l.least
}
