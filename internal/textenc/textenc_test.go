package textenc

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestWideTextReadsBack(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, text := range []string{"t,x\n0,1\n", "#水槽\nname: é\n"} {
			saved, _ := e.NewEncoder().Bytes([]byte(text))
			got, err := FromWide(saved)
			if err != nil || !IsWide(saved) || strings.TrimPrefix(string(got), "\ufeff") != text {
				t.Errorf("%v: %q reads as %q, %v", e, text, got, err)
			}
		}
	}
}

func TestNarrowTextStays(t *testing.T) {
	for _, text := range []string{"", "a", "t,x\n", "\ufefft,x\n", "\xb0C,x\n", "\x00t,x\n0,1\n", "\x00\x00\x00t,x\n0,1\n"} {
		if got, err := FromWide([]byte(text)); err != nil || string(got) != text {
			t.Errorf("%q reads as %q, %v", text, got, err)
		}
	}
}

func TestLegible(t *testing.T) {
	for text, want := range map[string]string{"Größe": "Größe", "Gr\xf6\xdfe \x80": "Größe €"} {
		if got := Legible(text); got != want {
			t.Errorf("%q reads as %q", text, got)
		}
	}
	for b := range 256 {
		if !utf8.ValidString(Legible(string([]byte{byte(b)}))) {
			t.Errorf("byte %#x is not legible", b)
		}
	}
}
