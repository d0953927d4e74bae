// Package plain keeps text from files from acting on a terminal.
//
// A control character is shown as its \u escape. That form is also valid inside
// a JSON string, so JSON keeps its meaning on the way through.
package plain

import (
	"fmt"
	"io"
	"sync"
	"unicode"
	"unicode/utf8"
)

// Line returns s with every control character escaped, line breaks included.
func Line(s string) string {
	return string(escape(nil, []byte(s), false))
}

func escape(dst, text []byte, keepLayout bool) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		layout := keepLayout && (r == '\n' || r == '\t')
		if !layout && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			dst = fmt.Appendf(dst, `\u%04x`, r)
		} else {
			// A byte that is not UTF-8 becomes U+FFFD: 0x9b alone starts an
			// escape sequence on some terminals.
			dst = utf8.AppendRune(dst, r)
		}
		text = text[size:]
	}
	return dst
}

// A Writer escapes every control character but newline and tab. It remembers
// the first error, and is safe for concurrent use.
type Writer struct {
	mu      sync.Mutex
	w       io.Writer
	partial []byte // the start of a character that the next write completes
	err     error
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Write passes b on at once, except for an incomplete last character.
func (w *Writer) Write(b []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	text := b
	if len(w.partial) > 0 || !printableASCII(b) {
		text = append(w.partial, b...) //nolint:gocritic // partial is replaced below
		end := wholeCharacters(text)
		w.partial = text[end:]
		text = escape(nil, text[:end], true)
	}
	if w.err == nil {
		_, w.err = w.w.Write(text)
	}
	if w.err != nil {
		return 0, w.err
	}
	return len(b), nil
}

// Flush writes what Write held back, and returns the first error of any write.
func (w *Writer) Flush() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil && len(w.partial) > 0 {
		_, w.err = w.w.Write(escape(nil, w.partial, true))
		w.partial = nil
	}
	return w.err
}

func printableASCII(b []byte) bool {
	for _, c := range b {
		if (c < ' ' || c > '~') && c != '\n' {
			return false
		}
	}
	return true
}

// wholeCharacters returns the length of b without an incomplete last character.
func wholeCharacters(b []byte) int {
	for i := max(0, len(b)-utf8.UTFMax+1); i < len(b); i++ {
		if !utf8.FullRune(b[i:]) {
			return i
		}
	}
	return len(b)
}
