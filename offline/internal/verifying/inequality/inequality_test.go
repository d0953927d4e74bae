package inequality

import (
	"context"
	"errors"
	"go/build"
	"math"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// line returns a claim on [0, 1] in ten cells, with one box for every pair.
func line(noise problem.Noise, periodic bool, lo, hi float64, controls ...int) (*testClaim, *boxes) {
	x := problem.State{Axis: artifact.Axis{Name: "x", Max: 1, Cells: 10, Periodic: periodic}, Noise: &noise}
	return newClaim([]problem.State{x}, append(controls, 1), problem.Box{{Lo: lo, Hi: hi}})
}

// failureOf returns the first pair to fail, or nil.
func failureOf(t *testing.T, c *testClaim) *Failure {
	t.Helper()
	_, err := Check(t.Context(), c.Claim)
	f, ok := errors.AsType[*Failure](err)
	if err != nil && !ok {
		t.Fatal(err)
	}
	return f
}

// With b = 0 the least beta is the greatest chance of leaving, which has a closed form.
func TestTheLeastBetaIsTheChanceOfLeaving(t *testing.T) {
	const beyond1, beyond2, beyond9 = 0.15865525393145705, 0.02275013194817921, 1.1285884059538406e-19
	for name, test := range map[string]struct {
		noise  problem.Noise
		lo, hi float64
		want   float64
	}{
		"Gaussian":            {problem.Noise{SD: 0.01}, 0.5, 0.98, beyond2},
		"Gaussian, far":       {problem.Noise{SD: 0.01}, 0.09, 0.5, beyond9},
		"Gaussian, both ends": {problem.Noise{SD: 0.01}, 0.01, 0.99, beyond1},
		"uniform":             {problem.Noise{Bound: 0.1}, 0.8, 0.93, 0.15},
		"truncated":           {problem.Noise{SD: 0.01, Bound: 0.02}, 0.01, 0.2, (beyond1 - beyond2) / (1 - 2*beyond2)},
	} {
		c, _ := line(test.noise, false, test.lo, test.hi)
		if c.Beta = test.want * (1 + 1e-5); failureOf(t, c) != nil {
			t.Errorf("%s: fails just above %v", name, test.want)
		}
		if c.Beta = test.want * (1 - 1e-12); failureOf(t, c) == nil {
			t.Errorf("%s: passes just below %v", name, test.want)
		}
	}
}

func TestABetaOfZero(t *testing.T) {
	inf, none, uniform := math.Inf(1), problem.Noise{}, problem.Noise{Bound: 0.05}
	for name, test := range map[string]struct {
		noise    problem.Noise
		periodic bool
		lo, hi   float64
		passes   bool
	}{
		"on the lower end":            {none, false, 0, 0.1, true},
		"on the upper end":            {none, false, 0.9, 1, true},
		"just past the lower end":     {none, false, down(0), 0.1, false},
		"just past the upper end":     {none, false, 0.9, up(1), false},
		"short of the lost cell":      {none, false, 0.3, 0.499999, true},
		"touching it from below":      {none, false, 0.3, 0.5, false},
		"touching it from above":      {none, false, 0.6, 0.7, false},
		"over the seam":               {none, true, 0.9, 1.1, true},
		"on the lost cell, wrapped":   {none, true, -2.46, -2.44, false},
		"too far round to place":      {none, true, 1e17, 1e17, false},
		"on the lost cell, far round": {uniform, true, 3e7 + 0.55, 3e7 + 0.55, false},
		"bounded noise, clear":        {uniform, false, 0.051, 0.449, true},
		"bounded noise, reaching":     {uniform, false, 0.2, 0.451, false},
		"Gaussian noise":              {problem.Noise{SD: 1e-9}, false, 0.2, 0.2, false},
		"noise of many turns":         {problem.Noise{Bound: 1e9}, true, 0.2, 0.2, false},
		"unbounded":                   {uniform, false, -inf, inf, false},
		"at infinity":                 {uniform, false, inf, inf, false},
		"at infinity, periodic":       {uniform, true, -inf, -inf, false},
	} {
		c, _ := line(test.noise, test.periodic, test.lo, test.hi)
		c.Values[5] = 1
		if f := failureOf(t, c); (f == nil) != test.passes {
			t.Errorf("%s: %v", name, f)
		}
	}
}

// greatest searches a box of one or two axes for the greatest expectation.
func greatest(c *testClaim, box problem.Box) (most float64) {
	n := []int{0, 2000, 24}[len(box)]
	m := make([]float64, len(box))
	var search func(d int)
	search = func(d int) {
		if d == len(box) {
			most = max(most, expectation(c, m))
			return
		}
		for k := range n + 1 {
			m[d] = min(box[d].Lo+(box[d].Hi-box[d].Lo)*float64(k)/float64(n), box[d].Hi)
			search(d + 1)
		}
	}
	search(0)
	return most
}

func TestTheAnswerTurnsAtTheTrueWorstCase(t *testing.T) {
	var total Tally
	for seed := range uint64(90) {
		rng := rand.New(rand.NewPCG(seed, 5))
		c, source := randomClaim(rng, 2)
		worst, pairs := math.Inf(-1), int64(len(source.byPair))
		// Two boxes, so that the search is short and pairs share sides.
		two := source.byPair[:2:2]
		most := []float64{greatest(c, two[0]), greatest(c, two[1])}
		for pair := range source.byPair {
			source.byPair[pair] = two[pair%2]
			worst = max(worst, most[pair%2]-c.Values[pair/2])
		}
		if c.Beta = worst - 1e-9; c.Beta > 0 {
			f := failureOf(t, c)
			if f == nil {
				t.Fatalf("seed %d: passes with beta below %v", seed, worst)
			}
			if noisy := !slices.Contains(c.Noise, problem.Noise{}); noisy && f.Point != nil && math.Abs(expectation(c, f.Point)-f.Value) > 1e-5 {
				t.Fatalf("seed %d: the expectation at %v is %v, not %v", seed, f.Point, expectation(c, f.Point), f.Value)
			}
		}
		if slices.Contains(c.Noise, problem.Noise{}) {
			continue // the check reaches over an edge that the twin only touches
		}
		c.Beta = min(max(worst, 0)+0.02, 1)
		tally, err := Check(t.Context(), c.Claim)
		if err != nil || tally.Total() != pairs {
			t.Fatalf("seed %d: %d of %d pairs pass with beta above %v: %v", seed, tally.Total(), pairs, worst, err)
		}
		total.add(tally)
	}
	if min(total.Trivial, total.Rounded, total.Exact, total.Sorted, total.Split) == 0 {
		t.Errorf("some way of passing went untried: %+v", total)
	}
}

func TestAViolationBetweenTheCornersIsFound(t *testing.T) {
	c, _ := line(problem.Noise{SD: 0.01}, false, 0.1, 0.9)
	c.Values[3], c.Beta = 1, 0.5
	if f := failureOf(t, c); f == nil || f.Point == nil || math.Abs(f.Point[0]-0.35) > 0.05 {
		t.Errorf("got %+v, want a point of cell 3", f)
	}
}

// The expectation is within 1e-8 of 1/2 wherever m is, and only parts far
// smaller than are tried would show it.
func TestAPairThatCannotBeDecidedFails(t *testing.T) {
	c, _ := line(problem.Noise{SD: 0.2}, true, 0, 0.9)
	for cell := range c.Values {
		c.Values[cell] = float64(cell % 2)
	}
	c.Beta = 0.5 + 1e-6
	if f := failureOf(t, c); f == nil || f.Point != nil || f.Value <= f.Limit {
		t.Errorf("got %+v, want an undecided pair", f)
	}
	c.Beta = 0.51
	if f := failureOf(t, c); f != nil {
		t.Errorf("with room to spare: %v", f)
	}
}

func TestExactlyThePairsOfTheShieldAreChecked(t *testing.T) {
	c, source := line(problem.Noise{}, false, 0.5, 0.5, 3, 4)
	box := func(first, last [2]int) artifact.Box {
		return artifact.Box{First: []int{first[0], first[1], 0}, Last: []int{last[0], last[1], 0}}
	}
	c.Shield.Sets = []artifact.Set{
		{box([2]int{0, 1}, [2]int{1, 2}), box([2]int{2, 3}, [2]int{2, 3})},
		{box([2]int{1, 0}, [2]int{1, 1})},
	}
	c.Shield.Rules = []artifact.Rule{{}, {Recovery: 1}, {Set: 1, Recovery: 1}}
	c.Shield.Cells = []uint32{1, 0, 0, 2, 0, 0, 2, 2, 0, 1}
	c.Grid.Avoided[2], c.Values[2] = true, 1
	outputs := [][]int{{1, 2, 5, 6, 11}, {1, 2, 4, 5, 6, 11}, {4, 5}}
	for pair, safe := range source.byPair {
		cell, control := pair/12, pair%12
		source.byPair[pair] = problem.Box{{Lo: 2, Hi: 2}}
		f := failureOf(t, c)
		if want := cell != 2 && slices.Contains(outputs[c.Shield.Cells[cell]], control); want != (f != nil) ||
			want && (f.Row != cell || f.Control != control) {
			t.Errorf("with cell %d, control %d unsafe: %v", cell, control, f)
		}
		source.byPair[pair] = safe
	}
}

func TestTheFirstFailureIsReported(t *testing.T) {
	c, source := line(problem.Noise{}, false, 0.5, 0.5, 4)
	for pair := 13; pair < len(source.byPair); pair++ {
		source.byPair[pair] = problem.Box{{Lo: -float64(pair), Hi: 0}}
	}
	if f := failureOf(t, c); f == nil || f.Row != 3 || f.Control != 1 {
		t.Error(f)
	}
}

// One cell's sides here would have over twice the weights that a worker may hold.
func TestWideNoiseIsCheckedInParts(t *testing.T) {
	x := problem.State{Axis: artifact.Axis{Name: "x", Max: 1, Cells: 500}, Noise: &problem.Noise{Bound: 0.25}}
	c, source := newClaim([]problem.State{x}, []int{5000}, problem.Box{{Lo: 0.5, Hi: 0.5}})
	for control := range 5000 {
		m := 0.3 + 0.4*float64(control)/5003
		source.byPair[control] = problem.Box{{Lo: m, Hi: m}}
	}
	c.Steps = []int{1 << 16}
	fill := func(first int, lo, hi []float64) error { return source.Fill(0, first, lo, hi) }
	worker := newChecker(c.Claim, Action{Steps: 1}, c.model(), c.axes(), []filler{fill})
	firstCell := &batch{end: 1, corner: []int{0}, extent: []int{1}}
	worker.moveTo(firstCell)
	if tally, err := worker.check(t.Context(), c.Values); err != nil || tally.Total() != 5000 {
		t.Fatalf("%+v, %v", tally, err)
	}
	if held := worker.weightsHeld(); held > 3*mostWeights/2 {
		t.Errorf("%d weights were held at once", held)
	}
	source.byPair[4999] = problem.Box{{Lo: 0.8, Hi: 0.8}}
	_, err := Check(t.Context(), c.Claim)
	if f, ok := errors.AsType[*Failure](err); !ok || f.Control != 4999 {
		t.Errorf("with the last pair unsafe: %v", err)
	}
}

// The paper's method leaves a verifier a relative 1e-10, less than the last bit
// of a position far from 0 is worth.
func TestTheChanceOfACellIsTightFarFromZero(t *testing.T) {
	a := newAxis(artifact.Axis{Min: 3e7, Max: 3e7 + 2, Cells: 16}, problem.Noise{SD: 0.03}, 0, 1e-12)
	lo, _ := a.edge(5)
	_, hi := a.edge(6)
	for _, m := range []float64{lo - 0.1, (lo + hi) / 2, hi + 0.1} {
		want := integral(a.law, lo-m, hi-m)
		if _, upper := a.chance(problem.Interval{Lo: m, Hi: m}, 5); upper < want || upper > want*(1+1e-11) {
			t.Errorf("from %v: %v, want just above %v", m, upper, want)
		}
	}
}

func TestASideThatIsNoIntervalIsAnError(t *testing.T) {
	for _, hi := range []float64{math.NaN(), 0.4} {
		c, _ := line(problem.Noise{SD: 0.01}, false, 0.5, hi)
		if _, err := Check(t.Context(), c.Claim); err == nil || !strings.Contains(err.Error(), "no interval") {
			t.Errorf("[0.5, %v]: %v", hi, err)
		}
	}
}

func TestAStripHidesNoneOfItsPairs(t *testing.T) {
	x := problem.State{Axis: artifact.Axis{Name: "x", Max: 1, Cells: 8 * stripCells}, Noise: &problem.Noise{}}
	for cell := range 2 * stripCells {
		for _, side := range []problem.Interval{{Lo: -0.1, Hi: 0.5}, {Lo: 0.5, Hi: 1.1}, {Lo: math.NaN(), Hi: 0.5}} {
			c, source := newClaim([]problem.State{x}, []int{1}, problem.Box{{Lo: 0.5, Hi: 0.5}})
			source.byPair[cell] = problem.Box{side}
			_, err := Check(t.Context(), c.Claim)
			if f, failed := errors.AsType[*Failure](err); err == nil || failed == math.IsNaN(side.Lo) || failed && f.Row != cell {
				t.Errorf("with %v in cell %d: %v", side, cell, err)
			}
		}
	}
}

func TestACancelledCheckDoesNotPass(t *testing.T) {
	c, _ := line(problem.Noise{}, false, 0.5, 0.5)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Check(ctx, c.Claim); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// Nothing that this package reaches may be the solver's, and it may not use even the
// solver's noise laws.
func TestNoCodeIsSharedWithTheSolver(t *testing.T) {
	direct := []string{
		"artifact", "internal/interval", "offline/internal/grid", "offline/internal/models/image", "offline/internal/work", "offline/problem",
	}
	reached := []string{"offline/internal/verifying/inequality"}
	for k := 0; k < len(reached); k++ {
		pkg, err := build.ImportDir(path.Join("../../../..", reached[k]), 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Imports {
			name, ours := strings.CutPrefix(name, "github.com/parapet-shield/parapet/")
			if ours && (k == 0 && !slices.Contains(direct, name) || strings.Contains(name, "/methods/")) {
				t.Errorf("%s imports %s", reached[k], name)
			}
			if ours && !slices.Contains(reached, name) {
				reached = append(reached, name)
			}
		}
	}
	if len(reached) == 1 {
		t.Error("found no import")
	}
}
