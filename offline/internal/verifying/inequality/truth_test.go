package inequality

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// expectation is the slow twin: E[b(m + w)] as a sum over every cell, and over what
// lies beyond each end.
func expectation(c *testClaim, m []float64) float64 {
	along := make([][]float64, len(m))
	for d, a := range c.Grid.States {
		along[d] = chances(a, c.Noise[d], m[d])
	}
	at := make([]int, len(m))
	var sum func(d int) float64
	sum = func(d int) (total float64) {
		if d == len(m) {
			return valueAt(c, at)
		}
		for k, p := range along[d] {
			if at[d] = k - 1; p > 0 {
				total += p * sum(d+1)
			}
		}
		return total
	}
	return sum(0)
}

// valueAt judges a position as the runtime does. -1 and Cells are beyond the ends.
func valueAt(c *testClaim, at []int) float64 {
	cell, left := 0, false
	for d, a := range c.Grid.States {
		nearest, end := min(max(at[d], 0), a.Cells-1), a.Low
		if at[d] > 0 {
			end = a.High
		}
		if nearest != at[d] && end == artifact.Unsafe {
			return 1
		}
		cell, left = cell*a.Cells+nearest, left || nearest != at[d] && end == artifact.Exit
	}
	if left && !c.Grid.Avoided[cell] {
		return 0
	}
	return c.Values[cell]
}

// twinError bounds the rounding in expectation.
const twinError = 1e-13

// chances returns the chance of landing from m below an axis, in each of its
// cells, and above it.
func chances(a artifact.Axis, n problem.Noise, m float64) []float64 {
	out := make([]float64, a.Cells+2)
	turn, turns := a.Max-a.Min, 0
	if a.Periodic {
		m -= turn * math.Floor((m-a.Min)/turn)
		turns = 1 + int((9*n.SD+n.Bound)/turn)
	}
	if n == (problem.Noise{}) {
		switch lo, hi := a.Readings(); {
		case m < lo:
			out[0] = 1
		case m > hi:
			out[a.Cells+1] = 1
		default:
			out[1+a.Locate(min(max(m, a.Min), a.Max))] = 1
		}
		return out
	}
	for k := range a.Cells {
		lo, hi := a.Bounds(k)
		for j := -turns; j <= turns; j++ {
			out[k+1] += cdf(n, hi+float64(j)*turn-m) - cdf(n, lo+float64(j)*turn-m)
		}
	}
	if !a.Periodic {
		out[0], out[a.Cells+1] = cdf(n, a.Min-m), cdf(n, m-a.Max)
	}
	return out
}

func cdf(n problem.Noise, w float64) float64 {
	gauss := func(w float64) float64 { return math.Erf(w / n.SD / math.Sqrt2) }
	switch inside := min(max(w, -n.Bound), n.Bound); {
	case n.Bound == 0:
		return (1 + gauss(w)) / 2
	case n.SD == 0:
		return (1 + inside/n.Bound) / 2
	default:
		return (1 + gauss(inside)/gauss(n.Bound)) / 2
	}
}

// boxes is an image source with a box for each pair.
type boxes struct {
	grid   *grid.Grid
	byPair []problem.Box
}

func (b *boxes) Depends(int) []int { return image.Everything(b.grid) }

func (b *boxes) Fill(state, first int, lo, hi []float64) error {
	for k := range lo {
		lo[k], hi[k] = b.byPair[first+k][state].Lo, b.byPair[first+k][state].Hi
	}
	return nil
}

// A testClaim has one model for every action.
type testClaim struct {
	*Claim
	Images   image.Source
	Noise    []problem.Noise
	Envelope *image.Envelope
}

func (c *testClaim) model() *Model { return &Model{c.Grid, c.Images, c.Noise, c.Envelope} }

func (c *testClaim) axes() []axis { return c.model().axes(c.Steps, 1e-6*c.Beta) }

// newClaim returns a claim with b = 0, whose shield permits every control and
// whose pairs all have one box.
func newClaim(states []problem.State, controls []int, box problem.Box) (*testClaim, *boxes) {
	p := &problem.Problem{States: states}
	all := artifact.Box{First: make([]int, len(controls))}
	for _, cells := range controls {
		p.Controls = append(p.Controls, artifact.Control{Axis: artifact.Axis{Name: "u", Max: 1, Cells: cells}})
		all.Last = append(all.Last, cells-1)
	}
	g := grid.New(p)
	source := &boxes{g, slices.Repeat([]problem.Box{box}, g.Pairs())}
	c := &testClaim{Claim: &Claim{
		Grid: g, Values: make([]float64, g.Cells),
		Shield: &artifact.Artifact{Controls: p.Controls, Sets: []artifact.Set{{all}}, Rules: make([]artifact.Rule, 1), Cells: make([]uint32, g.Cells)},
	}}
	c.Images, c.Model = source, func(Action) (*Model, error) { return c.model(), nil }
	for _, s := range states {
		c.Noise = append(c.Noise, *s.Noise)
	}
	return c, source
}

// randomClaim has up to three axes of any kind and law, and a rough barrier.
func randomClaim(rng *rand.Rand, mostAxes int) (*testClaim, *boxes) {
	var states []problem.State
	for d := range 1 + rng.IntN(mostAxes) {
		a := artifact.Axis{Name: fmt.Sprint("x", d), Min: 4*rng.Float64() - 3, Cells: 1 + rng.IntN(6), Periodic: rng.IntN(3) == 0}
		a.Max = a.Min + 0.1 + 3*rng.Float64()
		size := grid.Width(a) * math.Pow(10, 1.5*rng.Float64()-1.3)
		noise := []problem.Noise{{}, {SD: size}, {Bound: 2 * size}, {SD: size, Bound: 3 * size * rng.Float64()}}[rng.IntN(4)]
		if !a.Periodic && rng.IntN(2) == 0 {
			a.Low, a.High = artifact.End(rng.IntN(3)), artifact.End(rng.IntN(3))
		}
		states = append(states, problem.State{Axis: a, Noise: &noise})
	}
	c, source := newClaim(states, []int{2}, nil)
	for cell := range c.Values {
		c.Values[cell] = []float64{0, 0, 1, rng.Float64(), rng.Float64() / 100}[rng.IntN(5)]
	}
	for pair := range source.byPair {
		source.byPair[pair] = randomBox(rng, c.Grid.States)
	}
	return c, source
}

// randomBox lies in or near the range, or some turns away. Its ends are often on edges.
func randomBox(rng *rand.Rand, axes []artifact.Axis) (box problem.Box) {
	for _, a := range axes {
		end := func(cells float64) float64 {
			if k := int(math.Round(cells)); rng.IntN(4) == 0 && 0 <= k && k <= a.Cells {
				lo, hi := a.Bounds(min(k, a.Cells-1))
				return []float64{lo, hi}[k/a.Cells]
			}
			return a.Min + cells*grid.Width(a)
		}
		from := rng.Float64()*(float64(a.Cells)+0.5) - 0.5
		if a.Periodic || rng.IntN(30) == 0 {
			from += float64(a.Cells * (rng.IntN(7) - 3))
		}
		x, y := end(from), end(from+3*math.Pow(rng.Float64(), 3))
		box = append(box, problem.Interval{Lo: min(x, y), Hi: max(x, y)})
	}
	return box
}

// randomPoint returns a point of a box, often on its faces.
func randomPoint(rng *rand.Rand, box problem.Box) (m []float64) {
	for _, s := range box {
		m = append(m, []float64{s.Lo, s.Hi, s.Lo + 0.999*rng.Float64()*(s.Hi-s.Lo)}[rng.IntN(3)])
	}
	return m
}
