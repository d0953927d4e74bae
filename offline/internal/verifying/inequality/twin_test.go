package inequality

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// plainBound is the nested bound as it is defined, piece by piece and cell by cell.
func plainBound(c *testClaim, axes []axis, box problem.Box) float64 {
	pieces, at := make([][]piece, len(axes)), make([]int, len(axes))
	for d := range axes {
		pieces[d] = axes[d].pieces(axes[d].confine(box[d]))
	}
	var over func(d int) float64
	over = func(d int) float64 {
		if d < 0 {
			return valueAt(c, at)
		}
		a, first := &axes[d], pieces[d][0].from
		var line []float64
		for k := first; k <= pieces[d][len(pieces[d])-1].to; k++ {
			if at[d] = k; a.Periodic {
				at[d] = (k%a.Cells + a.Cells) % a.Cells
			}
			line = append(line, over(d-1))
		}
		sum := a.lost
		for _, p := range pieces[d] {
			sum += p.probability * slices.Max(line[p.from-first:p.to-first+1])
		}
		return sum
	}
	return over(len(axes) - 1)
}

// randomStates have rows of up to six blocks. The noise of each is one of laws,
// in cells.
func randomStates(rng *rand.Rand, mostAxes int, laws ...problem.Noise) (states []problem.State) {
	n := 1 + rng.IntN(mostAxes)
	for d := range n {
		a := artifact.Axis{Min: []float64{-1, 0.3, 3e5}[rng.IntN(3)], Cells: 1 + rng.IntN(5), Periodic: rng.IntN(3) == 0}
		if d == n-1 {
			a.Cells = 1 + rng.IntN(6*blockLanes)
		}
		if a.Max = a.Min + 0.1 + rng.Float64(); !a.Periodic {
			a.Low, a.High = artifact.End(rng.IntN(3)), artifact.End(rng.IntN(3))
		}
		law := laws[rng.IntN(len(laws))]
		states = append(states, problem.State{Axis: a, Noise: &problem.Noise{SD: law.SD * grid.Width(a), Bound: law.Bound * grid.Width(a)}})
	}
	return states
}

// One nest and one set of sides serve many boxes, so what they remember is tried too.
func TestTheNestIsThePlainBoundAndRoundingOnlyRaisesIt(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 10))
		c, _ := newClaim(randomStates(rng, 4, problem.Noise{}, problem.Noise{SD: 0.2}, problem.Noise{Bound: 1.3}, problem.Noise{SD: 3, Bound: 5}), []int{1}, nil)
		for cell := range c.Values {
			c.Values[cell] = rng.Float64() * rng.Float64()
		}
		c.Beta, c.Steps = 1e-6, []int{1 + rng.IntN(4), 60, 1 << 16, 20}
		axes := c.axes()
		n, box := c.nest(axes), randomBox(rng, c.Grid.States)
		var sets []*sideSet
		for d := range axes {
			sets = append(sets, newSideSet(&axes[d]))
		}
		for range 12 {
			changed := rng.IntN(len(axes))
			if box[changed] = randomBox(rng, c.Grid.States)[changed]; rng.IntN(20) == 0 {
				box[changed].Lo, box[changed].Hi = box[changed].Lo+1e5, box[changed].Hi+1e5
			}
			var confined, wider problem.Box
			var rounded []spread
			for d, s := range box {
				k, by := sets[d].number(s), 1.001*axes[d].step
				rounded, confined = append(rounded, sets[d].spreads[k]), append(confined, axes[d].confine(s))
				wider = append(wider, problem.Interval{Lo: s.Lo - by - 2*axes[d].pad, Hi: s.Hi + by + 2*axes[d].pad})
			}
			want := plainBound(c, axes, box)
			if got, most := overSpreads(n, rounded), plainBound(c, axes, wider); got < want-1e-11 || got > most+1e-11 {
				t.Fatalf("seed %d: rounded %v, want between %v and %v", seed, got, want, most)
			}
			if rng.IntN(3) > 0 {
				continue
			}
			if got := n.over(confined); math.Abs(got-want) > 1e-11 {
				t.Fatalf("seed %d: %v, want %v", seed, got, want)
			}
		}
	}
}

// sparse is an image source whose states each depend on only some inputs. It has
// a risk on the way for each pair.
type sparse struct {
	grid    *grid.Grid
	depends [][]int
	layouts []image.Layout
	tables  [][]problem.Interval
	risks   []float64
}

func (s *sparse) Depends(state int) []int { return s.depends[state] }
func (s *sparse) Risk(pair int) float64   { return s.risks[pair] }

func (s *sparse) Fill(state, first int, lo, hi []float64) error {
	for k := range lo {
		lo[k], hi[k] = s.tables[state][first+k].Lo, s.tables[state][first+k].Hi
	}
	return nil
}

