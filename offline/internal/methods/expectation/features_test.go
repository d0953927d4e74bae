package expectation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// withEnds gives a task's axes random ends, and returns a barrier for it, with
// some of the cells at 1 avoided.
func withEnds(r *rand.Rand, task barrier.Task) []float64 {
	g := task.Grid
	for d := range g.States {
		if a := &g.States[d]; !a.Periodic {
			a.Low, a.High = artifact.End(r.IntN(3)), artifact.End(r.IntN(3))
		}
	}
	b := randomBarrier(r, g.Cells)
	for cell := range b {
		g.Avoided[cell] = b[cell] == 1 && r.IntN(2) == 0
	}
	return b
}

// valueAt returns the barrier at a position, where -1 and Cells lie beyond the ends.
func valueAt(g *grid.Grid, b []float64, position []int) float64 {
	cell, exited := 0, false
	for d, a := range g.States {
		k, end := position[d], artifact.Stop
		switch {
		case a.Periodic:
			k = (k%a.Cells + a.Cells) % a.Cells
		case k < 0:
			k, end = 0, a.Low
		case k >= a.Cells:
			k, end = a.Cells-1, a.High
		}
		if end == artifact.Unsafe {
			return 1
		}
		cell, exited = cell*a.Cells+k, exited || end == artifact.Exit
	}
	if exited && !g.Avoided[cell] {
		return 0
	}
	return b[cell]
}

// exactWithEnds returns E[b(m + w)].
func exactWithEnds(task barrier.Task, b, m []float64) float64 {
	g := task.Grid
	chances := make([][]float64, len(m))
	for d, a := range g.States {
		cells, _ := landing(a, task.Noise[d], m[d])
		chances[d] = slices.Concat([]float64{0}, cells, []float64{0})
		if !a.Periodic {
			chances[d][0], chances[d][a.Cells+1] = task.Noise[d].Tail(m[d]-a.Min), task.Noise[d].Tail(a.Max-m[d])
		}
	}
	position := make([]int, len(m))
	var sum func(d int) float64
	sum = func(d int) (total float64) {
		if d == len(m) {
			return valueAt(g, b, position)
		}
		for k, chance := range chances[d] {
			if position[d] = k - 1; chance > 0 {
				total += chance * sum(d+1)
			}
		}
		return total
	}
	return min(sum(0), 1)
}

func TestStopsAndExitsAreBoundedTightly(t *testing.T) {
	points, tight := 0, 0
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 7))
		task := tasktest.Random(r)
		if seed%10 == 0 {
			laws := []noise.Law{noise.New(0.05, 0), noise.New(0.4, 0), noise.New(0, 0.4)}
			task = wideNoise(r, laws[r.IntN(3)], [][]int{{150, 3}, {2, 150}}[seed/10%2], int(seed/10%2))
		}
		g, sides, b := task.Grid, task.Images.(tasktest.Boxes).Sides, withEnds(r, task)
		for d := range sides {
			for pair := 0; pair < g.Pairs(); pair += 2 {
				sides[d][pair].Hi = sides[d][pair].Lo
			}
		}
		q, m := sweepAll(t, newTable(t, task, 1).NewSweeper(), b), make([]float64, len(g.States))
		for range 30 {
			pair := r.IntN(g.Pairs())
			for d := range m {
				s := sides[d][pair]
				m[d] = []float64{s.Lo, s.Hi, s.Lo + r.Float64()*(s.Hi-s.Lo)}[r.IntN(3)]
			}
			truth := exactWithEnds(task, b, m)
			if !(truth <= q[pair] && q[pair] <= 1) {
				t.Fatalf("seed %d, pair %d: the bound is %v, and the expectation at %v is %v", seed, pair, q[pair], m, truth)
			}
			if pair%2 == 0 {
				if points++; q[pair] <= 1.2*truth+0.02 {
					tight++
				}
			}
		}
	}
	if tight < points*9/10 {
		t.Errorf("the bound is near the expectation for only %d of %d boxes that are points", tight, points)
	}
}

// evenScales gives every pair the same scale, by state.
type evenScales []float64

func (s evenScales) Fill(state, _ int, scale []float64) {
	for k := range scale {
		scale[k] = s[state]
	}
}

func withEnvelope(r *rand.Rand, task *barrier.Task) evenScales {
	var scales evenScales
	for _, a := range task.Grid.States {
		scales = append(scales, grid.Width(a)*max(r.Float64()-0.1, 0))
	}
	task.Envelope = &image.Envelope{Envelope: noise.Envelope{Radii: []float64{0, 0.3, 1, 2.5, 6}, Tails: []float64{0.9, 0.5, 0.1, 1e-3, 1e-7}}, Scales: scales}
	return scales
}

// largestIn visits every cell that a box touches.
func largestIn(g *grid.Grid, b []float64, box []problem.Interval, position []int) (largest float64) {
	d := len(position)
	if d == len(box) {
		return valueAt(g, b, position)
	}
	a := g.States[d]
	for k := math.Floor((box[d].Lo - a.Min) / grid.Width(a)); k <= (box[d].Hi-a.Min)/grid.Width(a) && largest < 1; k++ {
		largest = max(largest, largestIn(g, b, box, append(position, int(k))))
	}
	return largest
}

