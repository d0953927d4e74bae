package expectation

import (
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestCoarseRoundingHoldsEverySide(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 300 {
		ladder := stepLadder(2 + r.IntN(2))
		a := axis{lattice: lattice{steps: ladder[0], reach: r.Float64()}}
		for range 50 {
			lo := r.Int32N(400) - 200
			a.sides = append(a.sides, span{lo, lo + r.Int32N(100)})
		}
		coarse := a.coarser(ladder[1+r.IntN(len(ladder)-1)])
		for k, s := range a.sides {
			c := coarse.sides[coarse.renumber[k]]
			if c.lo > s.lo || c.hi < s.hi || int(c.lo)%coarse.grain != 0 || int(c.hi)%coarse.grain != 0 {
				t.Fatalf("reach %v: %v became %v, with a grain of %d", a.reach, s, c, coarse.grain)
			}
		}
	}
}

func TestCoarseRoundingSpillsNoSmallNoiseOverAnEdge(t *testing.T) {
	x := problem.State{Axis: artifact.Axis{Max: 3, Cells: 3}}
	g := grid.New(&problem.Problem{
		States:   []problem.State{x, x, x},
		Controls: []artifact.Control{{Axis: artifact.Axis{Max: 1, Cells: 1}}},
	})
	sides := make([]problem.Interval, g.Cells)
	b := make([]float64, g.Cells)
	for cell := range b {
		sides[cell], b[cell] = problem.Interval{Lo: 1.12, Hi: 1.88}, 1
	}
	b[g.Cells/2] = 0
	law := noise.New(0, 0.08)
	task := barrier.Task{
		Grid: g, Images: tasktest.Boxes{Grid: g, Sides: [][]problem.Interval{sides, sides, sides}},
		Noise: []noise.Law{law, law, law}, Horizon: 1, Risk: 1e-3,
	}
	if q := sweepAll(t, newTable(t, task, 1e-9).NewSweeper(), b)[0]; q != 0 {
		t.Errorf("the bound is %v, though no noise leaves the middle cell", q)
	}
}
