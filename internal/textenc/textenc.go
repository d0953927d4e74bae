// Package textenc turns text into UTF-8, whichever editor or logger saved it.
package textenc

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// IsWide reports whether data is UTF-16 or UTF-32. It goes by the byte-order
// mark, or by the zero bytes of a first character in ASCII.
func IsWide(data []byte) bool { return wideEncoding(data) != nil }

// FromWide returns UTF-16 and UTF-32 as UTF-8, and any other data as it is. A
// byte-order mark stays, as U+FEFF.
func FromWide(data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		return wide.NewDecoder().Bytes(data)
	}
	return data, nil
}

func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	// One zero byte may be noise on a serial line; wide text has more.
	zeros := bytes.Count(data[:min(len(data), 256)], []byte{0})
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00", head[0] != 0 && head[1:] == "\x00\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff", head[:3] == "\x00\x00\x00" && head[3] != 0 && zeros > 5:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe", head[0] != 0 && head[1] == 0 && zeros > 1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[1] != 0 && zeros > 1:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Legible returns a copy of text that is valid UTF-8. Text that is not UTF-8
// already is taken for Windows-1252, which extends Latin-1.
func Legible(text string) string {
	if utf8.ValidString(text) {
		return strings.Clone(text)
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(text) // every byte has a character
	return decoded
}
