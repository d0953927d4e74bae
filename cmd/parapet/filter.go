package main

import (
	"fmt"
	"os"
	"os/signal"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/shield"
)

// Endless warnings would fill a pipe that nobody reads, and so stall the loop.
const maxLineWarnings = 100

type filterFlags struct {
	observe, smooth, float32 bool
}

func newFilterCommand() *cobra.Command {
	var f filterFlags
	cmd := &cobra.Command{
		Use:   "filter SHIELD",
		Short: "Filter proposed controls, a line at a time",
		Long: `Read lines of "states...,controls..." from standard input, and answer each at
once with "controls...,status". Values go in the order of the problem file, which
inspect shows. Successive lines are the steps of one run; the line "reset" starts
a new one.

  passed      the proposal is permitted, and is returned
  projected   it is not; the nearest permitted control is returned
  replaced    it is NaN or infinite; a permitted control is returned
  recovering  the state is safe but not certified; a recovery control is returned
  outside     the state is outside the safe set; a recovery control is returned
  invalid     the state is NaN or infinite; the fallback is returned
  starting    the shield's history is not yet full; the guarantee has not begun
  released    the run has reached a goal or an exit; the proposal is returned

A line that begins with one of these words asks a question, and is not a step:

  mask states...,candidates...      1 or 0 for each: would it pass?
  permitted states...               the low and high ends of each box of controls
  risk states...,steps              a bound on the chance of leaving the safe set
  box lows...,highs...,controls...  the control for any state in that box

A malformed line is answered as invalid, with a warning, and makes the exit
status 2 at the end of the input.`,
		Example: `  echo 0.5,0.5,1.2 | parapet filter rover.shield
  echo permitted 0.5,0.5 | parapet filter rover.shield
  parapet filter heater.shield --observe < logged.csv > verdicts.csv`,
		Args:              needArgs("SHIELD"),
		ValidArgsFunction: completeFiles("shield"),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().BoolVar(&f.observe, "observe", false, "remember the proposals as applied, not the outputs")
	cmd.Flags().BoolVar(&f.smooth, "smooth", false, "prefer outputs near the last one")
	cmd.Flags().BoolVar(&f.float32, "float32", false, "give outputs that are exactly float32 values")
	return cmd
}

func (f *filterFlags) run(cmd *cobra.Command, path string) error {
	if f.observe && f.smooth {
		return usagef("--smooth follows the shield's own outputs, which --observe discards; leave one out")
	}
	s, err := loadShield(path)
	if err != nil {
		return err
	}
	if f.float32 {
		if s, err = s.Float32(); err != nil {
			return fmt.Errorf("%s: --float32: %w", path, err)
		}
	}
	// There is nothing to clean up, and a blocked read cannot be cancelled: let
	// a signal end the process.
	signal.Reset(endingSignals()...)
	if err := cmd.Context().Err(); err != nil {
		return err
	}

	filter := newLineFilter(s)
	if filter.observe = f.observe; f.smooth {
		filter.loop = s.NewLoop(shield.Smooth())
	}
	if stdin, ok := cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(stdin.Fd())) {
		fmt.Fprintf(cmd.ErrOrStderr(), "Type %s on each line; Ctrl-D ends.\n", plain.Line(strings.Join(filter.names, ",")))
	}
	malformed, doubts := 0, 0
	filter.doubt = func(line int) {
		if doubts++; doubts <= maxLineWarnings {
			warnf(cmd, "line %d: the machine has done what the shield's model does not allow, so the guarantee is in doubt", line)
		}
	}
	err = filter.serve(cmd.InOrStdin(), cmd.OutOrStdout(), func(line int, fault error) {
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
