package logs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/numfmt"
)

// extractPair reads the states and the controls of a log that is in two files.
// Where the two are joined by row, it returns one extract; otherwise resampling
// joins them by their stamps.
func (ld *loader) extractPair(ctx context.Context, stateFile, controlFile File) (states, controls *extract, err error) {
	if states, err = ld.extract(ctx, stateFile, statesOnly, nil); err != nil {
		return nil, nil, err
	}
	if states.next != nil {
		return nil, nil, fmt.Errorf("%s is a table of transitions, which holds its own controls; remove data.control_files", states.Name)
	}
	if controls, err = ld.extract(ctx, controlFile, controlsOnly, states); err != nil {
		return nil, nil, err
	}
	switch {
	case controls.clock == nil:
	case statedPeriod(ld.problem) > 0:
		ld.order(controls)
		return states, controls, nil
	case !sameStamps(states, controls):
		return nil, nil, ld.problem.Errorf("data.control_files", "%s and %s have other stamps, and are joined by resampling; set data.period to the seconds per control step", states.Name, controls.Name)
	}
	return states, nil, ld.joinByRow(states, controls)
}

// sameStamps reports whether two files have the same stamps, as far as both go.
func sameStamps(a, b *extract) bool {
	n := min(len(a.lines), len(b.lines))
	return a.clock.Origin == b.clock.Origin && a.clock.Unit == b.clock.Unit && slices.Equal(a.clock.Ticks[:n], b.clock.Ticks[:n])
}

// joinByRow moves the columns of controls into states. The last state may lack
// its control. Any other difference leaves no way to tell which rows belong together.
func (ld *loader) joinByRow(states, controls *extract) error {
	const cure = "files without stamps are joined by row; make their rows match, or give both stamps and set data.time and data.period"
	if extra := len(states.lines) - len(controls.lines); extra != 0 && extra != 1 {
		return fmt.Errorf("%s has %s and %s has %s; %s", states.Name, numfmt.Plural(len(states.lines), "row"), controls.Name, numfmt.Count(len(controls.lines)), cure)
	}
	inner := func(e *extract) []int32 {
		return slices.Compact(slices.DeleteFunc(slices.Clone(e.breaks), func(row int32) bool { return row == 0 || int(row) >= len(e.lines) }))
	}
	for _, pair := range [][2]*extract{{states, controls}, {controls, states}} {
		theirs := inner(pair[1])
		for _, row := range inner(pair[0]) {
			// Equal counts of rows show that a line which was skipped in one file alone was none.
			if _, both := slices.BinarySearch(theirs, row); !both && (len(states.lines) != len(controls.lines) || len(theirs) > 0) {
				return pair[0].Errorf(pair[0].lines[row], "a row may be lost above this one, and not from %s; %s", pair[1].Name, cure)
			}
		}
	}
	for i, column := range controls.inputs {
		if column != nil {
			states.inputs[i] = append(column, math.NaN())[:len(states.lines)]
		}
	}
	states.breaks = slices.Compact(slices.Sorted(slices.Values(slices.Concat(states.breaks, controls.breaks))))
	if controls.clock == nil {
		ld.notes.Say(controls.Source, "joined the controls to the states by row, since they have no stamps")
	}
	return nil
}
