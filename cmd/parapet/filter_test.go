package main

import (
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/parapet-shield/parapet/artifact"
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
		{"reset", "reset\n reset\r\n0,1\n", "reset\nreset\n1,passed\n", ""},
		{"mask", "mask 0.5,-1,0,1\nmask,1.5,-1\nmask nan,0\n", "0,1,1,passed\n1,recovering\n0,invalid\n", ""},
		{"permitted", "permitted 0.5\npermitted 9\npermitted nan\n", "0,1,passed\n-1,0,outside\ninvalid\n", ""},
		{"risk", "risk 0.5,8\nrisk 9,8\n", "0.25,passed\n1,outside\n", ""},
		{"box", "box 0.1,0.9,-1\nbox 0.5,1.5,1\nbox 1,0,1\n", "0,projected\n0,conflict\n" + fallback, ""},
		{"no candidate", "mask 0.5\n", "invalid\n", "line 1: want 2 numbers"},
		{"half a step", "risk 0.5,0.5\n", "1,invalid\n", "not a whole number"},
		{"half a box", "box 0.5,1\n", fallback, "want 3 numbers separated by commas (x,x,u)"},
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

// slewedShield is tinyShield with a control that moves by at most 0.5 in a step.
func slewedShield() *artifact.Artifact {
	a := tinyShield()
	a.Controls[0].MaxStep, a.Table = 0.5, slices.Repeat(a.Cells, 2)
	return a
}

func TestFilterRuns(t *testing.T) {
	slewed, plain := saveShield(t, slewedShield()), saveShield(t, tinyShield())
	for _, c := range []struct {
		args                 []string
		input, want, warning string
	}{
		{[]string{slewed}, "0,1\n0,1\n0,0\nreset\n0,1\n", "0.75,starting\n1,passed\n0.5,projected\nreset\n0.75,starting\n", ""},
		{[]string{slewed, "--observe"}, "0,1\n0,0\n0,0\n", "0.75,starting\n0.5,projected\n0,passed\n", ""},
		{[]string{slewed}, "0,0\nmask 0,0.5,1\n0,1\n", "0,starting\n1,0,passed\n0.5,projected\n", ""},
		{[]string{slewed}, "0,1\n0,1\n?\n", "0.75,starting\n1,passed\n0.5,invalid\n", "line 3"},
		{[]string{slewed}, "risk 0,1\npermitted 0\n", "1,invalid\ninvalid\n", `with memory cannot answer "risk"`},
		{[]string{plain, "--smooth"}, "1.5,1\n0,1\n0,1\n", "0,recovering\n0.0625,projected\n0.125,projected\n", ""},
		{[]string{plain, "--float32"}, "0,0.1\n", "0.10000000149011612,passed\n", ""},
		{[]string{plain, "--smooth", "--observe"}, "", "", "leave one out"},
	} {
		status, stdout, stderr := runInProcess(t, strings.NewReader(c.input), append([]string{"filter"}, c.args...)...)
		if (status == exitDone) != (c.warning == "") || stdout != c.want || !strings.Contains(stderr, c.warning) {
			t.Errorf("%q on %q: status %d, output %q, messages %q", c.args[1:], c.input, status, stdout, stderr)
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
