package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/textmap"
	"github.com/parapet-shield/parapet/internal/describe"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/shield"
)

// An inspection is inspect's JSON object.
type inspection struct {
	summary
	Steps         int     `json:"steps"`
	RiskOverSteps float64 `json:"risk_over_steps"`
	MaxBoxes      int     `json:"max_boxes"`
	Format        int     `json:"format_version"`
	GoalCells     int64   `json:"goal_cells,omitzero"`
	HoldingCells  int64   `json:"holding_cells,omitzero"`
	LongestHold   int     `json:"longest_hold,omitzero"`
	SHA256        string  `json:"sha256"`
}

type inspectFlags struct {
	mapFlags
	steps int
	noMap bool
}

func newInspectCommand() *cobra.Command {
	var f inspectFlags
	cmd := &cobra.Command{
		Use:   "inspect SHIELD",
		Short: "Show a shield's guarantee, assumptions, findings and map",
		Long: `Show what a shield guarantees and on which assumptions, what the checks on its
logs found, its grid, the files that it came from, and a map of what it permits.

With three or more states the map is a slice: --map names the two states that it
runs along, and --at fixes the others, by default at the middle of their ranges.

A predictive shield shows its limits and margins in place of a grid. If it was
learned from logs, its map is the range in which each state can be held.`,
		Example: `  parapet inspect rover.shield
  parapet inspect rover.shield --steps 36000 --json
  parapet inspect vehicle.shield --map x,y --at heading=1.57`,
		Args:              needArgs("SHIELD"),
		ValidArgsFunction: completeFiles("shield"),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.IntVar(&f.steps, "steps", 0, "also bound the risk over `T` steps")
	f.addMapFlags(cmd)
	flags.BoolVar(&f.noMap, "no-map", false, "leave the map out")
	addJSONFlag(cmd)
	return cmd
}

func (f inspectFlags) run(cmd *cobra.Command, path string) error {
	if f.steps < 0 {
		return usagef("--steps is %d; it cannot be negative", f.steps)
	}
	data, err := readShield(path)
	if err != nil {
		return err
	}
	a, err := decodeArtifact(path, data)
	if err != nil {
		return err
	}
	var plans *shield.Shield // to ask what it permits, which no table of its says
	if a.Plans != nil {
		if plans, err = openShield(path, data); err != nil {
			return err
		}
	}
	view, err := f.view(a.States, a.Plans)
	if err != nil {
		return usageError{err}
	}
	if !cmd.Flags().Changed("steps") {
		f.steps = a.Guarantee.Horizon
	}
	special := describe.SpecialCells(a)
	in := inspection{
		summary: summarize(a, len(data)),
		Steps:   f.steps, RiskOverSteps: a.Guarantee.Over(f.steps),
		MaxBoxes: a.Stats().MaxBoxes, Format: a.FormatVersion(),
		GoalCells: special.Goal, HoldingCells: special.Holding, LongestHold: special.LongestHold,
		SHA256: fmt.Sprintf("%x", sha256.Sum256(data)),
	}
	if wantsJSON(cmd) {
		return writeJSON(cmd, in)
	}

	w := cmd.OutOrStdout()
	in.printGuarantee(w, a)
	in.printAssumptions(w, a)
	printFindings(w, in.Findings)
	in.printAxes(w, a)
	in.printProvenance(w)
	switch {
	case f.noMap:
	case plans != nil:
		fmt.Fprint(w, "\n", textmap.DrawPlans(plans, view))
	default:
		fmt.Fprint(w, "\n", textmap.Draw(a, view))
	}
	return nil
}

func (in inspection) printGuarantee(w io.Writer, a *artifact.Artifact) {
	printWrapped(w, "", "Guarantee of "+in.Name)
	printWrapped(w, "  ", fmt.Sprintf("A run that starts %s and applies every output of the shield "+
		"leaves the safe set within %s with probability at most %s, whatever is proposed.",
		describe.Start(a), in.duration(in.Horizon), numfmt.Bound(in.Risk)))
	switch {
	case describe.Certain(a.Guarantee):
		printRow(w, "longer runs", "the same: no run of any length leaves it")
	case a.Guarantee.Expires:
		printRow(w, "longer runs", "no bound: the guarantee ends at the horizon")
	case in.Eta == 0:
		printRow(w, "over T steps", "at most T x %s", numfmt.Bound(in.Beta))
	default:
		printRow(w, "over T steps", "at most %s + T x %s", numfmt.Bound(in.Eta), numfmt.Bound(in.Beta))
	}
	if in.Steps != in.Horizon {
		printRow(w, "at --steps", "at most %s over %s", numfmt.Bound(in.RiskOverSteps), in.duration(in.Steps))
	}
	if in.Period > 0 {
		printRow(w, "period", "%.6g s a step; the guarantee holds at no other rate", in.Period)
	}
	in.printConfidence(w)
	in.printReach(w)
	if in.GoalCells > 0 {
		printRow(w, "goal", "%s, in which a run has ended well and any control passes", numfmt.Plural(in.GoalCells, "cell"))
	}
	if in.HoldingCells > 0 {
		printRow(w, "holds", "in %s the output is kept for up to %s", numfmt.Plural(in.HoldingCells, "cell"), in.duration(in.LongestHold))
	}
}

func (in inspection) printAssumptions(w io.Writer, a *artifact.Artifact) {
	fmt.Fprintln(w, "\nAssumptions")
	printWrapped(w, "  ", strings.Join(describe.Premises(a), " "))
	for _, as := range in.Assumptions {
		origin, what := "stated", strings.ReplaceAll(as.Name, "_", " ")
		if as.Estimated {
			origin = "estimated"
		}
		if as.State != "" {
			what += " of " + as.State
		}
		printRow(w, origin, "%s: %s", what, as.Value)
	}
	fmt.Fprintln(w)
}

func (in inspection) printAxes(w io.Writer, a *artifact.Artifact) {
	fmt.Fprintln(w, "Axes, in the order that filter takes")
	for _, s := range a.States {
		printRow(w, "state", "%s: %s", s.Name, describe.Axis(s))
	}
	for _, c := range a.Controls {
		printRow(w, "control", "%s: %s", c.Name, describe.Control(c))
	}
	if a.Plans == nil {
		printRow(w, "worst-case work", "one look-up; boxes of controls to project onto: at most %d", in.MaxBoxes)
		return
	}
	rows := 0
	for _, g := range a.Plans.Gains {
		rows += len(g.Rows)
	}
	printRow(w, "worst-case work", "%s, over a history of %s", numfmt.Plural(rows, "row"), numfmt.Plural(a.Plans.Model.Size(), "value"))
	fmt.Fprintln(w, "\nLimits, and the least margins that plans keep from them at rest")
	for _, l := range describe.Limits(a) {
		printRow(w, l.Name, "%s; margins: %s", l.Range, l.Margins)
	}
}

func (in inspection) printProvenance(w io.Writer) {
	const digits = 16 // --json has the whole of each hash
	fmt.Fprintln(w, "\nMade from")
	printRow(w, "method", "%s", in.Method)
	for _, input := range in.Inputs {
		printRow(w, input.Role, "%s, SHA-256 %.*s...", input.Name, digits, input.SHA256)
	}
	printRow(w, "this file", "%s bytes, format %d, SHA-256 %.*s...", numfmt.Count(in.Bytes), in.Format, digits, in.SHA256)
}
