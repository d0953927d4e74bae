package stated

import (
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// BenchmarkExamples times New and the filling of every table, on one processor.
func BenchmarkExamples(b *testing.B) {
	for _, name := range []string{"boost", "rooms", "two-carts", "pendulum", "vehicle"} {
		b.Run(name, func(b *testing.B) {
			p, err := problem.Load("../../../../examples/" + name + ".yaml")
			if err != nil {
				b.Fatal(err)
			}
			g, entries := grid.New(p), 0
			var lo, hi [4096]float64
			for b.Loop() {
				s, err := New(p, g)
				if err != nil {
					b.Fatal(err)
				}
				for d := range g.States {
					size := image.NewLayout(g, s.Depends(d)).Entries
					for first := 0; first < size; first += len(lo) {
						n := min(len(lo), size-first)
						if err := s.Fill(d, first, lo[:n], hi[:n]); err != nil {
							b.Fatal(err)
						}
					}
					entries += size
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(entries), "ns/entry")
		})
	}
}
