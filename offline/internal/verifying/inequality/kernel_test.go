package inequality

import (
	"math/rand/v2"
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
		line, cells := make([]float64, len(w.narrow)+w.width), make([]*block, w.taps+w.width)
		for k := range line {
			line[k] = rng.Float64()
		}
		for k := range cells {
			cells[k] = new(block)
			for i := range cells[k] {
				cells[k][i] = rng.Float64()
			}
		}
		if got, want := along(line, w), alongGo(line, w); got != want {
			t.Fatalf("along %+v: %v, want %v", w, got, want)
		}
		var got, want block
		across(&got, cells, w)
		if acrossGo(&want, cells, w); got != want {
			t.Fatalf("across %+v: %v, want %v", w, got, want)
		}
	}
}
