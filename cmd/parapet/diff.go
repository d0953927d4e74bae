package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/compare"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/shield"
)

// A difference is diff's JSON object.
type difference struct {
	OldVolume    float64          `json:"old_volume"`
	NewVolume    float64          `json:"new_volume"`
	LostVolume   float64          `json:"lost_volume"`
	GainedVolume float64          `json:"gained_volume"`
	LostStates   float64          `json:"lost_states"`
	GainedStates float64          `json:"gained_states"`
	Samples      int              `json:"samples,omitzero"`
	AtRest       bool             `json:"at_rest,omitzero"`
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
also when the cells or the ranges differ. Axes are matched by name. If either
shield is predictive, both are estimated from a fixed sample instead.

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
	sides := [2]side{{word: "old"}, {word: "new"}}
	for i, path := range []string{oldPath, newPath} {
		var err error
		if sides[i].data, err = readShield(path); err != nil {
			return err
		}
		if sides[i].Artifact, err = decodeArtifact(path, sides[i].data); err != nil {
			return err
		}
	}
	before, after := &sides[0], &sides[1]
	d := difference{Changes: orEmpty(compare.Changes(before.Artifact, after.Artifact))}
	if before.Plans != nil || after.Plans != nil {
		d.Samples = compare.Samples
	} else {
		before.Artifact, after.Artifact, d.AtRest = compare.Flatten(before.Artifact, after.Artifact)
	}
	for i := range sides {
		if err := sides[i].subtract(cmd.Context(), &sides[1-i], d.Samples > 0); err != nil {
			return fmt.Errorf("cannot compare %s with %s: %w", oldPath, newPath, err)
		}
	}
	d.OldVolume, d.LostVolume, d.LostStates = before.volume, before.excess.Volume, before.excess.States
	d.NewVolume, d.GainedVolume, d.GainedStates = after.volume, after.excess.Volume, after.excess.States

	no := cmp.Or(f.maxLost.limit("lost", d.LostVolume), f.maxGained.limit("gained", d.GainedVolume))
	if wantsJSON(cmd) {
		return errors.Join(no, writeJSON(cmd, d))
	}
	w := cmd.OutOrStdout()
	fmt.Fprintf(w, "Permitted volume: %s -> %s\n", numfmt.Percent(d.OldVolume), numfmt.Percent(d.NewVolume))
	if d.Samples > 0 {
		printWrapped(w, "  ", "estimated from "+numfmt.Plural(d.Samples, "sample")+", which can miss a very small difference")
	} else if d.AtRest {
		printWrapped(w, "  ", "for a machine whose recent outputs were the fallback, since the two remember different outputs")
	}
	before.printExcess(w, "Lost", after)
	after.printExcess(w, "Gained", before)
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
	data []byte
	*artifact.Artifact

	volume float64         // that it permits
	excess *compare.Excess // that it alone permits
}

func (a *side) subtract(ctx context.Context, b *side, sampled bool) (err error) {
	if !sampled {
		a.volume = a.Stats().PermittedVolume
		a.excess, err = compare.Subtract(ctx, a.Artifact, b.Artifact)
		return err
	}
	ours, errA := shield.Load(a.data, shield.MemoryLimit(maxShieldBytes))
	theirs, errB := shield.Load(b.data, shield.MemoryLimit(maxShieldBytes))
	if err = cmp.Or(errA, errB); err == nil {
		a.excess, a.volume, err = compare.Sample(ctx, ours, theirs)
	}
	return err
}

func (a *side) printExcess(w io.Writer, heading string, b *side) {
	e := a.excess
	if e.Volume == 0 {
		fmt.Fprintf(w, "\n%s: nothing\n", heading)
		return
	}
	where := "safe set"
	if a.Plans != nil && planmodel.HasHistory(a.Plans) {
		where = "model's steps"
	}
	fmt.Fprintf(w, "\n%s: %s of the %s %s times control set\n", heading, numfmt.Percent(e.Volume), a.word, where)
	if e.States > 0 {
		printRow(w, "states", "the %s shield alone certifies %s of that %s", a.word, numfmt.Percent(e.States), where)
	}
	var within, at []string
	for d, s := range a.States {
		within = append(within, formatRange(s.Name, e.Lo[d], e.Hi[d]))
		at = append(at, formatRange(s.Name, e.Example.State[d], e.Example.State[d]))
	}
	printRow(w, "within", "%s", strings.Join(within, ", "))
	if e.Example.Control != nil {
		for d, u := range e.Example.Control {
			at = append(at, formatRange(a.Controls[d].Name, u, u))
		}
		printRow(w, "for example", "%s", strings.Join(at, ", "))
		return
	}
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
