package plain

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		"température °C":  "température °C",
		"\x1b[2Jx":        `\u001b[2Jx`,
		"a\nb\rc\td\x7f":  `a\u000ab\u000dc\u0009d\u007f`,
		"\u009b1m \x9b1m": `\u009b1m ` + "\ufffd1m",
		"\u202eevas":      `\u202eevas`,
	} {
		if got := Line(text); got != want {
			t.Errorf("Line(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestWriterIgnoresWhereWritesAreCut(t *testing.T) {
	const text, want = "█\t\u009b𝄞\n\x1b]0;\a\xe2\x96", "█\t\\u009b𝄞\n\\u001b]0;\\u0007\ufffd\ufffd"
	for i := range len(text) {
		for j := i; j <= len(text); j++ {
			var got strings.Builder
			w := NewWriter(&got)
			for _, part := range []string{text[:i], text[i:j], text[j:]} {
				if n, err := w.Write([]byte(part)); n != len(part) || err != nil {
					t.Fatalf("Write(%q) = %d, %v", part, n, err)
				}
			}
			if err := w.Flush(); err != nil || got.String() != want {
				t.Fatalf("cut at %d and %d: got %q, %v", i, j, got.String(), err)
			}
		}
	}
}

func TestWriterKeepsTheMeaningOfJSON(t *testing.T) {
	const text = "\x1b\x7f\u009b\u202e"
	var out strings.Builder
	if err := json.NewEncoder(NewWriter(&out)).Encode(text); err != nil {
		t.Fatal(err)
	}
	var got string
	if err := json.Unmarshal([]byte(out.String()), &got); err != nil || got != text || !printableASCII([]byte(out.String())) {
		t.Errorf("%q decodes to %q, %v", out.String(), got, err)
	}
}

func TestWriterRemembersAnError(t *testing.T) {
	r, closed := io.Pipe()
	r.CloseWithError(io.ErrShortWrite)
	w := NewWriter(closed)
	_, err := w.Write([]byte("x"))
	if !errors.Is(err, io.ErrShortWrite) || !errors.Is(w.Flush(), io.ErrShortWrite) {
		t.Errorf("got %v, then %v", err, w.Flush())
	}
}
