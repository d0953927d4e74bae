package expectation

import (
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// As cells are lost, a pair is clear exactly while a sweep bounds it by 0.
func TestAMaskAgreesWithASweep(t *testing.T) {
	clearPairs, turned := 0, 0
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 11))
		task := tasktest.Random(r)
		if seed%3 == 0 {
			task = tasktest.RandomOn(r, [][]int{{300}, {4, 150}, {150, 3}, {5, 9, 10}, {3, 4, 5, 6}}[seed/3%5])
		}
		g := task.Grid
		task.Noise = make([]noise.Law, len(g.States))
		task.Others = []action.Family{{Action: image.Action{Steps: 2, Images: branching{task.Images.(tasktest.Boxes)}, Noise: task.Noise}, Grid: g}}
		withEnds(r, task)
		for cell := range g.Avoided {
			g.Avoided[cell] = r.IntN(60) == 0
		}
		table := newTable(t, task, 1)
		mask, b, choices := table.NewMask(), task.Unsafe(), upTo(2*g.ControlCells)
		probe, wasClear := mask.NewProbe(), map[[2]int]bool{}
		for range 5 {
			bounds := make([][]float64, g.Cells)
			err := table.NewSweeper().Sweep(t.Context(), b, upTo(g.Cells),
				func(_ int, picked []int32) []int32 { return append(picked, choices...) },
				func(cell int, _ []int32, q []float64) { bounds[cell] = append(bounds[cell], q...) })
			if err != nil {
				t.Fatal(err)
			}
			for cell, row := range bounds {
				block, bit := cell/BlockCells, uint64(1)<<(cell%BlockCells)
				for choice, q := range row {
					got, pair := probe.Clear(block, int32(choice), mask.Live(block)&bit) != 0, [2]int{cell, choice}
					if got != (q == 0 && b[cell] == 0) {
						t.Fatalf("seed %d, cell %d, choice %d: clear is %v, and the bound %v", seed, cell, choice, got, q)
					}
					if got {
						clearPairs++
					} else if wasClear[pair] && b[cell] == 0 {
						turned++
					}
					wasClear[pair] = got
				}
			}
			for range 1 + g.Cells/100 {
				cell := r.IntN(g.Cells)
				b[cell] = 1
				mask.Lose(cell/BlockCells, 1<<(cell%BlockCells))
			}
		}
	}
	if clearPairs < 10000 || turned < 1000 {
		t.Errorf("only %d pairs were clear, and %d of them ceased to be", clearPairs, turned)
	}
}

func TestATableWithNoiseHasNoMask(t *testing.T) {
	task := tasktest.Random(rand.New(rand.NewPCG(1, 12)))
	task.Noise[0] = noise.New(0.01, 0)
	if newTable(t, task, 1).NewMask() != nil {
		t.Error("got a mask")
	}
}