func TestNestedBoxesAgreeWithASearchOfEachBox(t *testing.T) {
	pairs, equal := 0, 0
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 8))
		task := tasktest.Random(r)
		g, sides, b, scales := task.Grid, task.Images.(tasktest.Boxes).Sides, withEnds(r, task), withEnvelope(r, &task)
		for cell := range b {
			if !g.Avoided[cell] {
				b[cell] *= r.Float64()
			}
		}
		box := make([]problem.Interval, len(sides))
		for pair, q := range sweepAll(t, newTable(t, task, 1).NewSweeper(), b) {
			want := task.Envelope.Beyond()
			for k, radius := range task.Envelope.Radii {
				for d := range box {
					box[d] = problem.Interval{Lo: sides[d][pair].Lo - radius*scales[d], Hi: sides[d][pair].Hi + radius*scales[d]}
				}
				want += task.Envelope.Mass(k) * largestIn(g, b, box, nil)
			}
			if pairs++; q < min(want, 1) {
				t.Fatalf("seed %d, pair %d: got %v, want %v", seed, pair, q, want)
			} else if q <= want*(1+1e-9) {
				equal++
			}
		}
	}
	if equal < pairs*999/1000 { // a side may end within rounding of an edge
		t.Errorf("only %d of %d bounds are as low as they can be", equal, pairs)
	}
}

func TestACeilingChangesNoBoundBelowIt(t *testing.T) {
	spared := 0
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 10))
		task := tasktest.Random(r)
		b, ceiling := withEnds(r, task), r.Float64()
		withEnvelope(r, &task)
		s, every := newTable(t, task, 1).NewSweeper(), upTo(task.Grid.ControlCells)
		want, got := sweepAll(t, s, b), make([]float64, task.Grid.Pairs())
		err := s.SweepBelow(t.Context(), b, upTo(task.Grid.Cells), func(int) float64 { return ceiling },
			func(_ int, choices []int32) []int32 { return append(choices, every...) },
			func(cell int, _ []int32, bounds []float64) { copy(got[cell*len(every):], bounds) })
		for pair, q := range got {
			if err != nil || q != want[pair] && (q != 1 || want[pair] <= ceiling) {
				t.Fatalf("seed %d, pair %d: got %v and %v, want %v under the ceiling %v", seed, pair, q, err, want[pair], ceiling)
			}
			if q != want[pair] {
				spared++
			}
		}
	}
	if spared == 0 {
		t.Error("the ceiling never saved any work")
	}
}

// branching splits every third pair into its own box and that of the next pair,
// and gives the pairs' paths a risk.
type branching struct{ tasktest.Boxes }

func (b branching) Risk(pair int) float64 { return []float64{0, 0, 1e-3, 1, 0}[pair%5] }

func (b branching) Split(pair int, boxes []interval.Interval) []interval.Interval {
	if pair%3 != 0 {
		return boxes
	}
	for _, from := range []int{pair, (pair + 1) % b.Grid.Pairs()} {
		for _, sides := range b.Sides {
			boxes = append(boxes, interval.Interval{Lo: sides[from].Lo, Hi: sides[from].Hi})
		}
	}
	return boxes
}

func TestAPairTakesItsWorstBoxAndTheRiskOfItsPath(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 9))
		task := tasktest.Random(r)
		g, b := task.Grid, randomBarrier(r, task.Grid.Cells)
		plain := sweepAll(t, newTable(t, task, 1).NewSweeper(), b)
		source := branching{task.Images.(tasktest.Boxes)}
		task.Others = []action.Family{{Action: image.Action{Steps: 2, Images: source, Noise: task.Noise}, Grid: g}}
		every := upTo(2 * g.ControlCells)
		err := newTable(t, task, 1).NewSweeper().Sweep(t.Context(), b, upTo(g.Cells),
			func(_ int, choices []int32) []int32 { return append(choices, every...) },
			func(cell int, _ []int32, bounds []float64) {
				for choice, q := range bounds {
					pair := cell*g.ControlCells + choice%g.ControlCells
					want := plain[pair]
					if choice >= g.ControlCells {
						if pair%3 == 0 {
							want = max(want, plain[(pair+1)%g.Pairs()])
						}
						want = min(want+source.Risk(pair), 1)
					}
					if q < want || q > want*(1+1e-9) {
						t.Errorf("seed %d, cell %d, choice %d: got %v, want %v", seed, cell, choice, q, want)
					}
				}
			})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestAbove32IsTheLeastFloat32NotBelow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 17))
	for k := range 20000 {
		x := r.NormFloat64() * math.Pow(10, float64(r.IntN(90)-60))
		if k%4 == 0 {
			x = float64(float32(x))
		}
		if y := above32(x); float64(y) < x || float64(math.Nextafter32(y, float32(math.Inf(-1)))) >= x {
			t.Fatalf("above32(%v) = %v", x, y)
		}
	}
}
