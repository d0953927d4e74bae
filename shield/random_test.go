package shield_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// A generator draws artifacts, and inputs that are awkward for them. It draws
// the same on every processor: its conversions forbid fused multiply-adds.
type generator struct {
	*rand.Rand

	// dyadic keeps every number a short binary fraction. The runtime's
	// arithmetic is then exact, and ties are real and common.
	dyadic bool
}

func newGenerator(seed int) generator {
	return generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), dyadic: seed%3 == 0}
}

func oneOf[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g generator) between(lo, hi float64) float64 {
	share := float64(g.Float64())
	if g.dyadic {
		share = float64(g.IntN(33)) / 32
	}
	return lo + float64(share*(hi-lo))
}

func (g generator) axis(name string, maxCells int) artifact.Axis {
	a := artifact.Axis{Name: name, Cells: 1 + g.IntN(maxCells), Periodic: g.IntN(3) == 0}
	if g.dyadic {
		a.Min = oneOf(g, -4.0, -1, 0, 3)
		a.Max = a.Min + oneOf(g, 1.0, 2, 8)
		a.Cells &= -a.Cells // a power of two
		return a
	}
	ends := oneOf(g, [][2]float64{
		{-math.Pi, math.Pi}, {0, 2 * math.Pi}, {-1, 1}, {0.1, 0.7}, {-17.3, -0.002}, {1e6, 1e6 + 0.3},
		{-3e-140, 1e-140}, {-1e150, 1e150}, {g.between(-9, 0), g.between(0.1, 9)},
	}...)
	a.Min, a.Max = ends[0], ends[1]
	return a
}

func (g generator) control(name string, maxCells int) artifact.Control {
	c := artifact.Control{Axis: g.axis(name, maxCells), Weight: oneOf(g, 1, 1, 0.25, 8)}
	if !g.dyadic {
		c.Weight *= oneOf(g, 1, 0.3, 1e6, 1e-6)
	}
	c.Fallback = min(g.between(c.Min, c.Max), c.Max)
	if g.IntN(3) == 0 {
		c.Values = []float64{c.Min, c.Max}
		for len(c.Values) < c.Cells {
			c.Values = append(c.Values, min(g.between(c.Min, c.Max), c.Max))
		}
		slices.Sort(c.Values)
		c.Values = slices.Compact(c.Values[:c.Cells])
		c.Cells, c.Max, c.Periodic, c.Fallback = len(c.Values), c.Values[len(c.Values)-1], false, oneOf(g, c.Values...)
	}
	return c
}

// set cuts the control cells into boxes, and keeps some in any order.
func (g generator) set(controls []artifact.Control) artifact.Set {
	whole := artifact.Box{First: make([]int, len(controls))}
	for _, c := range controls {
		whole.Last = append(whole.Last, c.Cells-1)
	}
	set := artifact.Set{whole}
	for range g.IntN(5 * len(controls)) {
		box, d := oneOf(g, set...), g.IntN(len(controls))
		if box.First[d] < box.Last[d] {
			upper := artifact.Box{First: slices.Clone(box.First), Last: slices.Clone(box.Last)}
			box.Last[d] = box.First[d] + g.IntN(box.Last[d]-box.First[d])
			upper.First[d] = box.Last[d] + 1
			set = append(set, upper)
		}
	}
	g.Shuffle(len(set), func(i, j int) { set[i], set[j] = set[j], set[i] })
	return set[:1+g.IntN(len(set))]
}

// artifact returns one with no memory.
func (g generator) artifact() *artifact.Artifact {
	a := g.version1()
	if g.IntN(3) > 0 {
		g.extend(a)
	}
	return a
}

func (g generator) version1() *artifact.Artifact {
	a := &artifact.Artifact{Name: "random"}
	states, controls := oneOf(g, 1, 2, 2, 2, 3, artifact.MaxStates), oneOf(g, 1, 1, 1, 2, 2, 3, artifact.MaxControls)
	for d := range states {
		a.States = append(a.States, g.axis(fmt.Sprint("x", d), 16/states))
	}
	for d := range controls {
		a.Controls = append(a.Controls, g.control(fmt.Sprint("u", d), 16/controls))
	}
	g.fill(a, 1+g.IntN(12))
	return a
}

// extend adds some of what a shield without memory can have beyond format 1.
func (g generator) extend(a *artifact.Artifact) {
	a.Guarantee.Expires, a.FullRecovery = g.IntN(2) == 0, g.IntN(2) == 0
	for d := range a.States {
		s := &a.States[d]
		if s.Periodic {
			continue
		}
		s.Low, s.High = artifact.End(g.IntN(3)), artifact.End(g.IntN(3))
		if g.IntN(4) == 0 {
			s.Values = make([]float64, s.Cells)
			for k := range s.Cells {
				lo, hi := artifact.Axis{Min: s.Min, Max: s.Max, Cells: s.Cells}.Bounds(k)
				s.Values[k] = oneOf(g, lo, g.between(lo, lo+float64((hi-lo)/2)))
			}
			s.Min, s.Max = s.Values[0], s.Values[s.Cells-1]
		}
	}
	for i := range a.Rules {
		if g.IntN(8) == 0 {
			a.Rules[i].Kind = artifact.Goal
		}
	}
	for d, c := range a.Controls {
		for k := 0; k <= c.Cells && c.Values == nil && !c.Periodic; k++ {
			if edge, _ := c.Bounds(k); edge == 0 {
				for i, set := range a.Sets {
					zero := artifact.Box{First: slices.Clone(set[0].First), Last: slices.Clone(set[0].Last)}
					zero.First[d], zero.Last[d] = k, k-1
					a.Sets[i] = oneOf(g, set, append(set, zero), artifact.Set{zero})
				}
			}
		}
	}
}

