package expectation

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

// On a grid this large a tile has several cells, and the last ones fewer.
func TestFrontierOfLargeTiles(t *testing.T) {
	task := tasktest.Stated(t, `
states: [{name: x, range: [-1, 1], cells: 31, noise: 0}, {name: y, range: [-1, 1], cells: 29, noise: 0.01}, {name: z, range: [-1, 1], cells: 27, noise: 0}]
controls: [{name: u, values: [-0.3, 0.3]}]
horizon: 10
risk: 1e-3
dynamics: {x: 0.8*x + 0.1*z, y: 0.7*y + u, z: 0.6*z - 0.3*y}`)
	g, table := task.Grid, newTable(t, task, 1)
	frontier, err := table.NewFrontier(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if frontier.side == 1 {
		t.Fatal("a tile is one cell")
	}
	r, moved := rand.New(rand.NewPCG(5, 0)), 0
	before := sweepAll(t, table.NewSweeper(), make([]float64, g.Cells))
	for range 12 {
		b, changed := make([]float64, g.Cells), r.IntN(g.Cells)
		b[changed] = 1
		readers := frontier.Readers(nil, []int32{int32(changed)}, make([]float64, g.Cells))
		for pair, q := range sweepAll(t, table.NewSweeper(), b) {
			if q == before[pair] {
				continue
			}
			moved++
			if _, named := slices.BinarySearch(readers, int32(pair/g.ControlCells)); !named {
				t.Fatalf("pair %d reads cell %d, but is not named in order", pair, changed)
			}
		}
	}
	if moved == 0 {
		t.Error("no bound moved")
	}
}
