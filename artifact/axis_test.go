package artifact

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The compiler pads a cell by more than 2^-48 of the range's larger end.
func TestLocatePicksACellThatHoldsTheState(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 20000 {
		a := Axis{Min: math.Ldexp(rng.Float64()-0.5, rng.IntN(40)-20), Cells: 1 + rng.IntN(MaxAxisCells)>>rng.IntN(14)}
		if a.Max = a.Min + math.Ldexp(rng.Float64(), rng.IntN(40)-20); a.Validate() != nil {
			continue
		}
		if a.Locate(a.Min) != 0 || a.Locate(a.Max) != a.Cells-1 || a.edge(0) != a.Min || a.edge(a.Cells) != a.Max {
			t.Fatalf("%+v: the ends of the range are not in the end cells", a)
		}
		pad, edge := 0x1p-49*max(math.Abs(a.Min), math.Abs(a.Max)), a.edge(rng.IntN(a.Cells+1))
		for _, x := range []float64{edge, math.Nextafter(edge, a.Min), math.Nextafter(edge, a.Max)} {
			if lo, hi := a.Bounds(a.Locate(x)); x < lo-pad || x > hi+pad || lo >= hi {
				t.Fatalf("%+v puts %v in [%v, %v]", a, x, lo, hi)
			}
		}
	}
}
