package delimited

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// The head of a file, from which its layout is told, ends at maxHeadBytes or
// headRows past the longest preamble.
const (
	headRows     = 100
	maxHeadBytes = 4 << 20
	maxPreamble  = 1000 // lines above the first row, blank ones apart
)

// description is embedded under a name that leaves Head for the method.
type description = table.Head

// A layout is the shape of a file: how its lines are cut, what its columns are
// called, and where its rows start.
type layout struct {
	description // its Units are the row between the header and the values
	dialect

	preamble     int             // lines above the header, comments apart
	preambleKeys map[string]bool // their first words
	rowNames     bool            // the header has no name for the first column
	mixedLabels  bool            // words are a habit in a first column of numbers

	kinds []kind // what each column usually holds
	least int    // a row with fewer fields has lost some
	most  int    // a row with more has gained some
	marks marks  // the decimal marks that the first rows show
	body  scanner
}

// A headLine is a line of the head, cut into fields.
type headLine struct {
	line
	from    scanner // yields this line next
	comment bool
	fields  []string
	kinds   []kind
}

func (h headLine) hasValue() bool { return !h.comment && h.values() > 0 }

func (h headLine) values() (n int) {
	for _, k := range h.kinds {
		if k == value {
			n++
		}
	}
	return n
}

// findLayout tells the layout of a file with at most room lines. Where several
// lines might be the header, it prefers one that has most of the wanted names.
func findLayout(name, text string, wanted []string, room int) (l *layout, err error) {
	l = new(layout)
	l.Name = name
	if l.Length, err = countLines(name, text, room); err != nil {
		return nil, err
	}
	head, err := l.readHead(text)
	if err != nil {
		return nil, err
	}
	head = withoutRepeatedPreamble(head)
	block := sureRows(head)
	if len(block) == 0 {
		return nil, l.noRows(head)
	}
	l.kinds = usualKinds(block)

	first := l.firstRow(head, block)
	if first < 0 {
		return nil, l.noRows(head)
	}
	top := l.namedHeader(head, first, wanted)
	if top < 0 {
		top = l.likelyHeader(head, first)
	}
	if top < 0 {
		top = first
	} else if first, err = l.takeHeader(head, top, wanted); err != nil {
		return nil, err
	}
	for _, h := range head[:top] {
		if !h.comment {
			l.preamble++
		}
	}
	if l.kinds[0] != words {
		l.preambleKeys = firstWords(head[:top])
	}
	l.body = head[first].from
	rows := slices.DeleteFunc(head[first:], func(h headLine) bool { return !l.isRow(h) })
	if err := l.measure(rows); err != nil {
		return nil, err
	}
	l.mixedLabels = l.hasMixedLabels(rows)
	l.Width = max(len(l.Names), len(l.kinds))
	for _, k := range l.kinds {
		l.Numeric = append(l.Numeric, k == value)
	}
	return l, nil
}

// isRule recognises a line drawn under a header.
func isRule(text string) bool { return strings.Trim(text, separators+"-=_:+") == "" }

// readHead chooses the dialect, and returns the head without its empty rows.
func (l *layout) readHead(text string) ([]headLine, error) {
	var head []headLine
	var lines []line
	for s, size := (scanner{text: text}), 0; len(head) < maxPreamble+headRows && size < maxHeadBytes; {
		from := s
		next, ok := s.next()
		if !ok {
			break
		}
		if strings.Trim(next.text, separators+`"`) != "" {
			head, lines, size = append(head, headLine{line: next, from: from}), append(lines, next), size+len(next.text)
		}
	}
	l.dialect = chooseDialect(lines[max(0, len(lines)-headRows):])
	for i := range head {
		if l.cut(&head[i]); len(head[i].fields) > table.MaxColumns {
			return nil, l.Errorf(head[i].number, "the line passes the limit of %d columns; a log has a column for each signal and a row for each time", table.MaxColumns)
		}
	}
	return head, nil
}

