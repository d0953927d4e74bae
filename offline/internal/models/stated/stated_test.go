package stated

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A fixture is a problem whose first state, x, follows the formula under test.
// Its inputs are x, y, a discrete m, a continuous u and a discrete n.
type fixture struct {
	image.Source
	problem *problem.Problem
	axes    []artifact.Axis // those that index x's table
	lo, hi  []float64
}

func newProblem(tb testing.TB, text string, cells int) *problem.Problem {
	tb.Helper()
	p, err := problem.Parse("test.yaml", fmt.Appendf(nil, `
states:
  - {name: x, range: [0, 1], cells: %d, noise: 0}
  - {name: y, range: [-2, 2], cells: %[1]d, noise: 0}
controls:
  - {name: m, values: [0, 1]}
  - {name: u, range: [-1, 1], cells: 8}
  - {name: n, values: [-1, 0.3, 2]}
horizon: 1
risk: 0.1
dynamics: {x: %q, y: y}`, cells, text), ".")
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func newFixture(tb testing.TB, text string, cells int) *fixture {
	tb.Helper()
	return fill(tb, newProblem(tb, text, cells))
}

func fill(tb testing.TB, p *problem.Problem) *fixture {
	tb.Helper()
	g := grid.New(p)
	f := &fixture{problem: p}
	var err error
	if f.Source, err = New(p, g); err != nil {
		tb.Fatal(err)
	}
	for _, d := range f.Depends(0) {
		f.axes = append(f.axes, g.Inputs[d])
	}
	f.lo, f.hi = make([]float64, grid.Count(f.axes)), make([]float64, grid.Count(f.axes))
	if err := f.Fill(0, 0, f.lo, f.hi); err != nil {
		tb.Fatal(err)
	}
	return f
}

// sampledRange returns the extremes of the formula on a lattice over an entry's cells.
func (f *fixture) sampledRange(next problem.Func, entry int) (lo, hi float64) {
	const points = 5
	lo, hi = math.Inf(1), math.Inf(-1)
	index, z, out := make([]int, len(f.axes)), make([]float64, 5), make([]float64, 2)
	grid.Split(f.axes, entry, index)
	var walk func(k int)
	walk = func(k int) {
		if k == len(f.axes) {
			next(z[:2], z[2:], out)
			lo, hi = min(lo, out[0]), max(hi, out[0])
			return
		}
		a, b := grid.Span(f.axes[k], index[k])
		for i := 0; i < points && (i == 0 || a < b); i++ {
			z[f.Depends(0)[k]] = min(b, a+(b-a)*float64(i)/(points-1))
			walk(k + 1)
		}
	}
	walk(0)
	return lo, hi
}

var formulas = []string{
	"0.25",
	"n",
	"m*n - n^2",
	"0.5*x + u",
	"x + 0.1*y + 0.01*(9.81*sin(x) + u)",
	"(1 - m)*(0.99*x + 0.16) + m*(0.98*x - 0.03*y + 0.17)",
	"(0.578 - 0.05*n)*x + 0.2*y + 2.5*n",
	"(0.578 - 0.05*u)*x + 2.5*u + m*y - n",
	"x - 0.1*y*x + m*cos(3*u)/n",
	"3.7*x*(1 - x) + y - y",
	"y - 0.1*y*abs(y) + min(u, x, 0.5)",
	"x + 0.1*(u*cos(y) - sin(y)*x^2)/(2 - cos(y)^2)",
}

func TestBoxesHoldTheImageAndLittleMore(t *testing.T) {
	for _, text := range formulas {
		f := newFixture(t, text, 13)
		next, err := f.problem.DynamicsFunc()
		if err != nil {
			t.Fatal(err)
		}
		const rounding = 1e-14 // of the sampled values
		for entry := range f.lo {
			lo, hi := f.sampledRange(next, entry)
			excess := 0.05*(hi-lo) + 2e-3*float64(min(1, len(f.axes)))
			if f.lo[entry] > lo+rounding || f.hi[entry] < hi-rounding || f.lo[entry] < lo-excess || f.hi[entry] > hi+excess {
				t.Fatalf("%s at %s: box [%v, %v], sampled range [%v, %v]", text, grid.Describe(f.axes, entry), f.lo[entry], f.hi[entry], lo, hi)
			}
		}
	}
}

func TestEntriesDoNotDependOnTheRangeAskedFor(t *testing.T) {
	for _, text := range formulas {
		f := newFixture(t, text, 7)
		var wg sync.WaitGroup
		for seed := range uint64(4) {
			wg.Go(func() {
				random := rand.New(rand.NewPCG(seed, 0))
				for range 50 {
					first := random.IntN(len(f.lo))
					n := random.IntN(min(60, len(f.lo)-first) + 1)
					lo, hi := make([]float64, n), make([]float64, n)
					err := f.Fill(0, first, lo, hi)
					if err != nil || !slices.Equal(lo, f.lo[first:first+n]) || !slices.Equal(hi, f.hi[first:first+n]) {
						t.Errorf("%s: %d entries from %d differ from the whole table's (error %v)", text, n, first, err)
						return
					}
				}
			})
		}
		wg.Wait()
	}
}

func TestDependsListsOnlyWhatIsUsed(t *testing.T) {
	for text, want := range map[string][]int{"1": {}, "n*y": {1, 4}, "u + m + x": {0, 2, 3}} {
		if got := newFixture(t, text, 2).Depends(0); !slices.Equal(got, want) {
			t.Errorf("%s depends on %v, want %v", text, got, want)
		}
	}
}

func TestImagesThatEndOnTheRangeStayInside(t *testing.T) {
	for _, text := range []string{
		"x", "0.5*x", "1 - x", "x^2", "sqrt(x)", "x/3", "m*x", "x + 0.1*(1 - x)", "x + 0.3*abs(u)*(1 - x)",
		"x - 0.1*x", "0.3*x*(1 - x) + 0*y", "min(1, max(0, x + u))", "abs(sin(7*x))", "exp(-x)", "tanh(50*x)", "x^1.5",
	} {
		f := newFixture(t, text, 10)
		if lo, hi := slices.Min(f.lo), slices.Max(f.hi); lo < 0 || hi > 1 {
			t.Errorf("%s reaches [%v, %v], want within [0, 1]", text, lo, hi)
		}
	}
}

func TestManyDiscreteValues(t *testing.T) {
	f := newFixture(t, "x*n - n*m", 3)
	n := &f.problem.Controls[2]
	for len(n.Values) <= maxModes {
		n.Values = append(n.Values, float64(len(n.Values)))
	}
	p := f.problem.WithDefaults()
	s, err := New(p, grid.New(p))
	if err != nil {
		t.Fatal(err)
	}
	lo, hi := make([]float64, 1), make([]float64, 1)
	last := 3*2*len(n.Values) - 1 // x in [2/3, 1], m = 1, n = maxModes
	if err := s.Fill(0, last, lo, hi); err != nil || math.Abs(lo[0]+maxModes/3.0) > 1e-6 || hi[0] != 0 {
		t.Errorf("got [%v, %v], %v; want [%v, 0]", lo[0], hi[0], err, -maxModes/3.0)
	}
	if err := s.Fill(0, last+1, lo, hi); err == nil {
		t.Error("Fill gave an entry past the table's end")
	}
}

func BenchmarkFill(b *testing.B) {
	for _, c := range []struct {
		name, text string
		cells      int
	}{{"switched", formulas[5], 800}, {"separable", formulas[4], 400}, {"coupled", formulas[11], 100}} {
		b.Run(c.name, func(b *testing.B) {
			f := newFixture(b, c.text, c.cells)
			for b.Loop() {
				if err := f.Fill(0, 0, f.lo, f.hi); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(f.lo)), "ns/entry")
		})
	}
}
