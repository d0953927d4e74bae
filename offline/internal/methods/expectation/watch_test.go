package expectation

import (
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