func (s *sparse) box(pair int) (box problem.Box) {
	at := make([]int, len(s.tables))
	grid.Split(s.grid.States, pair/s.grid.ControlCells, at)
	for d, l := range s.layouts {
		box = append(box, s.tables[d][l.Base(at)+l.Controls[pair%s.grid.ControlCells]])
	}
	return box
}

// sparseClaim has boxes on which the nested bound is the true worst case: a side
// with noise is a point. Its rules come in long stretches. It returns the pairs
// that its shield can output too.
func sparseClaim(rng *rand.Rand, laws ...problem.Noise) (c *testClaim, s *sparse, pairs []int) {
	const controls = 3
	c, _ = newClaim(randomStates(rng, 3, laws...), []int{controls}, nil)
	s = &sparse{grid: c.Grid, risks: make([]float64, c.Grid.Pairs())}
	for d, a := range c.Grid.States {
		s.depends = append(s.depends, slices.DeleteFunc(image.Everything(c.Grid), func(int) bool { return rng.IntN(3) == 0 }))
		s.layouts = append(s.layouts, image.NewLayout(c.Grid, s.depends[d]))
		table := make([]problem.Interval, s.layouts[d].Entries)
		for e := range table {
			lo := a.Min + (0.1+0.8*rng.Float64())*(a.Max-a.Min)
			if table[e] = (problem.Interval{Lo: lo, Hi: lo}); c.Noise[d] == (problem.Noise{}) {
				table[e].Hi = min(lo+rng.Float64()*grid.Width(a), a.Max)
			}
		}
		s.tables = append(s.tables, table)
	}
	c.Images, c.Shield.Sets, c.Shield.Rules = s, nil, nil
	for k := range controls {
		c.Shield.Sets = append(c.Shield.Sets, artifact.Set{{First: []int{k}, Last: []int{min(k+1, controls-1)}}})
		c.Shield.Rules = append(c.Shield.Rules, artifact.Rule{Set: k, Recovery: k})
	}
	rule := 0
	for cell := range c.Shield.Cells {
		if rng.IntN(15) == 0 {
			rule = rng.IntN(controls)
		}
		c.Shield.Cells[cell], c.Grid.Goal[cell] = uint32(rule), rng.IntN(40) == 0
		for control := rule; control <= min(rule+1, controls-1) && !c.Grid.Goal[cell]; control++ {
			pairs = append(pairs, cell*controls+control)
		}
	}
	return c, s, pairs
}

// One pair among many is made the worst, by a lower value of its cell, a risk on
// its way or a side that is moved. Nothing that pairs share may hide it.
func TestOneFalsePairAmongManyIsFound(t *testing.T) {
	tried := 0
	for seed := range uint64(250) {
		rng := rand.New(rand.NewPCG(seed, 11))
		c, s, pairs := sparseClaim(rng, problem.Noise{}, problem.Noise{}, problem.Noise{Bound: 0.08}, problem.Noise{SD: 0.02})
		if len(pairs) == 0 {
			continue
		}
		for cell := range c.Values {
			c.Values[cell] = 0.2 + rng.Float64()/100
		}
		switch forged, d := pairs[rng.IntN(len(pairs))], rng.IntN(len(s.tables)); seed % 3 {
		case 0:
			c.Values[forged/3] = 0
		case 1:
			s.risks[forged] = 0.1
		case 2:
			a, side := c.Grid.States[d], &s.tables[d][rng.IntN(len(s.tables[d]))]
			side.Lo = []float64{a.Min, a.Max}[rng.IntN(2)] + (rng.Float64()-0.5)*grid.Width(a)/10
			side.Hi = side.Lo
		}
		c.Beta = 1e-6
		worst, axes := 0.0, c.axes()
		excess := func(pair int) float64 { return s.risks[pair] + plainBound(c, axes, s.box(pair)) - c.Values[pair/3] }
		for _, pair := range pairs {
			worst = max(worst, excess(pair))
		}
		if worst < 1e-3 || worst > 0.75 && seed%3 == 1 {
			continue
		}
		tried++
		c.Beta = worst + 1e-6
		if tally, err := Check(t.Context(), c.Claim); err != nil || tally.Total() != int64(len(pairs)) {
			t.Fatalf("seed %d: %+v of %d pairs pass with beta above %v: %v", seed, tally, len(pairs), worst, err)
		}
		c.Beta = worst - 1e-6
		if f := failureOf(t, c); f == nil || excess(3*f.Row+f.Control) < c.Beta-1e-6 {
			t.Fatalf("seed %d: with beta below %v: %v", seed, worst, f)
		}
	}
	if tried < 150 {
		t.Errorf("only %d claims were tried", tried)
	}
}

