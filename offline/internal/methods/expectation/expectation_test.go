package expectation

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/problem"
)

func newTable(t *testing.T, task barrier.Task, effort float64) *Table {
	t.Helper()
	table, err := New(t.Context(), task, effort)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func upTo(n int) []int32 {
	all := make([]int32, n)
	for k := range all {
		all[k] = int32(k)
	}
	return all
}

// sweepAll returns the bound of every pair.
func sweepAll(t *testing.T, s *Sweeper, b []float64) []float64 {
	t.Helper()
	q, every := make([]float64, s.grid.Pairs()), upTo(s.grid.ControlCells)
	err := s.Sweep(t.Context(), b, upTo(s.grid.Cells),
		func(_ int, controls []int32) []int32 { return append(controls, every...) },
		func(cell int, _ []int32, bounds []float64) { copy(q[cell*len(every):], bounds) })
	if err != nil {
		t.Fatal(err)
	}
	return q
}

// randomBarrier has zeros, ones and values of every size between.
func randomBarrier(r *rand.Rand, cells int) []float64 {
	b := make([]float64, cells)
	for cell := range b {
		b[cell] = []float64{0, 0, 0, 1, math.Pow(10, -9*r.Float64()), r.Float64()}[r.IntN(6)]
	}
	return b
}

// landing returns the chance that m + w lies in each cell, and outside.
func landing(a artifact.Axis, law noise.Law, m float64) (cells []float64, outside float64) {
	cells = make([]float64, a.Cells)
	turns := 0
	if a.Periodic {
		turns = 12
	} else {
		outside = law.Tail(a.Max-m) + law.Tail(m-a.Min)
	}
	for turn := -turns; turn <= turns; turn++ {
		shift := float64(turn)*(a.Max-a.Min) - m
		for k := range cells {
			lo, hi := a.Bounds(k)
			cells[k] += law.Mass(lo+shift, hi+shift)
		}
	}
	return cells, outside
}

// exact returns E[b(m + w)].
func exact(axes []artifact.Axis, laws []noise.Law, b, m []float64) float64 {
	if len(axes) == 0 {
		return b[0]
	}
	cells, sum := landing(axes[0], laws[0], m[0])
	row := len(b) / len(cells)
	for k, chance := range cells {
		if chance > 0 {
			sum += chance * exact(axes[1:], laws[1:], b[k*row:(k+1)*row], m[1:])
		}
	}
	return sum
}

func TestBoundIsAboveTheExpectationAllOverTheBox(t *testing.T) {
	telling := 0
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 0))
		task := tasktest.Random(r)
		g, sides := task.Grid, task.Images.(tasktest.Boxes).Sides
		b := randomBarrier(r, g.Cells)
		q := sweepAll(t, newTable(t, task, []float64{1, 1e-9}[seed%2]).NewSweeper(), b)
		m := make([]float64, len(g.States))
		for range 100 {
			pair := r.IntN(g.Pairs())
			for d := range m {
				s := sides[d][pair]
				m[d] = []float64{s.Lo, s.Hi, s.Lo + r.Float64()*(s.Hi-s.Lo)}[r.IntN(3)]
			}
			truth := min(exact(g.States, task.Noise, b, m), 1)
			if !(truth <= q[pair] && q[pair] <= 1) {
				t.Fatalf("seed %d, pair %d: the bound is %v, and the expectation at %v is %v", seed, pair, q[pair], m, truth)
			}
			if q[pair] < 0.99 && q[pair] < 1.1*truth {
				telling++
			}
		}
	}
	if telling < 1000 {
		t.Errorf("only %d comparisons were close enough to catch an error", telling)
	}
}

// wideNoise returns a task whose noise spans many cells of one axis, with sides
// of a few lengths from well below the range to well above it.
func wideNoise(r *rand.Rand, law noise.Law, cells []int, axis int) barrier.Task {
	p := &problem.Problem{Controls: []artifact.Control{{Axis: artifact.Axis{Max: 1, Cells: 1}}}}
	task := barrier.Task{Horizon: 10, Risk: 1e-6, Noise: make([]noise.Law, len(cells))}
	for _, n := range cells {
		p.States = append(p.States, problem.State{Axis: artifact.Axis{Max: 1, Cells: n}})
	}
	task.Grid, task.Noise[axis] = grid.New(p), law
	boxes := tasktest.Boxes{Grid: task.Grid, Sides: make([][]problem.Interval, len(cells))}
	for d, n := range cells {
		for range task.Grid.Cells {
			side := problem.Interval{Lo: 0.1, Hi: 0.1}
			if d == axis {
				side.Lo = 3*r.Float64() - 1
				side.Hi = side.Lo + float64(r.IntN(3))/float64(n)
			}
			boxes.Sides[d] = append(boxes.Sides[d], side)
		}
	}
	task.Images = boxes
	return task
}

