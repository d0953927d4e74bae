package expectation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

func TestAWatchKeepsEveryCellWhosePolicysBoundMoves(t *testing.T) {
	moved, dropped := 0, 0
	for seed := range uint64(90) {
		r := rand.New(rand.NewPCG(seed, 15))
		task := tasktest.RandomOn(r, [][]int{{200}, {12, 70}, {9, 8, 10}}[seed%3])
		withEnds(r, task)
		clear(task.Grid.Avoided)
		switch r.IntN(3) {
		case 1:
			withEnvelope(r, &task)
		case 2:
			task.Images = branching{task.Images.(tasktest.Boxes)}
		}
		g, table := task.Grid, newTable(t, task, 1)
		watch, policy := table.NewWatch(), make([]uint16, g.Cells)
		before := sweepAll(t, table.NewSweeper(), make([]float64, g.Cells))
		for range 2 {
			for cell := range policy {
				policy[cell] = uint16(r.IntN(g.ControlCells))
			}
			b, changed := make([]float64, g.Cells), r.IntN(g.Cells)
			b[changed] = 1
			kept := watch.Narrow(upTo(g.Cells), []int32{int32(changed)}, policy)
			dropped += g.Cells - len(kept)
			after := sweepAll(t, table.NewSweeper(), b)
			for cell, choice := range policy {
				if pair := cell*g.ControlCells + int(choice); after[pair] != before[pair] {
					if moved++; !slices.Contains(kept, int32(cell)) {
						t.Fatalf("seed %d: cell %d reads cell %d, but is dropped", seed, cell, changed)
					}
				}
			}
		}
	}
	if moved < 1000 || dropped < 10000 {
		t.Errorf("%d bounds moved, and %d cells were dropped", moved, dropped)
	}
}

func TestAWatchFollowsTheLastOfTheMostChoices(t *testing.T) {
	task := tasktest.Stated(t, `
states: [{name: x, range: [0, 1], cells: 40, noise: 0.001}]
controls: [{name: u, range: [0, 1], cells: 256}, {name: v, range: [0, 1], cells: 256}]
horizon: 10
risk: 1e-3
dynamics: {x: x}`)
	policy := slices.Repeat([]uint16{math.MaxUint16}, 40)
	if kept := newTable(t, task, 1).NewWatch().Narrow(upTo(40), []int32{20}, policy); !slices.Contains(kept, 20) || len(kept) > 10 {
		t.Errorf("kept %v", kept)
	}
}
