package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"regexp"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/shield"
)

const (
	maxLineBytes = 64 << 10

	// Endless warnings would fill a pipe that nobody reads, and so stall the loop.
	maxLineWarnings = 100
)

func newFilterCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "filter FILE",
		Short: "Filter proposed controls, a line at a time",
		Long: `Read lines of "states...,controls..." from standard input, and answer each at
once with "controls...,status". Values go in the order of the problem file, which
inspect shows.

  passed      the proposal is permitted, and is returned
  projected   it is not; the nearest permitted control is returned
  replaced    it is NaN or infinite; a permitted control is returned
  recovering  the state is safe but not certified; a recovery control is returned
  outside     the state is outside the safe set; a recovery control is returned
  invalid     the state is NaN or infinite; the fallback is returned

A malformed line is answered as invalid, with a warning, and makes the exit
status 2 at the end of the input.`,
		Example: `  echo 0.5,0.5,1.2 | parapet filter rover.shield
  parapet filter rover.shield < proposals.csv > controls.csv`,
		Args:              needArgs("FILE"),
		ValidArgsFunction: completeFiles("shield"),
		RunE:              func(cmd *cobra.Command, args []string) error { return runFilter(cmd, args[0]) },
	}
}

func runFilter(cmd *cobra.Command, path string) error {
	s, err := loadShield(path)
	if err != nil {
		return err
	}
	// There is nothing to clean up, and a blocked read cannot be cancelled: let
	// a signal end the process.
	signal.Reset(os.Interrupt, syscall.SIGTERM)
	if err := cmd.Context().Err(); err != nil {
		return err
	}

	f := newLineFilter(s)
	if stdin, ok := cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(stdin.Fd())) {
		fmt.Fprintf(cmd.ErrOrStderr(), "Type %s on each line; Ctrl-D ends.\n", plain.Line(strings.Join(f.names, ",")))
	}
	malformed := 0
	err = f.serve(cmd.InOrStdin(), cmd.OutOrStdout(), func(line int, fault error) {
		if malformed++; malformed <= maxLineWarnings {
			warnf(cmd, "line %d: %v", line, fault)
		}
		if malformed == maxLineWarnings {
			warnf(cmd, "further malformed lines are only counted")
		}
	})
	if err == nil && malformed > 0 {
		return fmt.Errorf("malformed lines, answered as invalid: %d", malformed)
	}
	return err
}

// A lineFilter speaks the line protocol for a shield.
type lineFilter struct {
	shield *shield.Shield
	names  []string  // of the states and then the controls
	values []float64 // of the current line, in that order
	out    []float64
}

func newLineFilter(s *shield.Shield) *lineFilter {
	var names []string
	for _, state := range s.States() {
		names = append(names, state.Name)
	}
	controls := s.Controls()
	for _, c := range controls {
		names = append(names, c.Name)
	}
	return &lineFilter{s, names, make([]float64, len(names)), make([]float64, len(controls))}
}

// serve writes exactly one answer for each line of r, and reports each malformed line.
func (f *lineFilter) serve(r io.Reader, w io.Writer, malformed func(line int, fault error)) error {
	answers := bufio.NewWriterSize(w, maxLineBytes)
	lines := bufio.NewReaderSize(flushBeforeRead{r, answers}, maxLineBytes)
	states := len(f.values) - len(f.out)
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
		if fault == nil {
			fault = f.parse(line)
		}

		state, proposed := f.values[:states], f.values[states:]
		if fault != nil {
			malformed(n, fault)
			state = nil // to which the shield answers Invalid, with the fallback
		}
		status := f.shield.Filter(state, proposed, f.out)
		if _, err := answers.Write(appendAnswer(answers.AvailableBuffer(), f.out, status)); err != nil {
			return err
		}
		if err != nil {
			return answers.Flush()
		}
	}
}

func (f *lineFilter) parse(line []byte) error {
	comma := []byte(",")
	if bytes.Count(line, comma)+1 != len(f.values) {
		return fmt.Errorf("want %d numbers separated by commas (%s), not %.60q",
			len(f.values), strings.Join(f.names, ","), bytes.TrimSpace(line))
	}
	for i := range f.values {
		var field []byte
		field, line, _ = bytes.Cut(line, comma)
		field = bytes.TrimSpace(field)
		x, ok := parseValue(field)
		if !ok {
			return fmt.Errorf("%s is %.40q, which is not a number", f.names[i], field)
		}
		f.values[i] = x
	}
	return nil
}

// printedNaN matches the ways in which C libraries print a NaN.
var printedNaN = regexp.MustCompile(`(?i)^[-+]?nan(\(\w*\))?$`)

// parseValue reads a number. One too large for a float64 is infinite. A NaN must
// reach the shield however it is spelled: as a proposal it gets a permitted
// control, where a malformed line gets only the fallback.
func parseValue(field []byte) (x float64, ok bool) {
	x, err := strconv.ParseFloat(string(field), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return math.NaN(), printedNaN.Match(field)
	}
	return x, bytes.IndexByte(field, '_') < 0 // Go alone would take 1_0 for 10
}

func appendAnswer(b []byte, controls []float64, status shield.Status) []byte {
	for _, u := range controls {
		b = append(strconv.AppendFloat(b, u, 'g', -1, 64), ',')
	}
	return append(append(b, status.String()...), '\n')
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
