package image

import (
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

func TestLayoutNumbersTheCellsOfTheInputsDependedOn(t *testing.T) {
	inputs := []artifact.Axis{{Cells: 2}, {Cells: 3}, {Cells: 4}, {Cells: 5}}
	g := &grid.Grid{Inputs: inputs, States: inputs[:2], Controls: inputs[2:], Cells: 6, ControlCells: 20}
	position := make([]int, len(inputs))
	for _, depends := range [][]int{nil, {1}, {2}, {0, 3}, {1, 2, 3}, Everything(g)} {
		layout := NewLayout(g, depends)
		for pair := range g.Pairs() {
			grid.Split(inputs, pair, position)
			want, entries := 0, 1
			for _, d := range depends {
				want, entries = want*inputs[d].Cells+position[d], entries*inputs[d].Cells
			}
			if got := layout.Base(position[:2]) + layout.Controls[pair%g.ControlCells]; got != want || layout.Entries != entries {
				t.Fatalf("inputs %v, pair %d: entry %d of %d, want %d of %d", depends, pair, got, layout.Entries, want, entries)
			}
		}
	}
}
