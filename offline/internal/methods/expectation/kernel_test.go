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

func TestGroupingMatchesItsPortableTwin(t *testing.T) {
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 16))
		sides, kinds := make([]uint32, 1+r.IntN(40)), 1+r.IntN(8)
		for k := range sides {
			sides[k] = uint32(r.IntN(kinds))
		}
		boxes := upTo(len(sides))[r.IntN(len(sides)+1):]
		r.Shuffle(len(boxes), func(i, j int) { boxes[i], boxes[j] = boxes[j], boxes[i] })
		count, seen := make([]int32, kinds), make([]uint32, kinds+1)
		seen = seen[:countSidesGo(boxes, sides, count, seen)]
		start, order := int32(0), make([]int32, len(boxes))
		for _, side := range seen {
			start, count[side] = start+count[side], start
		}
		scatterGo(boxes, sides, count, order)
		l := level{count: make([]int32, kinds), seen: make([]uint32, kinds+1)}
		if l.group(boxes, sides); !slices.Equal(l.seen, seen) || !slices.Equal(l.sorted, order) || !slices.Equal(l.count, count) {
			t.Fatalf("seed %d: got %v, want %v", seed, l.sorted, order)
		}
	}
}
