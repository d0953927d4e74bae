package delimited

import (
	"strings"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// separators are the bytes that may part fields, the least ambiguous first.
// The space stands for any run of blanks.
const separators = "\t;|, "

// A dialect says how a line is cut into fields.
type dialect struct {
	separator byte
	joinDates bool // among blanks, a date and the time after it are one field
}

// split appends the fields of a line to fields[:0], without their quotes and
// the blanks round them. It stops one past table.MaxColumns.
func (d dialect) split(fields []string, text string) []string {
	fields = fields[:0]
	if d.separator == ' ' {
		return d.splitBlanks(fields, text)
	}
	for more := true; more && len(fields) <= table.MaxColumns; {
		var field, rest string
		quoted := false
		if text != "" && (text[0] == '"' || text[0] == ' ') {
			field, rest, quoted = cutQuoted(strings.TrimLeft(text, " "))
			rest = strings.TrimLeft(rest, " ")
		}
		if quoted && (rest == "" || rest[0] == d.separator) {
			text, more = rest[min(1, len(rest)):], rest != ""
		} else if i := strings.IndexByte(text, d.separator); i >= 0 {
			field, text = text[:i], text[i+1:]
		} else {
			field, more = text, false
		}
		fields = append(fields, trim(field))
	}
	return fields
}

func (d dialect) splitBlanks(fields []string, text string) []string {
	for text = trim(text); text != "" && len(fields) <= table.MaxColumns; text = strings.TrimLeft(text, " \t") {
		field, rest, ok := cutQuoted(text)
		if !ok || wordEnd(rest, 0) > 0 {
			end := wordEnd(text, 0)
			if d.joinDates && end < len(text) && isDate(text[:end]) && isDate(text[:wordEnd(text, end+1)]) {
				end = wordEnd(text, end+1)
			}
			if field, rest = text[:end], text[end:]; field == "#" && len(fields) > 0 {
				break // a comment
			}
		}
		fields, text = append(fields, trim(field)), rest
	}
	return fields
}

// wordEnd returns the index of the first blank at or after from, or the length.
func wordEnd(text string, from int) int {
	for from < len(text) && text[from] != ' ' && text[from] != '\t' {
		from++
	}
	return from
}

// cutQuoted cuts a field in quotes from the start of text.
func cutQuoted(text string) (field, rest string, ok bool) {
	if text == "" || text[0] != '"' {
		return "", "", false
	}
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i+1 == len(text) || text[i+1] != '"' {
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:], true
		}
		i++
	}
	return "", "", false
}

// filled returns the number of fields up to the last that is not empty.
func filled(fields []string) int {
	n := len(fields)
	for n > 0 && fields[n-1] == "" {
		n--
	}
	return n
}

// chooseDialect picks the separator under which most of the lines' bytes are
// numbers. A more ambiguous one has to win clearly, since blanks and
// commas also stand within fields.
func chooseDialect(lines []line) dialect {
	best, most := dialect{separator: ','}, 0
	var fields []string
	for _, separator := range []byte(separators) {
		d, score := dialect{separator: separator}, 0
		for _, l := range lines {
			if _, comment := uncomment(l.text); comment {
				continue
			}
			if fields = d.split(fields, l.text); len(fields) < 2 {
				continue
			}
			for _, field := range fields {
				if _, ok := parseNumber(field); ok {
					score += len(field)
				} else if isDate(field) {
					score++
				}
			}
		}
		if 2*score > 3*most {
			best, most = d, score
		}
	}
	return best
}
