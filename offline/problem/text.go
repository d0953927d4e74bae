package problem

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/internal/textenc"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decodeLines returns the lines of a file in UTF-8, whichever editor saved it.
func decodeLines(data []byte) ([]string, *Error) {
	// Shields and certificates name themselves after two bytes of MessagePack.
	if len(data) > 2 && data[0] >= 0x90 && data[1] >= 0xa0 && bytes.HasPrefix(data[2:], []byte("parapet")) {
		return nil, &Error{Message: "this is a shield or its certificate, not a problem; name the YAML file that it was compiled from"}
	}
	data, err := textenc.FromWide(data)
	if err != nil {
		return nil, &Error{Message: "the text is damaged; save it as UTF-8"}
	}
	text := strings.TrimRight(string(data), "\x1a") // the DOS end-of-file mark
	lines := strings.Split(lineEnds.Replace(text), "\n")
	for i, line := range lines {
		line = strings.TrimLeft(line, "\ufeff")
		if !utf8.ValidString(line) {
			line = decodeLegacy(line)
		}
		if strings.ContainsFunc(line, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }) {
			return nil, &Error{Line: i + 1, Message: "the line holds a control character; a problem is a YAML text file, best saved as UTF-8"}
		}
		if rest := strings.TrimSpace(line); rest == "" || rest[0] == '#' {
			line = strings.Map(plainSpace, line)
		}
		lines[i] = breakSpaces(line)
	}
	return lines, nil
}

func plainSpace(r rune) rune {
	if unicode.IsSpace(r) {
		return ' '
	}
	return r
}

var quotedOrNoBreak = lazy.Regexp(`'[^']*'|"[^"]*"|\x{a0}`)

// breakSpaces turns the no-break spaces of text from a web page into plain ones,
// except within quotes. YAML would take them for part of a key or a value.
func breakSpaces(line string) string {
	const noBreak = "\u00a0"
	if !strings.Contains(line, noBreak) {
		return line
	}
	return quotedOrNoBreak().ReplaceAllStringFunc(line, func(s string) string {
		if s == noBreak {
			return " "
		}
		return s
	})
}

var beyondASCII = lazy.Regexp(`[^\x00-\x7f]+`)

// decodeLegacy reads a line that is not all UTF-8. One or two other bytes in a
// row are taken for the accents of Windows-1252, which extends Latin-1. Longer
// runs, and the first bytes of Shift JIS kana, belong to some other code page,
// and become the replacement character.
func decodeLegacy(line string) string {
	return beyondASCII().ReplaceAllStringFunc(line, func(run string) string {
		switch {
		case utf8.ValidString(run):
			return run
		case len(run) > 2 || run[0] >= 0x81 && run[0] <= 0x83:
			return string(unicode.ReplacementChar)
		}
		return textenc.Legible(run)
	})
}