func (l *layout) cut(h *headLine) {
	var text string
	text, h.comment = uncomment(h.text)
	h.fields = l.split(nil, text)
	h.kinds = make([]kind, len(h.fields))
	for c, field := range h.fields {
		h.kinds[c] = classify(field)
	}
}

func (l *layout) noRows(head []headLine) error {
	switch len(head) {
	case 0:
		return fmt.Errorf("%s is empty; check the export that wrote it", l.Name)
	case 1:
		return fmt.Errorf("%s has one line and no row of numbers; check the export that wrote it", l.Name)
	}
	last := head[len(head)-1]
	return l.Errorf(last.number, "no row of numbers up to this line, %s; a log has plain numbers parted by commas, semicolons, tabs or spaces, below at most %d other lines",
		table.Quote(last.text), maxPreamble)
}

// sureRows returns a stretch of lines with values, less its comments, that is
// surely rows whatever the preamble and the footer look like. A stretch gives way
// to a later one that is as long, or wider, or too long for a footer.
func sureRows(head []headLine) (rows []headLine) {
	const longestFooter = 30
	var block []headLine
	for _, h := range head {
		if h.hasValue() {
			block = append(block, h)
		} else if !h.comment && slices.Contains(h.kinds, words) {
			block = nil
		}
		if n := len(block); n >= min(len(rows), longestFooter) || n > 1 && block[n-1].values() > rows[len(rows)-1].values() {
			rows = block
		}
	}
	return rows
}

// usualKinds returns what each column mostly holds in the later half of some rows.
func usualKinds(rows []headLine) []kind {
	rows = rows[(len(rows)-1)/2:]
	var counts [][words + 1]int
	for _, h := range rows {
		for c, k := range h.kinds {
			if c == len(counts) {
				counts = append(counts, [words + 1]int{})
			}
			counts[c][k]++
		}
	}
	var kinds []kind
	for _, n := range counts {
		switch {
		case n[value] > 0 && n[value] >= n[words]:
			kinds = append(kinds, value)
		case 2*n[words] > len(rows):
			kinds = append(kinds, words)
		default:
			kinds = append(kinds, absent)
		}
	}
	return kinds
}

// isRow reports whether a line has mostly values in the columns of values.
func (l *layout) isRow(h headLine) bool {
	var n [words + 1]int
	for c, k := range h.kinds[:min(len(h.kinds), len(l.kinds))] {
		if l.kinds[c] == value {
			n[k]++
		}
	}
	return !h.comment && n[value] > 0 && n[value] >= n[words]
}

// fits reports whether a line is a row in every respect.
func (l *layout) fits(h headLine) bool {
	for c, usual := range l.kinds {
		if c < len(h.kinds) && h.kinds[c] == words && (usual == value || c == 0 && usual == absent) || c >= len(h.kinds) && usual == value {
			return false
		}
	}
	return l.isRow(h)
}

// firstRow returns the index of the first row: the first line that fits, unless
// the only header stands below it, above the sure rows.
func (l *layout) firstRow(head, sure []headLine) int {
	isSure := func(h headLine) bool { return h.number >= sure[0].number && l.isRow(h) }
	first := slices.IndexFunc(head, l.fits)
	if first < 0 {
		first = slices.IndexFunc(head, isSure)
	}
	if first < 0 {
		return -1
	}
	if later := slices.IndexFunc(head, isSure); later > first && later-first < headRows/10 && !slices.ContainsFunc(head[:first], l.couldName) &&
		l.couldName(head[later-1]) && l.columnsNamed(head[later-1]) >= l.valueWidth() {
		first = later
	}
	if first+1 < len(head) && countsColumns(head[first].fields) && !slices.ContainsFunc(head[:first], l.couldName) &&
		strings.Contains(head[first+1].text, ".") {
		first++
	}
	return first
}

func legibleAll(fields []string) []string {
	texts := make([]string, len(fields))
	for c, field := range fields {
		texts[c] = textenc.Legible(field)
	}
	return texts
}
