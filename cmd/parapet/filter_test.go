package main

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestFilterLines(t *testing.T) {
	path := saveShield(t, tinyShield())
	const fallback = "0.25,invalid\n"
	for _, c := range []struct{ name, input, want, warning string }{
		{"no input", "", "", ""},
		{"statuses", "0.5,0.5\n0.5,-3\n0.5,nan\n1.5,1\n9,1\nNaN,1\n",
			"0.5,passed\n0,projected\n0.25,replaced\n0,recovering\n0,outside\n" + fallback, ""},
		{"round trip", "0,0.30000000000000004\n0,1e-300\n", "0.30000000000000004,passed\n1e-300,passed\n", ""},
		{"from Windows", "\ufeff0.5 ,\t1\r\n", "1,passed\n", ""},
		{"no last newline", "0,1\n0,0.5", "1,passed\n0.5,passed\n", ""},
		{"overflow", "0,1e999\n", "0.25,replaced\n", ""},
		{"too few", "0,1\n0\n0,1\n", "1,passed\n" + fallback + "1,passed\n", "line 2: want 2 numbers separated by commas (x,u)"},
		{"too many", "0,1,\n", fallback, "line 1: want 2 numbers"},
		{"blank", "\n", fallback, "line 1: want 2 numbers"},
		{"text", "0,up\n", fallback, `line 1: u is "up"`},
		{"too long", "0,1" + strings.Repeat(" ", 3*maxLineBytes) + "\n0,1\n", fallback + "1,passed\n", "line 1: longer than"},
		{"too long at the end", strings.Repeat("0", maxLineBytes), fallback, "line 1: longer than"},
		{"flood", strings.Repeat("?\n", 500), strings.Repeat(fallback, 500), "only counted\nparapet: malformed lines, answered as invalid: 500"},
	} {
		wantStatus := exitDone
		if c.warning != "" {
			wantStatus = exitBadInput
		}
		for _, stdin := range []io.Reader{strings.NewReader(c.input), iotest.OneByteReader(strings.NewReader(c.input))} {
			status, stdout, stderr := runInProcess(t, stdin, "filter", path)
			if status != wantStatus || stdout != c.want || !strings.Contains(stderr, c.warning) || (c.warning == "") != (stderr == "") {
				t.Errorf("%s: status %d, output %.200q, messages %.200q", c.name, status, stdout, stderr)
			}
		}
	}
}

// readerFunc lets a test look at the output whenever the filter asks for input.
type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(b []byte) (int, error) { return f(b) }

func TestFilterAnswersBeforeItReadsOn(t *testing.T) {
	s, err := loadShield(saveShield(t, tinyShield()))
	if err != nil {
		t.Fatal(err)
	}
	var answers strings.Builder
	chunks, sent := []string{"0,1\n", "0,1\n0,", "1\n0,1\n"}, 0
	input := readerFunc(func(b []byte) (int, error) {
		if got := strings.Count(answers.String(), "\n"); got != sent {
			t.Errorf("waits for input with %d of %d lines answered", got, sent)
		}
		if len(chunks) == 0 {
			return 0, io.EOF
		}
		n := copy(b, chunks[0])
		sent, chunks = sent+strings.Count(chunks[0], "\n"), chunks[1:]
		return n, nil
	})
	if err := newLineFilter(s).serve(input, &answers, func(_ int, fault error) { t.Error(fault) }); err != nil || sent != 4 {
		t.Errorf("got %v after %d lines", err, sent)
	}
}

func BenchmarkFilterLine(b *testing.B) {
	s, err := loadShield(saveShield(b, tinyShield()))
	if err != nil {
		b.Fatal(err)
	}
	input := strings.NewReader(strings.Repeat("0.5123456789,0.7123456789\n", b.N))
	b.ReportAllocs()
	b.ResetTimer()
	if err := newLineFilter(s).serve(input, io.Discard, func(_ int, fault error) { b.Fatal(fault) }); err != nil {
		b.Fatal(err)
	}
}
