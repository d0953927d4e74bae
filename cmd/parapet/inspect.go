package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/compare"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/textmap"
)

// An inspection is inspect's JSON object.
type inspection struct {
	summary
	Steps         int     `json:"steps"`
	RiskOverSteps float64 `json:"risk_over_steps"`
	MaxBoxes      int     `json:"max_boxes"`
	SHA256        string  `json:"sha256"`
}

type inspectFlags struct {
	steps  int
	across []string
	at     map[string]string
	noMap  bool
}

func newInspectCommand() *cobra.Command {
	var f inspectFlags
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show a shield's guarantee, assumptions, grid and provenance",
		Long: `Show what a shield guarantees and on which assumptions, what the checks on its
logs found, its grid, the files that it came from, and a map of what it permits.

With three or more states the map is a slice: --map names the two states that it
runs along, and --at fixes the others, by default at the middle of their ranges.`,
		Example: `  parapet inspect rover.shield
  parapet inspect rover.shield --steps 36000 --json
  parapet inspect vehicle.shield --map x,y --at heading=1.57`,
		Args:              needArgs("FILE"),
		ValidArgsFunction: completeFiles("shield"),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.IntVar(&f.steps, "steps", 0, "also bound the risk over `T` steps")
	flags.StringSliceVar(&f.across, "map", nil, "draw the map along the states `X,Y`")
	flags.StringToStringVar(&f.at, "at", nil, "slice the map at `STATE=VALUE,...`")
	flags.Lookup("at").DefValue = "" // or the help would give "[]"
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
	view, err := newView(a.States, f.across, f.at)
	if err != nil {
		return usageError{err}
	}
	if !cmd.Flags().Changed("steps") {
		f.steps = a.Guarantee.Horizon
	}
	in := inspection{
		summary: summarize(a, len(data)),
		Steps:   f.steps, RiskOverSteps: a.Guarantee.Over(f.steps),
		MaxBoxes: a.Stats().MaxBoxes,
		SHA256:   fmt.Sprintf("%x", sha256.Sum256(data)),
	}
	if wantsJSON(cmd) {
		return writeJSON(cmd, in)
	}

	w := cmd.OutOrStdout()
	in.printGuarantee(w)
	in.printAssumptions(w)
	printFindings(w, in.Findings)
	in.printGrid(w, a)
	in.printProvenance(w)
	if !f.noMap {
		fmt.Fprint(w, "\n", textmap.Draw(a, view))
	}
	return nil
}

// newView returns the slice that the flags --map and --at ask for.
func newView(states []artifact.Axis, across []string, held map[string]string) (textmap.View, error) {
	at := make(map[string]float64)
	for name, text := range held {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return textmap.View{}, fmt.Errorf("--at %s: %q is not a number", name, text)
		}
		at[name] = x
	}
	return textmap.NewView(states, across, at)
}

func (in inspection) printGuarantee(w io.Writer) {
	printWrapped(w, "", "Guarantee of "+in.Name)
	printWrapped(w, "  ", fmt.Sprintf("A run that starts in a certified cell and applies every output of the shield "+
		"leaves the safe set within %s with probability at most %s, whatever is proposed.",
		in.duration(in.Horizon), formatBound(in.Risk)))
	printRow(w, "over T steps", "at most %s + T x %s", formatBound(in.Eta), formatBound(in.Beta))
	if in.Steps != in.Horizon {
		printRow(w, "at --steps", "at most %s over %s", formatBound(in.RiskOverSteps), in.duration(in.Steps))
	}
	if in.Period > 0 {
		printRow(w, "period", "%.6g s a step; the guarantee holds at no other rate", in.Period)
	}
	in.printConfidence(w)
	in.printReach(w)
}

func (in inspection) printAssumptions(w io.Writer) {
	fmt.Fprintln(w, "\nAssumptions")
	printWrapped(w, "  ", "The states below are the whole state and are measured exactly. Each control acts at "+
		"once and is held for one step. The noise is independent between steps and between states.")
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

func (in inspection) printGrid(w io.Writer, a *artifact.Artifact) {
	fmt.Fprintln(w, "Grid, in the order that filter takes")
	for _, s := range a.States {
		printRow(w, "state", "%s: %s", s.Name, compare.DescribeAxis(s))
	}
	for _, c := range a.Controls {
		printRow(w, "control", "%s: %s", c.Name, compare.DescribeControl(c))
	}
	printRow(w, "worst-case work", "one look-up; boxes of controls to project onto: at most %d", in.MaxBoxes)
}

func (in inspection) printProvenance(w io.Writer) {
	const digits = 16 // --json has the whole of each hash
	fmt.Fprintln(w, "\nProvenance")
	printRow(w, "method", "%s", in.Method)
	for _, input := range in.Inputs {
		printRow(w, input.Role, "%s, SHA-256 %.*s...", input.Name, digits, input.SHA256)
	}
	printRow(w, "this file", "%s bytes, SHA-256 %.*s...", formatCount(int64(in.Bytes)), digits, in.SHA256)
}