func TestSharedWeightsGiveTheBoundsOfUnsharedOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 0))
	for _, law := range []noise.Law{noise.New(0.05, 0), noise.New(0.3, 0), noise.New(50, 0), noise.New(0, 0.4), noise.New(0.2, 0.5)} {
		for axis, cells := range [][]int{{150, 5}, {2, 150}} {
			task := wideNoise(r, law, cells, axis)
			table, b := newTable(t, task, 1), randomBarrier(r, task.Grid.Cells)
			got, a, shared := sweepAll(t, table.NewSweeper(), b), &table.families[0].axes[axis], 0
			for k, w := range a.windows {
				if shift := int(w.first) * a.steps; w.parts != nil {
					a.windows[k].weights = a.weights(shape{lo: int(a.sides[k].lo) - shift, hi: int(a.sides[k].hi) - shift, taps: w.taps}, w.width)
					shared++
				}
			}
			for pair, want := range sweepAll(t, table.NewSweeper(), b) {
				if math.Abs(got[pair]-want) > 1e-12*want || shared == 0 {
					t.Fatalf("%v on axis %d, %d windows shared: pair %d has the bound %v, want %v", law, axis, shared, pair, got[pair], want)
				}
			}
		}
	}
}

func TestWideNoiseTakesLittleMemory(t *testing.T) {
	task := wideNoise(rand.New(rand.NewPCG(5, 0)), noise.New(0.05, 0), []int{4000}, 0)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	newTable(t, task, 1)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; taken > 8<<20 {
		t.Errorf("the table took %d bytes", taken)
	}
}

func TestNoiseOfSeveralTurnsIsFollowed(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 0))
	for _, law := range []noise.Law{noise.New(0.12, 0), noise.New(0.3, 0), noise.New(1, 0), noise.New(0, 0.7), noise.New(0, 3.3)} {
		for axis, cells := range [][]int{{9, 5}, {2, 12}} {
			task := wideNoise(r, law, cells, axis)
			g, sides := task.Grid, task.Images.(tasktest.Boxes).Sides
			g.States[axis].Periodic = true
			for pair, side := range sides[axis] {
				sides[axis][pair].Hi = side.Lo
			}
			b := randomBarrier(r, g.Cells)
			for pair, q := range sweepAll(t, newTable(t, task, 1).NewSweeper(), b) {
				truth := exact(g.States, task.Noise, b, []float64{sides[0][pair].Lo, sides[1][pair].Lo})
				if q < truth || q > 1.05*truth+1e-9 {
					t.Fatalf("%v on axis %d: pair %d has the bound %v, and the expectation %v", law, axis, pair, q, truth)
				}
			}
		}
	}
}

func TestUnrolledBytesAreNearWhatASweepLaysOut(t *testing.T) {
	task := tasktest.Stated(t, `
states:
  - {name: a, range: [0, 6], cells: 6, noise: 0.5, periodic: true}
  - {name: b, range: [0, 6], cells: 6, noise: 0.1, periodic: true}
  - {name: c, range: [0, 6], cells: 6, noise: 3, periodic: true}
  - {name: d, range: [0, 6], cells: 6, noise: 0.5, periodic: true}
controls: [{name: u, values: [0.3]}]
horizon: 10
risk: 1e-3
dynamics: {a: a + u, b: b + u, c: c + u, d: d + u}`)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	laid := 8 * int64(len(newTable(t, task, 1).NewSweeper().unroll(make([]float64, task.Grid.Cells))))
	if estimate := unrolledBytes(task); estimate < laid*3/4 || estimate > 2*laid {
		t.Errorf("estimated %d bytes, and laid out %d", estimate, laid)
	}
}

// With b = 0, only leaving counts, and its chance has a closed form.
func TestExitChanceIsTightInTheFarTail(t *testing.T) {
	const sd = 0.02
	g := grid.New(&problem.Problem{
		States:   []problem.State{{Axis: artifact.Axis{Max: 1, Cells: 10}}},
		Controls: []artifact.Control{{Axis: artifact.Axis{Max: 1, Cells: 1}}},
	})
	sides := make([]problem.Interval, g.Cells)
	for k := range sides {
		sides[k] = problem.Interval{Lo: 0.7, Hi: 1 - float64(k)*sd}
	}
	task := barrier.Task{
		Grid: g, Images: tasktest.Boxes{Grid: g, Sides: [][]problem.Interval{sides}},
		Noise: []noise.Law{noise.New(sd, 0)}, Horizon: 1, Risk: 1e-20,
	}
	for k, q := range sweepAll(t, newTable(t, task, 1).NewSweeper(), make([]float64, g.Cells)) {
		if want := math.Erfc(float64(k)/math.Sqrt2) / 2; q < want || q > 1.001*want {
			t.Errorf("%d deviations from the end: got %g, want just above %g", k, q, want)
		}
	}
}

