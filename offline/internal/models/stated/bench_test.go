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

// BenchmarkFlow times the following and grading of a vehicle with five states.
func BenchmarkFlow(b *testing.B) {
	m := newMachine(b, `
period: 0.2
states:
  - {name: x, range: [-4, 4], cells: 48, noise: 0}
  - {name: y, range: [-4, 4], cells: 48, noise: 0}
  - {name: heading, range: [-pi, pi], cells: 24, noise: 0, periodic: true}
  - {name: speed, range: [0, 2], cells: 7, noise: 0, low: stop}
  - {name: steer, range: [-0.6, 0.6], cells: 5, noise: 0}
controls: [{name: push, values: [-2, 1]}, {name: rate, values: [-0.6, 0, 0.6]}]
avoid: ['hypot(x - 1, y) < 1']
ode: {x: speed*cos(heading), y: speed*sin(heading), heading: speed*tan(steer)/0.8, speed: push - 0.1*speed^2, steer: rate}`)
	for b.Loop() {
		m.step(b)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*m.grid.Pairs()), "ns/pair")
}
