package findings

import (
	"fmt"
	"testing"
	"time"

	"github.com/parapet-shield/parapet/offline/internal/models/gp"
)

// BenchmarkCheck sets the checks beside the learning that they follow. It learns
// anew each time, because a model keeps its residuals.
func BenchmarkCheck(b *testing.B) {
	for _, rows := range []int{2000, 100_000} {
		for _, memory := range []float64{0, 0.6} {
			b.Run(fmt.Sprintf("rows=%d/autocorrelation=%v", rows, memory), func(b *testing.B) {
				p, data := rig{rows: rows, series: true, noise: coloured(0.05, memory), control: held(8)}.read(b, 1)
				var learning, checking time.Duration
				for b.Loop() {
					start := time.Now()
					model, err := gp.Fit(b.Context(), p, data)
					if err != nil {
						b.Fatal(err)
					}
					learned := time.Now()
					if _, err := Check(b.Context(), p, data, model); err != nil {
						b.Fatal(err)
					}
					learning, checking = learning+learned.Sub(start), checking+time.Since(learned)
				}
				b.ReportMetric(float64(checking)/float64(learning), "check/learn")
			})
		}
	}
}