// small returns an artifact with few axes, ready to be given memory.
func (g generator) small() *artifact.Artifact {
	a := &artifact.Artifact{Name: "random"}
	for d := range 1 + g.IntN(2) {
		a.States = append(a.States, g.axis(fmt.Sprint("x", d), 4))
	}
	for d := range 1 + g.IntN(2) {
		a.Controls = append(a.Controls, g.control(fmt.Sprint("u", d), 8))
	}
	g.fill(a, 2+g.IntN(10))
	sets := slices.Clone(a.Sets)
	g.extend(a)
	a.Sets = sets // with no single control 0
	return a
}

// holding returns an artifact that holds controls.
func (g generator) holding() *artifact.Artifact {
	a := g.small()
	for i := range a.Rules {
		a.Rules[i].Hold = oneOf(g, 0, 0, 1, 2, 5)
	}
	a.Rules[a.Cells[0]].Hold = 3
	return a
}

// remembering returns an artifact with a delay, a largest step, or both.
func (g generator) remembering() *artifact.Artifact {
	a := g.small()
	for d := range a.Controls {
		c := &a.Controls[d]
		c.Delay = g.IntN(3)
		if !c.Periodic && g.IntN(3) > 0 {
			c.MaxStep = (c.Max - c.Min) / float64(c.Cells) * oneOf(g, 0.5, 1, 1.25, 2, 100)
			c.MaxStep = min(c.MaxStep, 1e150)
		}
	}
	if !a.NeedsLoop() {
		a.Controls[0].Delay = 1
	}
	cells := 1
	for _, axis := range a.TableAxes() {
		cells *= axis.Cells
	}
	for range cells {
		a.Table = append(a.Table, uint32(g.IntN(len(a.Rules))))
	}
	a.Cells = a.RestBlock()
	return a
}

// fill gives an artifact that has axes all the rest.
func (g generator) fill(a *artifact.Artifact, rules int) {
	a.Guarantee = artifact.Guarantee{Horizon: 100, Risk: 1e-3, Eta: 1e-4, Beta: 1e-6}
	a.Levels = []float64{0, 1e-5, 1e-2, 1}
	for range min(rules, 300) {
		a.Sets = append(a.Sets, g.set(a.Controls))
	}
	for range rules {
		a.Rules = append(a.Rules, artifact.Rule{
			Kind:  oneOf(g, artifact.Certified, artifact.Certified, artifact.Certified, artifact.Uncertified, artifact.Avoided),
			Level: g.IntN(len(a.Levels)), Set: g.IntN(len(a.Sets)), Recovery: g.IntN(len(a.Sets)),
		})
	}
	cells := 1
	for _, s := range a.States {
		cells *= s.Cells
	}
	for range cells {
		a.Cells = append(a.Cells, uint32(g.IntN(rules)))
	}
}

// value draws a number for an axis. One in rarity is unusable or far away.
func (g generator) value(a artifact.Axis, rarity int) float64 {
	if a.Cells == 0 { // of a predictive shield
		a.Min, a.Max, a.Cells = max(a.Min, min(a.Max, 0)-2), min(a.Max, max(a.Min, 0)+2), 4
	}
	length := a.Max - a.Min
	lo, hi := a.Bounds(g.IntN(a.Cells))
	x := oneOf(g, lo, hi, g.between(lo, hi), g.between(a.Min, a.Max))
	if g.IntN(rarity) == 0 {
		switch g.IntN(6) {
		case 0:
			return oneOf(g, math.NaN(), math.Inf(1), math.Inf(-1))
		case 1:
			if !g.dyadic {
				return oneOf(g, -1.0, 1) * oneOf(g, 0, 5e-324, 1e17, 1e100, math.MaxFloat64)
			}
		case 2:
			x = g.between(a.Min-length, a.Max+length)
		default:
			x += float64(oneOf(g, -1000.0, -2, -1, 1, 2, 3) * length)
		}
	}
	if g.dyadic {
		return x
	}
	return math.Nextafter(x, oneOf(g, x, x, math.Inf(1), math.Inf(-1)))
}

func (g generator) state(a *artifact.Artifact) (state []float64) {
	for _, axis := range a.States {
		x := g.value(axis, 4*len(a.States))
		if values := axis.Values; values != nil && g.IntN(4) == 0 { // where the nearest value changes, or the readings end
			k := g.IntN(len(values))
			below, above := artifact.Axis{Min: axis.Min, Max: axis.Max, Values: values}.Readings()
			x = oneOf(g, below, above, values[k]+float64((values[max(k-1, 0)]-values[k])/2))
		}
		state = append(state, x)
	}
	return state
}

func (g generator) proposal(a *artifact.Artifact) (proposed []float64) {
	for _, c := range a.Controls {
		proposed = append(proposed, g.value(c.Axis, 2*len(a.Controls)))
	}
	return proposed
}

func encode(t testing.TB, a *artifact.Artifact) []byte {
	t.Helper()
	data, err := artifact.Encode(a)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func load(t testing.TB, a *artifact.Artifact) *shield.Shield {
	t.Helper()
	s, err := shield.Load(encode(t, a))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// trials returns n, or a fraction of it under -short, as for an emulator.
func trials(n int) int {
	if testing.Short() {
		return n / 5
	}
	return n
}

func sameBits(x, y []float64) bool {
	return slices.EqualFunc(x, y, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
}
