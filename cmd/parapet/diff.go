package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/compare"
)

// A difference is diff's JSON object.
type difference struct {
	OldVolume    float64          `json:"old_volume"`
	NewVolume    float64          `json:"new_volume"`
	LostVolume   float64          `json:"lost_volume"`
	GainedVolume float64          `json:"gained_volume"`
	LostStates   float64          `json:"lost_states"`
	GainedStates float64          `json:"gained_states"`
	Changes      []compare.Change `json:"changes"`
}

type diffFlags struct {
	maxLost, maxGained share
}

func newDiffCommand() *cobra.Command {
	f := diffFlags{maxLost: 1, maxGained: 1}
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show what a new shield permits and forbids that the old did not",
		Long: `Show what a new shield permits and forbids that the old did not, and what changed
in the guarantee, the grid, the assumptions and the inputs.

Lost volume is a share of the old shield's safe set times its control set, like
its permitted volume; gained volume is a share of the new one's. Both are exact,
also when the cells or the ranges differ. Axes are matched by name.

The exit status is 0 however the shields differ, unless a gate fails.`,
		Example: `  parapet diff released.shield rover.shield
  parapet diff released.shield rover.shield --max-lost 1%`,
		Args:              needArgs("OLD", "NEW"),
		ValidArgsFunction: completeFiles("shield"),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1]) },
	}
	cmd.Flags().Var(&f.maxLost, "max-lost", "fail if the lost volume is above this, as 0.01 or 1%")
	cmd.Flags().Var(&f.maxGained, "max-gained", "fail if the gained volume is above this")
	addJSONFlag(cmd)
	return cmd
}

func (f diffFlags) run(cmd *cobra.Command, oldPath, newPath string) error {
	before, err := loadArtifact(oldPath)
	if err != nil {
		return err
	}
	after, err := loadArtifact(newPath)
	if err != nil {
		return err
	}
	var gained *compare.Excess
	lost, err := compare.Subtract(cmd.Context(), before, after)
	if err == nil {
		gained, err = compare.Subtract(cmd.Context(), after, before)
	}
	if err != nil {
		return fmt.Errorf("cannot compare %s with %s: %w", oldPath, newPath, err)
	}

	d := difference{
		OldVolume: before.Stats().PermittedVolume, NewVolume: after.Stats().PermittedVolume,
		LostVolume: lost.Volume, GainedVolume: gained.Volume,
		LostStates: lost.States, GainedStates: gained.States,
		Changes: orEmpty(compare.Changes(before, after)),
	}
	no := cmp.Or(f.maxLost.limit("lost", lost.Volume), f.maxGained.limit("gained", gained.Volume))
	if wantsJSON(cmd) {
		return errors.Join(no, writeJSON(cmd, d))
	}
	w := cmd.OutOrStdout()
	fmt.Fprintf(w, "Permitted volume: %s -> %s\n", formatShare(d.OldVolume), formatShare(d.NewVolume))
	printExcess(w, "Lost", lost, side{"old", before}, side{"new", after})
	printExcess(w, "Gained", gained, side{"new", after}, side{"old", before})
	printChanges(w, d.Changes)
	return no
}

// limit fails when a volume is above s by more than the rounding of its sum.
func (s share) limit(what string, volume float64) error {
	if volume <= float64(s)*(1+1e-9) {
		return nil
	}
	return answerNo(fmt.Errorf("--max-%s: the %[1]s volume is %.6g, above %v", what, volume, float64(s)))
}

// A side is one of the two shields, with the word for it.
type side struct {
	word string
	*artifact.Artifact
}

func printExcess(w io.Writer, heading string, e *compare.Excess, a, b side) {
	if e.Volume == 0 {
		fmt.Fprintf(w, "\n%s: nothing\n", heading)
		return
	}
	fmt.Fprintf(w, "\n%s: %s of the %s safe set times control set\n", heading, formatShare(e.Volume), a.word)
	if e.States > 0 {
		printRow(w, "states", "%s of that safe set is certified by the %s shield alone", formatShare(e.States), a.word)
	}
	var within, at []string
	for d, s := range a.States {
		within = append(within, formatRange(s.Name, e.Lo[d], e.Hi[d]))
		at = append(at, formatRange(s.Name, e.Example.State[d], e.Example.State[d]))
	}
	printRow(w, "within", "%s", strings.Join(within, ", "))
	printRow(w, "most at", "%s", strings.Join(at, ", "))
	printRow(w, "  "+a.word+" permits", "%s", formatSet(a.Controls, e.Example.A))
	printRow(w, "  "+b.word+" permits", "%s", cmp.Or(formatSet(b.Controls, e.Example.B), "nothing: the state is not certified"))
}

func printChanges(w io.Writer, changes []compare.Change) {
	if len(changes) > 0 {
		fmt.Fprintln(w, "\nChanged")
	}
	for _, c := range changes {
		if c.Kind == "input" {
			const digits = 12 // of a hash: enough to tell two apart
			c.Old, c.New = c.Old[:min(len(c.Old), digits)], c.New[:min(len(c.New), digits)]
		}
		printWrapped(w, "  "+c.Kind+" "+c.Name+": ", cmp.Or(c.Old, "none")+" -> "+cmp.Or(c.New, "none"))
	}
}
