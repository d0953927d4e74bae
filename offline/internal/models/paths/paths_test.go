package paths

import (
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

func newGrid(t *testing.T, yaml string) *grid.Grid {
	t.Helper()
	p, err := problem.Parse("test.yaml", []byte("horizon: 1\nrisk: 0.1\n"+yaml), ".")
	if err != nil {
		t.Fatal(err)
	}
	return grid.New(p)
}

func avoided(g *grid.Grid, point []float64) bool {
	cell := 0
	for d, a := range g.States {
		cell = cell*a.Cells + a.Locate(min(max(axes.Wrap(&a, point[d]), a.Min), a.Max))
	}
	return g.Avoided[cell]
}

func TestSegmentsMatchDenseSamples(t *testing.T) {
	g := newGrid(t, `
states:
  - {name: x, range: [0, 1], cells: 20, noise: 0}
  - {name: free, range: [0, 1], cells: 3, noise: 0}
  - {name: a, range: [0, 1], cells: 16, noise: 0, periodic: true}
controls: [{name: u, values: [0]}]
avoid: [{x: [0.2, 0.3], a: [0.9, 1.1]}, {x: [0.9, 1], a: [0.4, 0.5]}, {x: [0.5, 0.55], a: [0.3, 0.7]}]`)
	m, r := NewMap(g), rand.New(rand.NewPCG(1, 2))
	hits, needless := 0, 0
	for range 1500 {
		var s Segment
		for d := range g.States {
			x, y := 1.4*r.Float64()-0.2, 1.4*r.Float64()-0.2
			s.From[d], s.To[d], s.Limits[d] = interval.Interval{Lo: x, Hi: x + 0.03}, interval.Interval{Lo: y, Hi: y + 0.04}, interval.Whole()
		}
		hit := false
		for k := 0; k < 4*101 && !hit; k++ {
			share, point := float64(k/4)/100, make([]float64, 3)
			for d := range point {
				point[d] = s.From[d].Lo + share*(s.To[d].Lo-s.From[d].Lo) + float64(k>>(d/2)&1)*(0.03+0.01*share)
			}
			hit = avoided(g, point)
		}
		switch crosses := m.Crosses(&s); {
		case hit && !crosses:
			t.Fatalf("the segment from %v to %v meets an avoided cell", s.From[:3], s.To[:3])
		case hit:
			hits++
		case crosses:
			needless++
		}
	}
	if hits < 300 || needless > hits/25 {
		t.Errorf("%d segments meet an avoided cell, and %d more are said to", hits, needless)
	}
}

// shifts is the source of x' = x + u on one state.
type shifts struct{ *grid.Grid }

func (s shifts) Depends(int) []int { return image.Everything(s.Grid) }

func (s shifts) Fill(_, first int, lo, hi []float64) error {
	for k := range lo {
		u := s.Controls[0].Values[(first+k)%s.ControlCells]
		lo[k], hi[k] = grid.Span(s.States[0], (first+k)/s.ControlCells)
		lo[k], hi[k] = lo[k]+u, hi[k]+u
	}
	return nil
}

const wall = `
states: [{name: x, range: [0, 1], cells: 100, noise: 0}]
controls: [{name: u, values: [-0.03, 0.025, 0.2]}]
avoid: [{x: [0.5, 0.55]}]`

func TestStraightLinesCountTheNoise(t *testing.T) {
	g := newGrid(t, wall)
	for _, law := range []noise.Law{noise.New(0, 0), noise.New(0.01, 0), noise.New(0, 0.02)} {
		s, err := Straight(t.Context(), g, image.Action{Images: shifts{g}, Noise: []noise.Law{law}}, 1e-4, 100)
		if err != nil {
			t.Fatal(err)
		}
		for pair := range 50 * 3 {
			// From below the wall, a line meets it just if its end is not below it.
			truth := law.Tail(0.5 - float64(pair/3+1)/100 - g.Controls[0].Values[pair%3] - 1e-13)
			if risk := s.(image.Hazard).Risk(pair); risk < truth || risk > 4*truth+1e-8 {
				t.Errorf("with the noise %v, pair %d has the risk %v, and the truth is %v", law, pair, risk, truth)
			}
		}
	}
}

func TestJumpsAreFoundAmongThePermittedPairs(t *testing.T) {
	g := newGrid(t, wall)
	pair, found, err := Jump(t.Context(), g, shifts{g}, func(int) bool { return true })
	if want := 35*3 + 2; err != nil || !found || pair != want {
		t.Errorf("got pair %d (%v, %v), want %d", pair, found, err, want)
	}
	if pair, found, _ := Jump(t.Context(), g, shifts{g}, func(pair int) bool { return pair%3 != 2 }); found {
		t.Errorf("pair %d is too short to jump the wall", pair)
	}
}
