package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/output"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
)

// Exit statuses.
const (
	exitDone        = 0
	exitNo          = 1   // not certifiable, does not verify, a gate failed
	exitBadInput    = 2   // any error that is not marked otherwise
	exitInterrupted = 130 // as a shell reports Ctrl-C
)

// An invocation is what one run of a command holds beside its flags.
type invocation struct {
	progress *progress
	outputs  output.Transaction
	object   []byte // for --json
}

type invocationKey struct{}

func invocationOf(cmd *cobra.Command) *invocation {
	return cmd.Context().Value(invocationKey{}).(*invocation)
}

// run executes root and returns the exit status. Whatever a command prints has
// its control characters escaped, and takes the progress bar off the screen.
func run(ctx context.Context, root *cobra.Command, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	inv := &invocation{progress: newProgress(stderr)}
	results := plain.NewWriter(inv.progress.above(stdout))
	messages := plain.NewWriter(inv.progress.above(stderr))
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(results)
	root.SetErr(messages)

	cmd, err := root.ExecuteContextC(context.WithValue(ctx, invocationKey{}, inv))
	inv.progress.clear()
	var lost error
	if err == nil && inv.object != nil {
		_, lost = results.Write(inv.object)
	}
	if lost = cmp.Or(lost, results.Flush()); err == nil && lost != nil {
		err = fmt.Errorf("writing the results: %w", lost)
	}
	if err == nil {
		inv.outputs.Commit()
		return exitDone
	}

	status := exitBadInput
	switch {
	case ctx.Err() != nil:
		status, err = exitInterrupted, errors.New("interrupted")
	case errors.As(err, new(noError)):
		status = exitNo
	}
	message := strings.TrimSpace(errors.Join(err, inv.outputs.Rollback()).Error())
	fmt.Fprintf(messages, "parapet: %s\n", message)
	if cmd == root || errors.As(err, new(usageError)) {
		fmt.Fprintf(messages, "Run '%s --help' for usage.\n", cmd.CommandPath())
	}
	if wantsJSON(cmd) || mentionsJSON(args) {
		// The status already reports a failure, so a second one adds nothing.
		_, _ = results.Write(failure{message, status}.before(inv.object))
	}
	return status
}

// answerNo marks err as a well-founded no, for which the exit status is 1.
func answerNo(err error) error { return noError{err} }

type noError struct{ error }

func (e noError) Unwrap() error { return e.error }

// usagef returns an error in the command line, which is printed with a pointer
// to the command's help.
func usagef(format string, a ...any) error { return usageError{fmt.Errorf(format, a...)} }

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// needArgs accepts exactly the named arguments, and names the one at fault.
func needArgs(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return usagef("missing %s", strings.Join(names[len(args):], " and "))
		case len(args) > len(names):
			return usagef("unexpected argument %q; the form is: parapet %s", args[len(names)], cmd.Use)
		}
		return nil
	}
}

// completeFiles has the shell complete arguments with files of the given extensions.
func completeFiles(extensions ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
}

// warnf prints a warning on standard error.
func warnf(cmd *cobra.Command, format string, a ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s\n", plain.Line(fmt.Sprintf(format, a...)))
}
