package inequality

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheKernelsGiveTheBitsOfTheirPortableTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 9))
	for range 500 {
		var pieces []piece
		width := 1 + rng.IntN(6)
		for k := range 1 + rng.IntN(20) {
			pieces = append(pieces, piece{rng.Float64() / 20, k, k + width - 1}, piece{rng.Float64() / 20, k, k + width})
		}
		w := (&axis{lost: rng.Float64() / 100}).weigh(pieces).weights
		random := func(n int) (values []float64) {
			for range n {
				values = append(values, rng.Float64())
			}
			return values
		}
		line, offset, size := random(len(w.narrow)+w.width), rng.IntN(5), blockLanes*(1+rng.IntN(3))
		var cells [][]float64
		for range w.taps + w.width {
			cells = append(cells, random(offset+size))
		}
		if got, want := along(line, w), alongGo(line, w); got != want {
			t.Fatalf("along %+v: %v, want %v", w, got, want)
		}
		got, want := make([]float64, size), make([]float64, size)
		across(got, cells, offset, w)
		if acrossGo(want, cells, offset, w); !slices.Equal(got, want) {
			t.Fatalf("across %+v: %v, want %v", w, got, want)
		}
	}
}
