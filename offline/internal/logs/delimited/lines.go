package delimited

import (
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

const (
	maxLineBytes   = 1 << 20
	maxQuotedLines = 100 // that a field in quotes may span
)

// A line is one record of a log: a line of text, or several where a field in
// quotes holds line breaks.
type line struct {
	text   string
	number int32 // from 1, as an editor counts
}

// A scanner yields the lines of a text. A copy goes on from the same place.
type scanner struct {
	text   string
	at     int   // where the next line starts
	feed   int   // the first LF from at on, unless it is not above at
	number int32 // of the line before at
}

// next returns the next line that is not blank.
func (s *scanner) next() (line, bool) {
	for s.at < len(s.text) {
		start := s.at
		l := line{s.physical(), s.number}
		if opensQuote(l.text) {
			l.text = s.text[start : start+s.closeQuote(start, len(l.text))]
		}
		// Files that were joined have a byte-order mark each.
		if l.text = strings.TrimPrefix(l.text, "\ufeff"); trim(l.text) != "" {
			return l, true
		}
	}
	return line{}, false
}

// physical returns the text up to the next LF, CR LF, CR CR LF or CR.
func (s *scanner) physical() string {
	if s.feed <= s.at {
		s.feed = len(s.text)
		if i := strings.IndexByte(s.text[s.at:], '\n'); i >= 0 {
			s.feed = s.at + i
		}
	}
	text := s.text[s.at:s.feed]
	s.number++
	if i := strings.IndexByte(text, '\r'); i >= 0 {
		if text[i:] != "\r" && text[i:] != "\r\r" {
			s.at += i + 1
			return text[:i]
		}
		text = text[:i]
	}
	s.at = s.feed + 1
	return text
}

// opensQuote reports whether a line ends within a field that began with a quote.
func opensQuote(text string) bool {
	if strings.IndexByte(text, '"') < 0 || strings.Count(text, `"`)%2 == 0 {
		return false
	}
	text = strings.ReplaceAll(text, `""`, "")
	i := strings.LastIndexByte(text, '"')
	return i == 0 || strings.IndexByte(separators, text[i-1]) >= 0
}

// closeQuote moves past the line that closes an open quote, and returns the
// length of the record from start. A stray quote must not swallow rows, so if
// one comes first, or nothing closes it, the record keeps its length.
func (s *scanner) closeQuote(start, length int) int {
	ahead := *s
	for n := 0; n < maxQuotedLines && ahead.at < len(ahead.text); n++ {
		from := ahead.at
		text := ahead.physical()
		inside, after, closes := strings.Cut(strings.ReplaceAll(text, `""`, ""), `"`)
		if i := strings.IndexAny(inside, ",;\t|"); i > 0 && classify(inside[:i]) == value || from+len(text)-start > maxLineBytes {
			break
		}
		if closes && after != "" && strings.IndexByte(separators, after[0]) < 0 {
			break
		}
		if closes && !opensQuote(after) {
			*s = ahead
			return from + len(text) - start
		}
	}
	return length
}

// countLines returns the number of lines that are not empty. It refuses a text
// with more than room of them, or with one that is too long.
func countLines(name, text string, room int) (int, error) {
	n := 0
	for s := (scanner{text: text}); s.at < len(text); {
		switch length := len(s.physical()); {
		case length > maxLineBytes:
			return 0, fmt.Errorf("%s:%d: the line passes the limit of %d MiB; a log has one row on each line", name, s.number, maxLineBytes>>20)
		case length > 0:
			if n++; n > room {
				return 0, fmt.Errorf("%s:%d: the logs pass the limit of %d lines; use fewer runs, or record them at the control period", name, s.number, table.MaxRows)
			}
		}
	}
	return n, nil
}

// uncomment returns a line without its comment mark, if it has one.
func uncomment(text string) (rest string, comment bool) {
	rest = strings.TrimLeft(text, " ")
	switch {
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "```"):
		return strings.TrimLeft(rest, "/`"), true
	case strings.HasPrefix(rest, "%"), strings.HasPrefix(rest, "#") && !startsWithSheetError(rest):
		return strings.TrimLeft(rest, "#%"), true
	}
	return text, false
}

// trim removes the blanks round a field, at little cost when there are none.
func trim(s string) string {
	if s != "" && s[0]-'!' < '~'-' ' && s[len(s)-1]-'!' < '~'-' ' {
		return s
	}
	return strings.TrimSpace(s)
}
