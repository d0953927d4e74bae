package grid

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestAWalkerMeetsEachCellInOrder(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		g := &Grid{States: make([]artifact.Axis, 1+r.IntN(3))}
		for d := range g.States {
			g.States[d] = artifact.Axis{Cells: 1 + r.IntN(9), Periodic: r.IntN(4) == 0, Low: artifact.End(r.IntN(3)), High: artifact.End(r.IntN(3))}
		}
		first, want := r.IntN(Count(g.States)), make([]int, len(g.States))
		w := g.WalkFrom(first)
		for cell := first; cell < Count(g.States); cell++ {
			Split(g.States, cell, want)
			atEnd := false
			for d, a := range g.States {
				atEnd = atEnd || !a.Periodic && (want[d] == 0 && a.Low == artifact.Unsafe || want[d] == a.Cells-1 && a.High == artifact.Unsafe)
			}
			if !slices.Equal(w.Position, want) || w.AtUnsafeEnd != atEnd {
				t.Fatalf("seed %d: got %v and %v, want %v and %v", seed, w.Position, w.AtUnsafeEnd, want, atEnd)
			}
			if n := w.Inside(); n > 0 {
				last := len(want) - 1
				if atEnd || want[last] < 2 || want[last]+n > g.States[last].Cells-2 {
					t.Fatalf("seed %d: %d cells are inside from %v", seed, n, want)
				}
				skip := r.IntN(n + 1)
				w.Skip(skip)
				cell += skip
			}
			w.Next()
		}
	}
}
