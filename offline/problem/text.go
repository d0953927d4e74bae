package problem

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decodeLines returns the lines of a file in UTF-8, whichever editor saved it.
// A line that is not Unicode is read as Windows-1252, which extends Latin-1.
func decodeLines(data []byte) ([]string, *Error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, &Error{Message: "the text is damaged; save it as UTF-8"}
		}
	}
	text := strings.TrimRight(string(data), "\x1a") // the DOS end-of-file mark
	lines := strings.Split(lineEnds.Replace(text), "\n")
	for i, line := range lines {
		line = strings.TrimLeft(line, "\ufeff")
		if !utf8.ValidString(line) {
			line, _ = charmap.Windows1252.NewDecoder().String(line) // every byte has a character
		}
		if strings.ContainsFunc(line, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }) {
			return nil, &Error{Line: i + 1, Message: "the line holds a control character; a problem is a YAML text file, best saved as UTF-8"}
		}
		if rest := strings.TrimSpace(line); rest == "" || rest[0] == '#' {
			line = strings.Map(plainSpace, line)
		}
		lines[i] = indentWithSpaces(line)
	}
	return lines, nil
}

// wideEncoding recognises UTF-16 and UTF-32, by the byte-order mark or by the
// zero bytes of a first character in ASCII. It returns nil for other text.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 4:
		return nil
	case data[0] != 0 && data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[1] == 0:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), data[0] == 0:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	}
	return nil
}

func plainSpace(r rune) rune {
	if unicode.IsSpace(r) {
		return ' '
	}
	return r
}

// indentWithSpaces turns the no-break spaces that text from a web page is
// indented with into plain ones. YAML would take them for part of a key.
func indentWithSpaces(line string) string {
	body := strings.TrimLeft(line, " \u00a0")
	return strings.Repeat(" ", utf8.RuneCountInString(line[:len(line)-len(body)])) + body
}
