// Package delimited reads logs that are text, with a row on each line: CSV and
// its many dialects. docs/reference/logs.md gives the rules.
//
// A file is decoded, and its layout is told from its head: the separator, the
// header and where the rows start. Then the columns asked for are parsed.
package delimited

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unsafe"

	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/internal/textenc"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// Open tells the layout of a text. Where several lines might be the header, it
// prefers one that has most of the wanted names.
func Open(f table.File, wanted []string, room *table.Room) (table.Reader, error) {
	text, err := decode(f, room)
	if err != nil {
		return nil, err
	}
	l, err := findLayout(f.Name, text, wanted, room.Rows)
	if err != nil {
		return nil, err
	}
	return l, nil
}

// Head implements [table.Reader].
func (l *layout) Head() *table.Head { return &l.description }

// decode returns the text of a file, in UTF-8 or in a code page of single bytes.
// The code page can only matter to names: digits and separators are the same in
// all of them. The text may share the memory of f.Data.
func decode(f table.File, room *table.Room) (string, error) {
	if textenc.IsWide(f.Data) {
		if err := room.Take(f.Name, int64(len(f.Data))); err != nil {
			return "", err
		}
	}
	data, err := textenc.FromWide(f.Data)
	if err != nil {
		return "", fmt.Errorf("%s: the text is damaged (%w); save it as UTF-8", f.Name, err)
	}
	// Loggers that reserve space leave zeros at the end, and DOS its own mark.
	data = bytes.TrimRight(data, "\x00\x1a")
	if isBinary(data[:min(len(data), 1024)]) {
		return "", fmt.Errorf("%s is not text, nor a MAT-file of version 5 to 7, nor a NumPy file; export the log as CSV", f.Name)
	}
	if language := markup(data); language != "" {
		return "", fmt.Errorf("%s is %s; convert it to CSV", f.Name, language)
	}
	// A copy would double the memory, and whatever outlives the reading is cloned.
	return unsafe.String(unsafe.SliceData(data), len(data)), nil
}

// isBinary reports whether there are more control characters than a noisy serial
// line leaves in text.
func isBinary(head []byte) bool {
	n := 0
	for _, c := range head {
		if c < '\t' || '\r' < c && c < ' ' {
			n++
		}
	}
	return n > 2 && 20*n > len(head)
}

var (
	jsonStart = lazy.Regexp(`^(\{\s*"|\[\s*[\[{"\d-])`)
	xmlStart  = lazy.Regexp(`(?i)^<(\?xml|!doctype|html)\b`)
)

// markup returns the language of a text that is a document and not a table, or "".
// A table below a preamble in such a language is a table.
func markup(data []byte) string {
	const examined = 1 << 16
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	head := data[:min(len(data), examined)]
	switch {
	case xmlStart().Match(head) && bytes.HasSuffix(data, []byte(">")):
		return "XML or HTML"
	case !jsonStart().Match(head):
		return ""
	case bytes.HasSuffix(data, []byte("}")) || data[0] == '[' && bytes.HasSuffix(data, []byte("]")):
		return "JSON" // or Python's, which allows NaN
	}
	for d := json.NewDecoder(bytes.NewReader(head)); ; {
		if _, err := d.Token(); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return "JSON" // cut short
		} else if err != nil {
			return ""
		}
	}
}
