package gp

import (
	"fmt"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// BenchmarkLearn goes from transitions to the image box of every pair.
func BenchmarkLearn(b *testing.B) {
	for _, c := range []struct {
		name, text string
		rows       int
	}{
		{"dubins", dubins, 1500}, {"dubins", dubins, 10_000}, {"dubins", dubins, 100_000}, {"dubins", dubins, 1_000_000},
		{"cart-pole", cartPole, 3000}, {"cart-pole", cartPole, 30_000},
		{"ship", ship, 3000}, {"ship", ship, 30_000},
	} {
		b.Run(fmt.Sprintf("%s/%d", c.name, c.rows), func(b *testing.B) {
			p := parse(b, c.text)
			data, g, rank := uniformLog(b, p, c.rows), grid.New(p), 0
			for b.Loop() {
				m := mustFit(b, p, data)
				boxesOf(b, g, m.Images)
				for _, s := range m.states {
					rank = max(rank, s.basis.rank)
				}
			}
			b.ReportMetric(float64(rank), "rank")
		})
	}
}

func BenchmarkPredict(b *testing.B) {
	p := parse(b, dubins)
	m := mustFit(b, p, uniformLog(b, p, 1500))
	state, control, mean, halfWidth := []float64{0.3, 0.6}, []float64{1}, make([]float64, 2), make([]float64, 2)
	for b.Loop() {
		m.Predict(state, control, mean, halfWidth)
	}
}
