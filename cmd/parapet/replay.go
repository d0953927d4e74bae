package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

// shownEvents is how many events replay lists without --all.
const shownEvents = 10

type replayFlags struct {
	inputPaths
	logs     []string
	controls []string
	all      bool
	memory   byteSize
}

func newReplayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay PROBLEM SHIELD [LOG...]",
		Short: "Put a recorded log through a shield, and test it against the model",
		Long: `Replay says where the shield would have changed a log's controls, and whether
the log's transitions still agree with the model that the shield was compiled
from. It exits 1 when they do not.

The logs are read as the problem's data section describes. With none named, the
problem's own are replayed, which says little about a model learned from them.`,
		Example: `  parapet replay rover.yaml rover.shield monday.csv
  parapet replay rover.yaml rover.shield logs/*.csv --json`,
		Args: func(_ *cobra.Command, args []string) (err error) {
			f.logs, err = f.take(args)
			return err
		},
		ValidArgsFunction: completeFiles("yaml", "yml", "shield", "csv"),
		RunE:              func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	f.addFlags(cmd)
	flags.StringArrayVar(&f.controls, "controls", nil, "the `FILE` of a log's controls, where they are apart; once for each LOG")
	flags.BoolVar(&f.all, "all", false, fmt.Sprintf("list every event, not only %d", shownEvents))
	addMemoryFlag(cmd, &f.memory)
	addJSONFlag(cmd)
	return cmd
}

func (f *replayFlags) run(cmd *cobra.Command) error {
	if err := f.needShield(); err != nil {
		return err
	}
	if len(f.controls) > 0 && len(f.controls) != len(f.logs) {
		return usagef("there are %d --controls for %d logs; give one for each", len(f.controls), len(f.logs))
	}
	setup, err := f.readSetup(cmd, f.memory)
	if err != nil {
		return err
	}
	transitions, err := f.read(cmd, setup)
	if err != nil {
		return err
	}
	review, err := setup.Replay(cmd.Context(), transitions)
	if err != nil {
		return inProblem(f.problem, err)
	}

	var verdict error
	if !review.Agrees {
		verdict = answerNo(errors.New("the logs disagree with the model, so the guarantee may not hold for the system that made them\n" +
			"  look at the lines named; if the system has changed, compile a shield for it as it is now"))
	}
	if wantsJSON(cmd) {
		return errors.Join(writeJSON(cmd, review), verdict)
	}
	printReview(cmd.OutOrStdout(), setup.Problem, review)
	f.printEvents(cmd.OutOrStdout(), setup.Problem, review.Events)
	return verdict
}

// read returns the transitions of the named logs, or else of the problem's.
func (f *replayFlags) read(cmd *cobra.Command, setup *sim.Setup) (*offline.Transitions, error) {
	p := *setup.Problem
	switch {
	case len(f.logs) > 0:
		p.Dir, p.Data.Files, p.Data.ControlFiles = ".", f.logs, f.controls
	case setup.Learns():
		warnf(cmd, "these are the logs that the model was learned from, so their agreeing with it says little")
	default:
		return nil, usagef("missing LOG: %s names none of its own", f.problem)
	}
	transitions, err := setup.Options.ReadTransitions(cmd.Context(), &p)
	if err != nil {
		return nil, err
	}
	for _, note := range transitions.Notes() {
		setup.Options.Note(note)
	}
	return transitions, nil
}

func printReview(w io.Writer, p *problem.Problem, r *sim.Review) {
	fmt.Fprintf(w, "%s: replay of %s transitions\n", plain.Line(p.Name), numfmt.Count(r.Transitions))
	printTally(w, r.Tally, int64(r.Transitions))
	printRow(w, "exits", "%s from the safe set, %s of them under a permitted control", numfmt.Count(r.Exits), numfmt.Count(r.PermittedExits))

	if p.Method == problem.Predictive {
		printDoubts(w, numfmt.Plural(r.Doubted, "run"))
	}

	fmt.Fprintf(w, "\nAgainst the model, the %s transitions within its ranges\n", numfmt.Count(r.Compared))
	for _, fit := range r.Fits {
		verdict, worst := "agrees", ""
		if !fit.Agrees {
			verdict = "DISAGREES"
		}
		if fit.Log != "" {
			worst = fmt.Sprintf("; worst miss %.3g at %s", fit.Worst, fit.Place)
		}
		if p.Method == problem.Predictive {
			printRow(w, fit.State, "%s: misses beyond the margin %d%s", verdict, fit.Outliers, worst)
		} else {
			printRow(w, fit.State, "%s: wide misses %d (p = %.2g), outliers %d%s", verdict, fit.Wide, fit.PValue, fit.Outliers, worst)
		}
	}
}

// printEvents lists events in the order recorded. When it must choose, exits and
// outliers go before mere interventions.
func (f *replayFlags) printEvents(w io.Writer, p *problem.Problem, events []sim.Event) {
	if len(events) == 0 {
		return
	}
	shown := make([]int, len(events))
	for i := range shown {
		shown[i] = i
	}
	if !f.all && len(events) > shownEvents {
		grave := func(i int) bool { return events[i].Exit || events[i].Doubted || events[i].Outliers != nil }
		mere := slices.DeleteFunc(slices.Clone(shown), grave)
		shown = append(slices.DeleteFunc(shown, func(i int) bool { return !grave(i) }), mere...)[:shownEvents]
		slices.Sort(shown)
	}
	fmt.Fprintln(w, "\nEvents")
	for _, i := range shown {
		fmt.Fprintf(w, "  %s\n", plain.Line(formatEvent(p, events[i])))
	}
	if rest := len(events) - len(shown); rest > 0 {
		fmt.Fprintf(w, "  and %s more, which --all lists\n", numfmt.Count(rest))
	}
}

func formatEvent(p *problem.Problem, e sim.Event) string {
	axes := p.Inputs()
	var what []string
	if e.Intervention {
		what = append(what, fmt.Sprintf("%s to %s", e.Status, formatPoint(axes[len(e.State):], e.Filtered)))
	}
	if e.Exit {
		what = append(what, "left the safe set")
	}
	if e.Doubted {
		what = append(what, "the shield begins to doubt its model")
	}
	if e.Outliers != nil {
		what = append(what, "outlier in "+strings.Join(e.Outliers, ", "))
	}
	return fmt.Sprintf("%s: %s: %s", e.Place, formatPoint(axes, slices.Concat(e.State, e.Recorded)), strings.Join(what, "; "))
}
