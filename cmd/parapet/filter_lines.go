package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/shield"
)

const maxLineBytes = 64 << 10

// A lineFilter speaks the line protocol for a shield.
type lineFilter struct {
	shield  *shield.Shield
	loop    *shield.Loop
	observe bool           // the proposals are applied, not the outputs
	doubt   func(line int) // called once in a run, when the loop comes to doubt

	names  []string // of the states and then the controls
	states int
	values []float64 // of the current line
	out    []float64
	answer []byte
}

func newLineFilter(s *shield.Shield) *lineFilter {
	f := &lineFilter{shield: s, loop: s.NewLoop(), doubt: func(int) {}, states: len(s.States())}
	for _, state := range s.States() {
		f.names = append(f.names, state.Name)
	}
	for _, c := range s.Controls() {
		f.names, f.out = append(f.names, c.Name), append(f.out, 0)
	}
	return f
}

// serve writes exactly one answer for each line of r, and reports each malformed line.
func (f *lineFilter) serve(r io.Reader, w io.Writer, malformed func(line int, fault error)) error {
	answers := bufio.NewWriterSize(w, maxLineBytes)
	lines := bufio.NewReaderSize(flushBeforeRead{r, answers}, maxLineBytes)
	for n := 1; ; n++ {
		line, err := lines.ReadSlice('\n')
		if n == 1 {
			line = bytes.TrimPrefix(line, []byte("\ufeff"))
		}
		var fault error
		for errors.Is(err, bufio.ErrBufferFull) {
			fault = fmt.Errorf("longer than %d bytes", maxLineBytes)
			_, err = lines.ReadSlice('\n')
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(line) == 0 {
			return answers.Flush()
		}

		doubted := f.loop.Doubted()
		if f.answer = f.answer[:0]; fault == nil {
			fault = f.reply(bytes.TrimSpace(line))
		} else {
			f.step(nil, nil)
		}
		if fault != nil {
			malformed(n, fault)
		}
		if !doubted && f.loop.Doubted() {
			f.doubt(n)
		}
		if _, err := answers.Write(f.answer); err != nil {
			return err
		}
		if err != nil {
			return answers.Flush()
		}
	}
}

// reply answers a line, even if it is malformed.
func (f *lineFilter) reply(line []byte) error {
	word, rest := line, []byte(nil)
	if end := bytes.IndexAny(line, " \t,"); end >= 0 {
		word, rest = line[:end], line[end+1:]
	}
	switch string(word) {
	case "mask":
		return f.mask(rest)
	case "permitted":
		return f.permitted(rest)
	case "risk":
		return f.risk(rest)
	case "box":
		return f.box(rest)
	}
	if string(line) == "reset" {
		f.loop.Reset()
		f.answer = append(f.answer, "reset\n"...)
		return nil
	}
	if err := f.parse(line, f.names); err != nil {
		f.step(nil, nil)
		return err
	}
	f.step(f.values[:f.states], f.values[f.states:])
	return nil
}

// step answers one step. With no state that is Invalid, and the fallback.
func (f *lineFilter) step(state, proposed []float64) {
	if f.observe {
		f.write(f.loop.Preview(state, proposed, f.out), f.out...)
		f.loop.Observe(state, proposed)
		return
	}
	f.write(f.loop.Step(state, proposed, f.out), f.out...)
}

func (f *lineFilter) mask(text []byte) error {
	candidates := max((bytes.Count(text, []byte(","))+1-f.states)/len(f.out), 1)
	if err := f.parse(text, slices.Concat(f.names[:f.states], slices.Repeat(f.names[f.states:], candidates))); err != nil {
		f.write(shield.Invalid)
		return err
	}
	mask := make([]bool, candidates)
	status := f.loop.Mask(f.values[:f.states], f.values[f.states:], mask)
	bits := make([]float64, candidates)
	for i, passes := range mask {
		if passes {
			bits[i] = 1
		}
	}
	f.write(status, bits...)
	return nil
}

func (f *lineFilter) permitted(text []byte) error {
	if err := f.parseWithoutMemory("permitted", text, f.names[:f.states]); err != nil {
		f.write(shield.Invalid)
		return err
	}
	set, status := f.shield.Permitted(f.values)
	var ends []float64
	for box := range set.Len() {
		for d := range f.out {
			lo, hi := set.Bounds(box, d)
			ends = append(ends, lo, hi)
		}
	}
	f.write(status, ends...)
	return nil
}

func (f *lineFilter) risk(text []byte) error {
	if err := f.parseWithoutMemory("risk", text, slices.Concat(f.names[:f.states], []string{"steps"})); err != nil {
		f.write(shield.Invalid, 1)
		return err
	}
	state, steps := f.values[:f.states], f.values[f.states]
	if steps < 0 || steps > math.MaxInt32 || steps != math.Trunc(steps) {
		f.write(shield.Invalid, 1)
		return fmt.Errorf("steps is %v, which is not a whole number from 0 to %d", steps, math.MaxInt32)
	}
	_, status := f.shield.Permitted(state)
	f.write(status, f.shield.Risk(state, int(steps)))
	return nil
}

func (f *lineFilter) box(text []byte) error {
	if err := f.parseWithoutMemory("box", text, slices.Concat(f.names[:f.states], f.names)); err != nil {
		f.step(nil, nil) // the caller applies the answer
		return err
	}
	n := f.states
	f.write(f.shield.FilterBox(f.values[:n], f.values[n:2*n], f.values[2*n:], f.out), f.out...)
	return nil
}

// parseWithoutMemory is parse for a question that only a shield with no memory can answer.
func (f *lineFilter) parseWithoutMemory(question string, text []byte, names []string) error {
	if f.shield.NeedsLoop() {
		return fmt.Errorf("a shield with memory cannot answer %q; ask it for a mask", question)
	}
	return f.parse(text, names)
}

// parse reads one number for each name into f.values.
func (f *lineFilter) parse(text []byte, names []string) error {
	comma := []byte(",")
	if bytes.Count(text, comma)+1 != len(names) {
		return fmt.Errorf("want %d numbers separated by commas (%.200s), not %.60q", len(names), strings.Join(names, ","), text)
	}
	f.values = f.values[:0]
	for _, name := range names {
		var field []byte
		field, text, _ = bytes.Cut(text, comma)
		field = bytes.TrimSpace(field)
		x, ok := numfmt.Parse(field)
		if !ok {
			return fmt.Errorf("%s is %.40q, which is not a number", name, field)
		}
		f.values = append(f.values, x)
	}
	return nil
}

func (f *lineFilter) write(status shield.Status, numbers ...float64) {
	for _, x := range numbers {
		f.answer = append(strconv.AppendFloat(f.answer, x, 'g', -1, 64), ',')
	}
	f.answer = append(append(f.answer, status.String()...), '\n')
}

// flushBeforeRead sends the answers so far whenever more input is needed. No
// answer waits for input, yet a full pipe costs one write for many lines.
type flushBeforeRead struct {
	r       io.Reader
	answers *bufio.Writer
}

func (f flushBeforeRead) Read(b []byte) (int, error) {
	if err := f.answers.Flush(); err != nil {
		return 0, err
	}
	return f.r.Read(b)
}
