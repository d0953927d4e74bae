package diagnose

import (
	"fmt"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/learn"
)

// BenchmarkCheck sets the checks beside the learning that they follow.
func BenchmarkCheck(b *testing.B) {
	for _, rows := range []int{2000, 100_000} {
		for _, memory := range []float64{0, 0.6} {
			b.Run(fmt.Sprintf("rows=%d/autocorrelation=%v", rows, memory), func(b *testing.B) {
				p, data := rig{rows: rows, series: true, noise: coloured(0.05, memory), control: held(8)}.read(b, 1)
				model, err := learn.Fit(b.Context(), p, data)
				if err != nil {
					b.Fatal(err)
				}
				b.Run("learn", func(b *testing.B) {
					for b.Loop() {
						if _, err := learn.Fit(b.Context(), p, data); err != nil {
							b.Fatal(err)
						}
					}
				})
				b.Run("check", func(b *testing.B) {
					for b.Loop() {
						if _, err := Check(b.Context(), p, data, model); err != nil {
							b.Fatal(err)
						}
					}
				})
			})
		}
	}
}
