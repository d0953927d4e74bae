package expectation

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheLastAxisMatchesItsPortableTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 0))
	const cells, boxes = 40, 50
	for range 200 {
		a := &axis{simple: true, windows: []window{lost}}
		for range 10 {
			w := newWeights(1+r.IntN(20), 1+r.IntN(5))
			w.exit = r.Float64() / 4
			for k := range w.taps {
				if w.narrow[k] = r.Float64() / 4; k+1 < w.taps {
					w.wide[k] = r.Float64() / 4
				}
			}
			length := w.taps + w.width - 1
			first := r.IntN(cells - length + 1)
			a.windows = append(a.windows, window{int32(first), int32(first + length), w})
		}
		sides, some := make([]uint32, boxes), []int32{}
		for _, box := range r.Perm(boxes)[:r.IntN(boxes)] {
			sides[box], some = uint32(r.IntN(len(a.windows))), append(some, int32(box))
		}
		line := randomBarrier(r, cells+overrun)[:cells]
		got, want := make([]float64, boxes), make([]float64, boxes)
		alongBoxes(a, line, some, sides, got)
		alongBoxesGo(a, line, some, sides, want)
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
