package expectation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// The table of an axis gives back each rounded side, also when there are too many for 16 bits.
func TestATableKeepsEverySide(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 13))
	task := tasktest.RandomOn(r, []int{400, 250})
	sides := task.Images.(tasktest.Boxes).Sides[0]
	a := axis{lattice: newLattice(task.Grid.States[0], noise.New(1e-3, 0), 60, 1e-9), layout: image.NewLayout(task.Grid, task.Images.Depends(0))}
	if err := a.fill(t.Context(), task.Images, 0, make([]*filler, work.Workers()), func(float64) {}); err != nil {
		t.Fatal(err)
	}
	if len(a.sides) <= 1<<16 {
		t.Fatalf("there are only %d sides", len(a.sides))
	}
	for _, places := range []int{60, 30, 4} {
		coarse := a
		coarse.side = sideTable{slices.Clone(a.side.low), slices.Clone(a.side.high)}
		rounded, round := a.coarser(places), a.rounder()
		if rounded.renumber != nil {
			coarse.side.renumber(rounded.renumber, len(rounded.sides))
		}
		numbers := make([]uint32, len(sides))
		for entry := range numbers {
			numbers[entry] = uint32(entry)
		}
		coarse.side.gather(numbers)
		for entry, side := range sides {
			want, got := round.one(side.Lo, side.Hi), rounded.sides[numbers[entry]]
			if apart := int32(60 / places); got.lo > want.lo || got.hi < want.hi || got.hi-got.lo > want.hi-want.lo+2*(apart-1) {
				t.Fatalf("%d places, entry %d: got %v, want %v", places, entry, got, want)
			}
		}
	}
}

func TestRoundingManySidesIsRoundingEach(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 14))
		task := tasktest.Random(r)
		withEnds(r, task)
		a := task.Grid.States[0]
		l := newLattice(a, task.Noise[0], 20, 1e-9)
		var los, his []float64
		nearEdge := func() float64 {
			return a.Min + grid.Width(a)*(float64(r.IntN(a.Cells+3)-1)+float64(r.IntN(3)-1)*math.Pow(10, -float64(r.IntN(14))))
		}
		for range 200 {
			x, y := nearEdge(), nearEdge()
			los, his = append(los, min(x, y)), append(his, max(x, y))
		}
		round, sides := l.rounder(), make([]span, len(los))
		if err := round.all(sides, los, his); err != nil {
			t.Fatal(err)
		}
		for k, got := range sides {
			if want := round.one(los[k], his[k]); got != want {
				t.Fatalf("seed %d, [%v, %v]: got %v, want %v", seed, los[k], his[k], got, want)
			}
		}
	}
}