func TestWithoutNoiseASideThatTouchesACellReachesIt(t *testing.T) {
	g := grid.New(&problem.Problem{
		States:   []problem.State{{Axis: artifact.Axis{Max: 4, Cells: 4}}},
		Controls: []artifact.Control{{Axis: artifact.Axis{Max: 1, Cells: 2}}},
	})
	sides := []problem.Interval{
		{Lo: 1.1, Hi: 1.9}, {Lo: 1.1, Hi: 2}, {Lo: 1, Hi: 1.9}, {Lo: 0, Hi: 0}, {Lo: 4, Hi: 4},
		{Lo: 3.5, Hi: math.Nextafter(4, 5)}, {Lo: -1e-300, Hi: 0.5}, {Lo: math.Inf(-1), Hi: math.Inf(1)},
	}
	want := []float64{0.1, 0.3, 0.2, 0.2, 0.4, 1, 1, 1}
	task := barrier.Task{
		Grid: g, Images: tasktest.Boxes{Grid: g, Sides: [][]problem.Interval{sides}},
		Noise: []noise.Law{{}}, Horizon: 1, Risk: 1e-3,
	}
	for k, q := range sweepAll(t, newTable(t, task, 1).NewSweeper(), []float64{0.2, 0.1, 0.3, 0.4}) {
		if q < want[k] || q > want[k]*(1+1e-9) {
			t.Errorf("side %v: got %v, want %v", sides[k], q, want[k])
		}
	}
}

func TestBoundsDoNotDependOnTheBatch(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 1))
		task := tasktest.Random(r)
		table, b := newTable(t, task, 1), randomBarrier(r, task.Grid.Cells)
		alone := table.NewSweeper()
		alone.size = 2
		if !slices.Equal(sweepAll(t, alone, b), sweepAll(t, table.NewSweeper(), b)) {
			t.Fatalf("seed %d: the bounds differ", seed)
		}
	}
}

func TestFrontierNamesEveryCellWhoseBoundMoves(t *testing.T) {
	spared := 0
	for seed := range uint64(240) {
		r := rand.New(rand.NewPCG(seed, 2))
		task := tasktest.Random(r)
		withEnds(r, task)
		clear(task.Grid.Avoided)
		switch seed % 3 {
		case 1:
			withEnvelope(r, &task)
		case 2:
			task.Images = branching{task.Images.(tasktest.Boxes)}
		}
		g, table := task.Grid, newTable(t, task, 1)
		frontier, err := table.NewFrontier(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		b := make([]float64, g.Cells)
		before := sweepAll(t, table.NewSweeper(), b)
		changed := r.IntN(g.Cells)
		b[changed] = 1
		readers := frontier.Readers(nil, []int32{int32(changed)}, make([]float64, g.Cells))
		for pair, q := range sweepAll(t, table.NewSweeper(), b) {
			if cell := pair / g.ControlCells; q != before[pair] && !slices.Contains(readers, int32(cell)) {
				t.Fatalf("seed %d: cell %d reads cell %d, but is not named", seed, cell, changed)
			}
		}
		if !slices.IsSorted(readers) {
			t.Fatalf("seed %d: the cells are not in the grid's order", seed)
		}
		spared += g.Cells - len(readers)
	}
	if spared == 0 {
		t.Error("the frontier always names every cell")
	}
}

func TestKernelsMatchTheirPortableTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	for range 2000 {
		w := newWeights(1+r.IntN(20), 1+r.IntN(5))
		w.exit = r.Float64()
		for k := range w.taps {
			if w.narrow[k] = r.Float64(); k+1 < w.taps {
				w.wide[k] = r.Float64()
			}
		}
		n := 1 + r.IntN(70)
		stride := n + r.IntN(3)
		src := randomBarrier(r, (w.taps+w.width-1)*stride+overrun)
		got, want := make([]float64, n), make([]float64, n)
		acrossRows(got, src, stride, w)
		acrossRowsGo(want, src, stride, w)
		if !slices.Equal(got, want) || alongLine(src, w) != alongLineGo(src, w) {
			t.Fatalf("%d taps of width %d over %d columns: the kernels differ", w.taps, w.width, n)
		}
	}
}
