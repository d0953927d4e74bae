package barrier

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

func TestPairsAgreeWithATableOfFlags(t *testing.T) {
	const cells, controls = 4, 19
	r := rand.New(rand.NewPCG(1, 0))
	pairs := NewPairs(&grid.Grid{Cells: cells, ControlCells: controls})
	empty := pairs.Clone()
	var flags [cells][controls]bool
	for range 1000 {
		cell, l := r.IntN(cells), r.IntN(controls)
		if pairs.Has(cell, l) != flags[cell][l] {
			t.Fatalf("Has(%d, %d) is wrong", cell, l)
		}
		if flags[cell][l] = r.IntN(2) == 0; flags[cell][l] {
			pairs.Add(cell, l)
		} else {
			pairs.Remove(cell, l)
		}
		var want []int32
		for l, has := range flags[cell] {
			if has {
				want = append(want, int32(l))
			}
		}
		if got := pairs.AppendControls(nil, cell); !slices.Equal(got, want) || pairs.Count(cell) != len(want) {
			t.Fatalf("cell %d has %d controls %v, want %v", cell, pairs.Count(cell), got, want)
		}
		if empty.Count(cell) != 0 {
			t.Fatal("a clone changed with its original")
		}
	}
}
