package problem

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEncodingsAndLineEnds(t *testing.T) {
	want := content(mustParse(t, everyKey))
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n", " \t\r\n"} {
			save := func(text string) string {
				saved, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", end))
				if err != nil {
					t.Fatal(err)
				}
				return saved
			}
			if got := content(mustParse(t, save(everyKey))); !reflect.DeepEqual(got, want) {
				t.Errorf("%v with line end %q gives %+v", e, end, got)
			}
			checkRefused(t, save(small+"\ntitle: a\n"), "8:", "unknown key")
		}
	}
}

func TestNoBreakSpaces(t *testing.T) {
	got := content(mustParse(t, strings.ReplaceAll(everyKey, " ", "\u00a0")))
	want := content(mustParse(t, everyKey))
	want.Dynamics[3] = "max(z,\u00a0m)" // in quotes
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestOtherCodePagesAreNotGuessed(t *testing.T) {
	for _, word := range []string{"\xe1\xe0\xea", "\xcb\xae\xcf\xe4", "\x83^\x83N"} { // Windows-1251, GBK, Shift JIS
		mustParse(t, small+"name: tank # "+word)
		checkRefused(t, small+"name: "+word, "7:", "save the file as UTF-8")
	}
	if name := mustParse(t, small+"name: Größe # caf\xe9").Name; name != "Größe" {
		t.Errorf("a stray byte in a comment turns the name into %q", name)
	}
	checkRefused(t, "PK\x03\x04", "1:", "control character")
}
