package inequality

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

func (c *testClaim) nest(axes []axis) *nest {
	n := newNest(axes)
	n.reset(c.byPlace(axes, c.Values))
	return n
}

func overSpreads(n *nest, spreads []spread) float64 {
	for d := range n.levels {
		n.set(d, spreads[d])
	}
	return n.bound(spreads[len(n.levels)])
}

func overRounded(n *nest, box problem.Box) float64 {
	var spreads []spread
	for d, side := range box {
		set := newSideSet(&n.axes[d])
		k := set.number(side)
		spreads = append(spreads, set.spreads[k])
	}
	return overSpreads(n, spreads)
}

func TestEachBoundHoldsAtEveryPointOfTheBox(t *testing.T) {
	for seed := range uint64(2500) {
		rng := rand.New(rand.NewPCG(seed, 2))
		c, _ := randomClaim(rng, 3)
		for cell, b := range c.Values {
			c.Grid.Avoided[cell] = b == 1 && rng.IntN(2) == 0
		}
		c.Beta = []float64{0, 1e-6, 1e4}[rng.IntN(3)] // the last cuts off much of the tails
		c.Steps = []int{rng.IntN(5), 1, 64}
		axes, box := c.axes(), randomBox(rng, c.Grid.States)
		var confined problem.Box
		for d, side := range box {
			confined = append(confined, axes[d].confine(side))
		}
		n := c.nest(axes)
		bounds := map[string]float64{"rounded": overRounded(n, box), "nested": n.over(confined), "sorted": sortedBound(axes, c.byPlace(axes, c.Values), confined)}
		for range 20 {
			m := randomPoint(rng, box)
			want := expectation(c, m)
			for name, got := range bounds {
				if !(got >= want-twinError) {
					t.Fatalf("seed %d: the %s bound is %v, and the expectation at %v is %v", seed, name, got, m, want)
				}
			}
		}
	}
}

func TestAtAPointBothBoundsAreTheExpectation(t *testing.T) {
	for seed := range uint64(1000) {
		rng := rand.New(rand.NewPCG(seed, 3))
		c, _ := randomClaim(rng, 3)
		var m []float64
		var point problem.Box
		for d, a := range c.Grid.States {
			m = append(m, a.Min+(1.2*rng.Float64()-0.1)*(a.Max-a.Min))
			point = append(point, problem.Interval{Lo: m[d], Hi: m[d]})
		}
		want, axes := expectation(c, m), c.axes()
		nested, sorted := c.nest(axes).over(point), sortedBound(axes, c.byPlace(axes, c.Values), point)
		if !(math.Abs(nested-want) < 1e-6 && math.Abs(sorted-want) < 1e-6) {
			t.Fatalf("seed %d: nested %v and sorted %v, want %v", seed, nested, sorted, want)
		}
	}
}

func TestEveryCellThatTheRuntimePicksIsReached(t *testing.T) {
	for _, a := range []artifact.Axis{
		{Min: -1, Max: 1, Cells: 10},
		{Min: 1.15025, Max: 1.54975, Cells: 799},
		{Min: 1e9, Max: 1e9 + 1, Cells: 777},
		{Min: -math.Pi, Max: math.Pi, Cells: 36, Periodic: true},
	} {
		x := newAxis(a, problem.Noise{}, 0, 0)
		for k := 1; k < a.Cells; k++ {
			edge, _ := a.Bounds(k)
			for _, m := range []float64{down(down(edge)), down(edge), edge, up(edge), up(up(edge))} {
				side, _ := x.round(problem.Interval{Lo: m, Hi: m})
				first, last := int(side.lo), int(side.hi)
				lo, hi := x.edge(k)
				if picked := a.Locate(m); picked < first || picked > last || m < lo || m > hi {
					t.Fatalf("%+v: %v is in cell %d, and reaches %d to %d; the edge is [%v, %v]", a, m, picked, first, last, lo, hi)
				}
			}
		}
	}
}