// The table serves every batch, and has so many sides that their numbers start anew.
// Only the last cell cannot afford the last control, which alone lands near it.
func TestATableOutlastsTheNumbersOfItsSides(t *testing.T) {
	const controls = mostSides + 1000
	x := problem.State{Axis: artifact.Axis{Max: 1, Cells: 8}, Noise: &problem.Noise{Bound: 0.01}}
	c, _ := newClaim([]problem.State{x}, []int{controls}, nil)
	table := make([]problem.Interval, controls)
	for k := range table {
		table[k] = problem.Interval{Lo: 0.1, Hi: 0.1 + 0.3*float64(k)/controls}
	}
	table[controls-1].Hi = 0.7
	c.Images = &sparse{depends: [][]int{{1}}, tables: [][]problem.Interval{table}, risks: make([]float64, c.Grid.Pairs())}
	c.Steps, c.Beta, c.Values = []int{1 << 13}, 0.01, []float64{0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 0.2, 0.1}
	for cell := range 4 {
		c.Grid.Goal[cell] = true
	}
	if f := failureOf(t, c); f == nil || f.Row != 7 || f.Control != controls-1 {
		t.Errorf("got %v", f)
	}
}

// The twin sweeps every pair in every step.
func TestOneLoweredRiskOverAHorizonIsFound(t *testing.T) {
	lowered := 0
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 12))
		laws := []problem.Noise{{}, {Bound: 0.4}, {SD: 0.1}}[:1+seed%3]
		c, s, pairs := sparseClaim(rng, laws...)
		c.Shield.Guarantee = artifact.Guarantee{Horizon: 1 + rng.IntN(3), Expires: true}
		c.Asked, c.Steps = 1e-6, []int{1 << 16, 1 << 16, 1 << 16}
		s.risks[rng.IntN(len(s.risks))] = 1
		axes := c.model().axes(c.Steps, 1e-4*c.Asked/float64(c.Shield.Guarantee.Horizon))
		for range c.Shield.Guarantee.Horizon {
			next := slices.Clone(c.Values)
			for _, pair := range pairs {
				next[pair/3] = max(next[pair/3], min(s.risks[pair]+plainBound(c, axes, s.box(pair)), 1))
			}
			c.Values = next
		}
		risks := slices.Clone(c.Values)
		for row, risk := range risks {
			if len(laws) > 1 {
				c.Values[row] = min(risk+1e-3, 1) // for the rounding of the sides
			}
		}
		if tally, err := CheckHorizon(t.Context(), c.Claim); err != nil || tally.Total() != int64(len(pairs)) {
			t.Fatalf("seed %d: %+v of %d pairs: %v", seed, tally, len(pairs), err)
		}
		for _, row := range rng.Perm(len(risks)) {
			if risks[row] < 1e-3 {
				continue
			}
			lowered++
			c.Values[row] = risks[row] * []float64{0, 1 - 1e-6}[rng.IntN(2)]
			_, err := CheckHorizon(t.Context(), c.Claim)
			if f, ok := errors.AsType[*Failure](err); !ok || f.Row != row {
				t.Fatalf("seed %d: with the risk of row %d below %v: %v", seed, row, risks[row], err)
			}
			break
		}
	}
	if lowered < 60 {
		t.Errorf("only %d risks were lowered", lowered)
	}
}

func TestTheBatchesHoldEveryCellOnceWithItsEntries(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 13))
		g := &grid.Grid{Controls: []artifact.Axis{{Cells: 1 << rng.IntN(14)}}}
		for range 1 + rng.IntN(4) {
			g.States = append(g.States, artifact.Axis{Cells: 1 + rng.IntN(12)})
		}
		g.Inputs, g.Cells, g.ControlCells = slices.Concat(g.States, g.Controls), grid.Count(g.States), g.Controls[0].Cells
		col := column{layout: image.NewLayout(g, slices.DeleteFunc(image.Everything(g), func(int) bool { return rng.IntN(3) == 0 }))}
		cut, cell, at := newPartition(g), 0, make([]int, len(g.States))
		for index := range cut.batches() {
			b := cut.batch(index)
			col.moveTo(b)
			first, size := col.first, len(col.lo)
			if b.first != cell || len(col.bases) != b.end-b.first || size > mostBatchPairs {
				t.Fatalf("seed %d: %+v after cell %d, with %d bases in %d entries", seed, b, cell, len(col.bases), size)
			}
			for _, base := range col.bases {
				if grid.Split(g.States, cell, at); first+int(base) != col.layout.Base(at) || base < 0 || int(base)+col.cellEntries() > size {
					t.Fatalf("seed %d: cell %d starts at %d of %d entries from %d", seed, cell, base, size, first)
				}
				cell++
			}
		}
		if cell != g.Cells {
			t.Fatalf("seed %d: the batches end at cell %d of %d", seed, cell, g.Cells)
		}
	}
}
