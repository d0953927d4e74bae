package delimited

import "strings"

// A logger that is killed leaves its last line without a line end, and often in
// the middle of a number. Many complete files lack the last line end too. So the
// last number counts as cut only if it is written shorter than nearly all above it.
const (
	fewestToCompare = 8
	mostAsShort     = 0.03 // share of the column
	ampleDecimals   = 6    // a cut after these changes nothing that matters
)

// An ending gathers how the numbers of each selected column are written.
type ending struct {
	columns   []int
	lengths   [][2 * longestCounted]int // how many fields have each [writtenLength]
	exponents []int                     // how many have an exponent
}

const longestCounted = 32

// newEnding returns nil for a text that cannot end in the middle of a field.
func newEnding(text string, columns []int) *ending {
	if text == "" || strings.IndexByte("\r\n\""+separators, text[len(text)-1]) >= 0 {
		return nil
	}
	return &ending{columns, make([][2 * longestCounted]int, len(columns)), make([]int, len(columns))}
}

// writtenLength ranks a field by how much of it is written: whole numbers by their
// digits, and above all those the others by what follows their decimal mark.
func writtenLength(field string) int {
	if mark := strings.LastIndexAny(field, ".,"); mark >= 0 {
		return longestCounted + min(len(field)-mark-1, longestCounted-1)
	}
	return min(len(strings.TrimLeft(field, "+-")), longestCounted-1)
}

// cutShort is told every row. For the last line of the text, it returns the
// selected column whose value was cut short; otherwise -1.
func (e *ending) cutShort(fields []string, last bool) int {
	if e == nil {
		return -1
	}
	for i, c := range e.columns {
		switch {
		case c >= len(fields) || !startsAsNumber(fields[c]):
		case !last:
			e.lengths[i][writtenLength(fields[c])]++
			if strings.ContainsAny(fields[c], "eE") {
				e.exponents[i]++
			}
		case c == len(fields)-1 && e.isShort(i, writtenLength(fields[c])):
			return i
		}
	}
	return -1
}

func (e *ending) isShort(i, length int) bool {
	all, asShort := 0, 0
	for other, n := range e.lengths[i] {
		if all += n; other <= length {
			asShort += n
		}
	}
	matters := length < longestCounted+ampleDecimals || 2*e.exponents[i] > all
	return matters && all >= fewestToCompare && float64(asShort) <= mostAsShort*float64(all)
}
