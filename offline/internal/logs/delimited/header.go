package delimited

import (
	"slices"
	"strconv"

	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// takeHeader takes head[top] for the header, and returns the index of the first row.
func (l *layout) takeHeader(head []headLine, top int, wanted []string) (first int, err error) {
	l.Names, l.Line = legibleAll(l.headerFields(head[top])), head[top].number
	for i, h := range head[:top] {
		below := head[i+1]
		if len(wanted) > 0 && !h.comment && below.hasValue() && below.kinds[0] == value && countNames(legibleAll(h.fields), wanted) == len(wanted) {
			return 0, l.Errorf(l.Line, "this header differs from that on line %d; split the file here", h.number)
		}
	}
	rest := head[top+1:]
	if !slices.ContainsFunc(rest, l.isRow) {
		rest = nil
	}
	for i, h := range rest {
		hasWords := slices.Contains(h.kinds, words)
		if l.isRow(h) || !h.comment && !hasWords && !isRule(h.text) {
			return top + 1 + i, nil
		}
		if hasWords && l.Units == nil {
			l.Units = legibleAll(h.fields)
		}
	}
	return 0, l.Errorf(l.Line, "there is no row of numbers below this header")
}

// countsColumns recognises 0,1,2, which pandas writes above unnamed columns.
func countsColumns(fields []string) bool {
	if fields[0] == "" {
		fields = fields[1:]
	}
	for c, field := range fields {
		if field != strconv.Itoa(c) {
			return false
		}
	}
	return len(fields) > 2
}

// namedHeader returns the index of the line that has most of the wanted names,
// or -1. Of equals it is the last above the first row, comments giving way.
func (l *layout) namedHeader(head []headLine, first int, wanted []string) int {
	best, most := -1, 0
	for i, h := range head {
		if len(wanted) == 0 || l.fits(h) && i >= first || !l.spans(h) {
			continue
		}
		score := 2 * countNames(legibleAll(l.headerFields(h)), wanted)
		if score > 0 && h.comment {
			score--
		}
		if score > most || score == most && score > 0 && i < first {
			best, most = i, score
		}
	}
	if best >= 0 && most < 2*len(wanted)-1 && best != l.likelyHeader(head, first) {
		return -1 // a stray word; the error is to list the true header
	}
	return best
}

// likelyHeader returns the index of the header as the shapes of the lines
// suggest it, or -1.
func (l *layout) likelyHeader(head []headLine, first int) int {
	best := -1
	for i := first - 1; i >= 0; i-- {
		switch h := head[i]; {
		case !l.couldName(h) && best >= 0 && !h.comment:
			return best
		case !l.couldName(h):
		case best < 0, head[best].comment && !h.comment, areUnits(head[best].fields) && !areUnits(h.fields):
			best = i
		}
	}
	return best
}

// couldName reports whether a line has the shape of a header.
func (l *layout) couldName(h headLine) bool {
	if !h.comment && countsColumns(h.fields) {
		return true
	}
	if h.comment && (l.columnsNamed(h) > len(l.kinds) || slices.Contains(h.kinds, value)) {
		return false
	}
	return l.spans(h) && !l.isRow(h) && slices.Contains(h.kinds, words) && !isRule(h.text)
}

func (l *layout) columnsNamed(h headLine) int { return filled(l.headerFields(h)) }

// spans reports whether a line has fields enough to be taken for the header,
// if only to say that they are too few.
func (l *layout) spans(h headLine) bool {
	n := l.columnsNamed(h)
	return n >= min(2, len(l.kinds)) && (!h.comment || n >= l.valueWidth()-1)
}

// valueWidth returns the number of columns up to the last that holds values.
func (l *layout) valueWidth() int {
	n := len(l.kinds)
	for n > 0 && l.kinds[n-1] != value {
		n--
	}
	return n
}

// headerFields cuts a header, which programs often write by another rule than
// the rows: with another separator, or with blanks within its names.
func (l *layout) headerFields(h headLine) []string {
	if len(h.fields) == len(l.kinds) || len(h.fields) > 1 && l.separator != ' ' {
		return h.fields
	}
	text, _ := uncomment(h.text)
	for _, separator := range []byte(separators) {
		if fields := (dialect{separator: separator}).split(nil, text); len(fields) == len(l.kinds) {
			return fields
		}
	}
	if l.separator == ' ' {
		if fields := spacedNames(text); len(fields) == len(l.kinds) {
			return fields
		}
		return attachUnits(h.fields)
	}
	return h.fields
}

var commonUnit = lazy.Regexp(`(?i)^([-%1]|°.?|deg ?[cf]?|degrees?|rad|sec|seconds?|min|h|rpm|pct|units?|[kmcuμn]?(m|s|g|n|nm|v|a|w|l|pa|hz|bar)|k|c)` +
	`([/*·^].*|[23])?$`)

// areUnits reports whether most fields of a line are units, and not names.
func areUnits(fields []string) bool {
	units, others := 0, 0
	for _, field := range fields {
		if bare, unit := table.CutUnit(textenc.Legible(field)); bare == "" && unit != "" || commonUnit().MatchString(bare) {
			units++
		} else if field != "" {
			others++
		}
	}
	return units > others
}

var wideBlank = lazy.Regexp(`\s{2,}|\t`)

// spacedNames cuts a header whose names stand two blanks or more apart.
func spacedNames(text string) []string { return wideBlank().Split(trim(text), table.MaxColumns) }

// attachUnits joins each word such as "(m)" to the name before it.
func attachUnits(fields []string) []string {
	var joined []string
	for _, field := range fields {
		if bare, unit := table.CutUnit(field); bare == "" && unit != "" && len(joined) > 0 {
			joined[len(joined)-1] += " " + field
		} else {
			joined = append(joined, field)
		}
	}
	return joined
}

// countNames returns how many of the wanted names a header has.
func countNames(header, wanted []string) (n int) {
	names := table.NewLookup(header, nil)
	for _, name := range wanted {
		if names.Find(name) != nil {
			n++
		}
	}
	return n
}
