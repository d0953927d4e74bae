package logs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The head of a file, from which its layout is told, ends at maxHeadBytes or
// headRows past the longest preamble.
const (
	headRows     = 100
	maxHeadBytes = 4 << 20
)

// A layout is the shape of a file: how its lines are cut, what its columns are
// called, and where its rows start.
type layout struct {
	name string // of the file
	dialect

	header     []string // nil when there is none
	headerLine int32
	units      []string // the row between the header and the values, if any
	preamble   int      // lines above the header, comments apart

	kinds  []kind // what each column usually holds
	least  int    // a row with fewer fields has lost some
	most   int    // a row with more has gained some
	marks  marks  // the decimal marks that the first rows show
	body   scanner
	length int // at least the number of rows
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
func findLayout(f File, wanted []string, room int) (*layout, error) {
	text, err := decode(f)
	if err != nil {
		return nil, err
	}
	l := &layout{name: f.Name}
	if l.length, err = countLines(f.Name, text, room); err != nil {
		return nil, err
	}
	head, err := l.readHead(text)
	if err != nil {
		return nil, err
	}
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
	l.body = head[first].from
	return l, l.measure(slices.DeleteFunc(head[first:], func(h headLine) bool { return !l.isRow(h) }))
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
		if l.cut(&head[i]); len(head[i].fields) > maxColumns {
			return nil, l.errorf(head[i].number, "the line passes the limit of %d columns; a log has a column for each signal and a row for each time", maxColumns)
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
		return fmt.Errorf("%s is empty; check the export that wrote it", l.name)
	case 1:
		return fmt.Errorf("%s has one line and no row of numbers; check the export that wrote it", l.name)
	}
	last := head[len(head)-1]
	return l.errorf(last.number, "no row of numbers up to this line, %s; a log has plain numbers parted by commas, semicolons, tabs or spaces, below at most %d other lines",
		quote(last.text), maxPreamble)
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

// measure sets how many fields a row may have, and holds the header to that.
func (l *layout) measure(rows []headLine) error {
	if l.separator == ' ' && l.header != nil && len(l.header) < len(l.kinds) {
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
	if l.header == nil {
		return nil
	}
	l.most = len(l.header)

	named := filled(l.header)
	for _, h := range rows {
		switch n := filled(h.fields); {
		case len(h.fields) != usual:
		case l.overflows(h.fields) && l.separator == ',':
			return l.errorf(h.number, "the row has %d fields and the header, on line %d, has %d; name every column or, if the numbers hold commas, part the fields by semicolons", n, l.headerLine, len(l.header))
		case l.overflows(h.fields):
			return l.errorf(h.number, "the row has %d fields and the header, on line %d, has %d; name every column", n, l.headerLine, len(l.header))
		case l.separator == ' ' && named > usual:
			return l.errorf(l.headerLine, "the header has %d words and the rows %d fields; put names that hold spaces in quotes, or part the fields by commas", named, usual)
		}
	}
	return nil
}

// overflows reports whether a row has too many fields. Free text in the last
// column may hold the separator; a value there has been pushed along.
func (l *layout) overflows(fields []string) bool {
	return filled(fields) > l.most && classify(fields[l.most-1]) != words
}

// width returns the number of columns.
func (l *layout) width() int { return max(len(l.header), len(l.kinds)) }

// title returns how a message calls column c.
func (l *layout) title(c int) string {
	if c < len(l.header) && l.header[c] != "" {
		return "column " + quote(l.header[c])
	}
	return "column " + strconv.Itoa(c+1)
}

func (l *layout) errorf(line int32, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", l.name, line, fmt.Sprintf(format, args...))
}

func legibleAll(fields []string) []string {
	texts := make([]string, len(fields))
	for c, field := range fields {
		texts[c] = legible(field)
	}
	return texts
}
