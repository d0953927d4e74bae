package shield_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// predictive draws a valid predictive shield. Its rows follow from no model, but
// they permit some controls and forbid others, which is all that the runtime sees.
func (g generator) predictive() *artifact.Artifact {
	a := &artifact.Artifact{Name: "plans", Method: "predictive", Guarantee: artifact.Guarantee{Horizon: 100, Beta: 0x1p-20, Risk: 100 * 0x1p-20}}
	p := &artifact.Plans{Model: artifact.LinearModel{Order: 1 + g.IntN(3), Memory: g.IntN(3)}, Figures: artifact.PlanFigures{LogPassed: -1, CertifiedShare: -1}}
	m := &p.Model
	a.Plans, m.Warmup = p, g.IntN(3)
	signal := func(kind artifact.LimitKind, axis int, name string) artifact.Axis {
		centre, half := g.between(-2, 2), oneOf(g, 0.5, 1, 2)
		m.Centre, m.Span = append(m.Centre, centre), append(m.Span, 1.5*half)
		p.Limits = append(p.Limits, artifact.Limit{Kind: kind, Axis: axis, Lo: centre - half, Hi: centre + half, Inset: oneOf(g, 0, 0, half/16)})
		return artifact.Axis{Name: fmt.Sprint(name, axis), Min: centre - half, Max: centre + half}
	}
	for d := range 1 + g.IntN(3) {
		s := signal(artifact.StateLimit, d, "x")
		p.Figures.Usual, m.Jump = append(p.Figures.Usual, [2]float64{s.Min, s.Max}), append(m.Jump, oneOf(g, 0.8, 3, 3)*(s.Max-s.Min))
		if g.IntN(4) == 0 {
			s.Min = math.Inf(-1)
		}
		a.States = append(a.States, s)
		p.Watches = append(p.Watches, artifact.Watch{State: d, Decay: oneOf(g, 0, 0.75), Lo: -8, Hi: 8})
	}
	for d := range oneOf(g, 1, 1, 1, 2, 2, 3, 4) {
		c := artifact.Control{Axis: signal(artifact.ControlLimit, d, "u"), Weight: oneOf(g, 1, 1, 4.0), Delay: g.IntN(m.Memory + 1)}
		switch c.Fallback = c.Min; g.IntN(4) {
		case 0:
			c.Values, c.Cells = []float64{c.Min, c.Min + 0.25, c.Min + 0.5, c.Max}, 4
		case 1:
			c.MaxStep = 0.375
		}
		a.Controls = append(a.Controls, c)
	}
	states, controls := len(a.States), len(a.Controls)
	numbers := func(rows, columns int, size float64) (matrix [][]float64) {
		for range rows {
			row := make([]float64, columns)
			for k := range row {
				row[k] = g.between(-size, size)
			}
			matrix = append(matrix, row)
		}
		return matrix
	}
	n := m.Order*states + m.Memory*controls
	m.Next, m.Before = numbers(states, n+controls+1, 0.25), numbers(controls, states+1, 1)
	p.Figures.Holdable, p.Figures.Rests = p.Figures.Usual, [][]float64{m.Centre}
	if g.IntN(3) == 0 {
		p.Limits = append(p.Limits, artifact.Limit{Kind: artifact.HalfSpaceLimit, Normal: numbers(1, states, 1)[0], Lo: -20, Hi: 2})
	}
	for range 1 + g.IntN(3) {
		gain := artifact.Gain{
			Feedback: numbers(controls, n, 0.25), Home: numbers(1, controls, 0.25)[0],
			Spread: slices.Repeat([]float64{oneOf(g, 0.125, 1)}, controls), Slop: slices.Repeat([]float64{1e-3}, controls),
			Below: make([]float64, len(p.Limits)), Above: make([]float64, len(p.Limits)),
		}
		for step := range 2 + g.IntN(8) {
			r := artifact.Row{Limit: g.IntN(len(p.Limits)), Step: step - 1, Lo: float32(g.between(-1.5, -0.25)), Hi: float32(g.between(0.25, 1.5))}
			for _, w := range slices.Concat(numbers(1, n, 0.5)[0], numbers(1, 2*controls, 1)[0]) {
				r.Weights = append(r.Weights, float32(w))
			}
			gain.Rows = append(gain.Rows, r)
		}
		p.Gains = append(p.Gains, gain)
	}
	return a
}

// A planTwin judges controls the slow way, from lists of all that has happened.
type planTwin struct {
	*artifact.Artifact
	readings, applied [][]float64
}

func (w *planTwin) history() (history []float64) {
	m := &w.Plans.Model
	for lag := range m.Order {
		for d, x := range w.readings[len(w.readings)-1-lag] {
			history = append(history, x-m.Centre[d])
		}
	}
	for lag := range m.Memory {
		for d, u := range w.applied[len(w.applied)-1-lag] {
			history = append(history, u-m.Centre[len(w.States)+d])
		}
	}
	return history
}

// A halfSpace is normal·offset <= bound.
type halfSpace struct {
	normal []float64
	bound  float64
}

// permits reports whether some offset meets every row of some gain with this much
// to spare, by Fourier-Motzkin elimination.
func (w *planTwin) permits(u []float64, spare float64) bool {
	known := w.history()
	for d, x := range u {
		known = append(known, x-w.Plans.Model.Centre[len(w.States)+d])
	}
	return slices.ContainsFunc(w.Plans.Gains, func(g artifact.Gain) bool {
		var faces []halfSpace
		between := func(lo, hi float64, normal []float64) {
			opposite := make([]float64, len(normal))
			for k, x := range normal {
				opposite[k] = -x
			}
			faces = append(faces, halfSpace{normal, hi - spare}, halfSpace{opposite, -lo - spare})
		}
		for d := range u {
			unit := make([]float64, len(u))
			unit[d] = 1
			between(g.Home[d]-g.Spread[d], g.Home[d]+g.Spread[d], unit)
		}
		for _, r := range g.Rows {
			var sum float64
			var normal []float64
			for k, weight := range r.Weights {
				if k < len(known) {
					sum += float64(weight) * known[k]
				} else {
					normal = append(normal, float64(weight))
				}
			}
			between(float64(r.Lo)-sum, float64(r.Hi)-sum, normal)
		}
		for range u {
			faces = eliminate(faces)
		}
		return !slices.ContainsFunc(faces, func(f halfSpace) bool { return f.bound < 0 })
	})
}

func eliminate(faces []halfSpace) (rest []halfSpace) {
	for _, f := range faces {
		if f.normal[0] == 0 {
			rest = append(rest, halfSpace{f.normal[1:], f.bound})
		}
		for _, g := range faces {
			if a, b := f.normal[0], -g.normal[0]; a > 0 && b > 0 {
				sum := halfSpace{bound: b*f.bound + a*g.bound}
				for k := 1; k < len(f.normal); k++ {
					sum.normal = append(sum.normal, b*f.normal[k]+a*g.normal[k])
				}
				rest = append(rest, sum)
			}
		}
	}
	return rest
}

// inside draws readings well within the usual ranges, and a control of the control set.
func (g generator) inside(a *artifact.Artifact) (state, control []float64) {
	for _, usual := range a.Plans.Figures.Usual {
		state = append(state, g.between(0.7*usual[0]+0.3*usual[1], 0.3*usual[0]+0.7*usual[1]))
	}
	for _, c := range a.Controls {
		if control = append(control, g.between(c.Min, c.Max)); c.Values != nil {
			control[len(control)-1] = oneOf(g, c.Values...)
		}
	}
	return state, control
}

// After an observed past no plan is committed, so the guarantee holds exactly where
// some control is permitted, and the output is then the nearest.
func TestPlansAgainstTheirTwin(t *testing.T) {
	seen := map[shield.Status]int{}
	for seed := range trials(250) {
		g := newGenerator(seed)
		a := g.predictive()
		if len(a.Controls) > 2 || a.Plans.Limits[len(a.Plans.Limits)-1].Kind == artifact.HalfSpaceLimit {
			continue
		}
		s := load(t, a)
		if seed%4 == 1 && len(a.Controls) == 1 && a.Controls[0].Values == nil {
			var err error
			if s, err = s.Float32(); err != nil {
				t.Fatal(err)
			}
		}
		loop, w, out := s.NewLoop(), &planTwin{Artifact: a}, make([]float64, len(a.Controls))
		for step := range 8 {
			state, proposed := g.inside(a)
			w.readings = append(w.readings, state)
			if status := loop.Preview(state, proposed, out); step >= 3 {
				seen[status]++
				w.judge(t, g, fmt.Sprintf("seed %d, step %d: %v %v for %v", seed, step, status, out, proposed), status, proposed, out)
			}
			loop.Observe(state, proposed)
			w.applied = append(w.applied, proposed)
		}
	}
	if seen[shield.Passed] < trials(50) || seen[shield.Projected] < trials(50) || seen[shield.Recovering] < trials(20) {
		t.Errorf("the draws are lopsided: %v", seen)
	}
}

func (w *planTwin) judge(t *testing.T, g generator, what string, status shield.Status, proposed, out []float64) {
	last, target := w.applied[len(w.applied)-1], slices.Clone(proposed)
	inReach := func(u []float64) {
		for d, c := range w.Controls {
			if c.MaxStep > 0 {
				u[d] = min(max(u[d], last[d]-c.MaxStep), last[d]+c.MaxStep)
			}
		}
	}
	distance := func(u []float64) (sum float64) {
		for d, c := range w.Controls {
			sum += c.Weight * (u[d] - target[d]) * (u[d] - target[d]) / ((c.Max - c.Min) * (c.Max - c.Min))
		}
		return math.Sqrt(sum)
	}
	inReach(target)
	covered := status == shield.Passed || status == shield.Projected
	if covered && !w.permits(out, -1e-12) {
		t.Errorf("%s: no plan permits that", what)
	}
	if status != shield.Passed && slices.Equal(target, proposed) && w.permits(proposed, 1e-4) {
		t.Errorf("%s: a plan permits the proposal", what)
	}
	mixed := len(out) == 2 && (w.Controls[0].Values != nil || w.Controls[1].Values != nil)
	for range 25 {
		_, u := g.inside(w.Artifact)
		// Beside another control, only the values next to the nearest point are tried.
		if inReach(u); !mixed && (!covered || distance(u) < distance(out)-2e-3) && w.permits(u, 1e-4) {
			t.Errorf("%s: %v is permitted, and nearer", what, u)
		}
	}
}

// onePlan returns a shield for level' = level + u. Its one plan has the offset 0 and
// applies -level/2. Its one row permits a next level from -0.5 to 0.5.
func onePlan(change func(*artifact.Artifact)) *artifact.Artifact {
	usual := [][2]float64{{-4, 4}}
	a := &artifact.Artifact{
		Name: "tank", Method: "predictive", Guarantee: artifact.Guarantee{Horizon: 1},
		States:   []artifact.Axis{{Name: "level", Min: -4, Max: 4}},
		Controls: []artifact.Control{{Axis: artifact.Axis{Name: "u", Min: -1, Max: 1}, Weight: 1, Fallback: 0.25}},
		Plans: &artifact.Plans{
			Model: artifact.LinearModel{
				Order: 2, Centre: []float64{0, 0}, Span: []float64{6, 1.5}, Jump: []float64{3},
				Next: [][]float64{{1, 0, 1, 0}}, Before: [][]float64{{0, 0}},
			},
			Limits: []artifact.Limit{{Lo: -4, Hi: 4}},
			Gains: []artifact.Gain{{
				Feedback: [][]float64{{-0.5, 0}}, Home: []float64{0}, Spread: []float64{1e-20}, Slop: []float64{1e-4},
				Below: []float64{0}, Above: []float64{0}, Rows: []artifact.Row{{Lo: -0.5, Hi: 0.5, Weights: []float32{1, 0, 1, 0}}},
			}},
			Watches: []artifact.Watch{{Decay: 0.5, Lo: -1, Hi: 1}},
			Figures: artifact.PlanFigures{Holdable: usual, Usual: usual, Rests: [][]float64{{0, 0}}},
		},
	}
	change(a)
	return a
}

func TestPlansStepByStep(t *testing.T) {
	type step struct {
		level, proposed, out float64
		status               shield.Status
	}
	nan, same := math.NaN(), func(*artifact.Artifact) {}
	for name, c := range map[string]struct {
		change  func(*artifact.Artifact)
		steps   []step
		doubted bool
	}{
		"passes, projects and replaces": {same, []step{{0, 0.25, 0.25, shield.Passed}, {0.25, 1, 0.25, shield.Projected}, {0.5, nan, 0, shield.Replaced}}, false},
		"follows its plan where nothing is permitted": {same, []step{
			{0, 0, 0, shield.Passed}, {1.75, 1, -0.875, shield.Projected}, {1.625, 1, -0.8125, shield.Projected}, {1, -1, -1, shield.Passed},
		}, true},
		"has no plan to follow at first":     {same, []step{{1.75, 1, -1, shield.Recovering}}, false},
		"gives up a plan that is off limits": {same, []step{{0, 0, 0, shield.Passed}, {2.5, 1, -1, shield.Recovering}, {1.75, 1, -1, shield.Recovering}}, true},
		"leads back from outside":            {same, []step{{5, 1, -1, shield.Outside}, {-1e300, -1, 1, shield.Outside}}, true},
		"does not commit after a jump": {func(a *artifact.Artifact) { a.Plans.Model.Jump[0] = 0.5 }, []step{
			{0, 0, 0, shield.Passed}, {0.75, -1, -0.375, shield.Projected}, {0.5, -1, -1, shield.Passed},
		}, false},
		"warms up, and again after NaN": {func(a *artifact.Artifact) { a.Plans.Model.Warmup = 1 }, []step{
			{nan, 0, 0.25, shield.Invalid}, {0, 1, 0.5, shield.Starting}, {0.5, -0.5, -0.5, shield.Passed},
			{nan, 0, 0.25, shield.Invalid}, {0.25, 0, 0, shield.Starting}, {0.25, 0, 0, shield.Passed},
		}, false},
		"carries its rounding forward": {func(a *artifact.Artifact) {
			a.Controls[0].Values, a.Controls[0].Cells, a.Controls[0].Fallback = []float64{-1, 0, 1}, 3, 0
		}, []step{
			{0, 0, 0, shield.Passed}, {1.52, 1, -1, shield.Projected}, {1.52, 1, -1, shield.Projected}, {1.52, 1, 0, shield.Projected}, {1.52, 1, -1, shield.Projected},
		}, true},
		"sums small misses": {same, []step{{0, -0.4, -0.4, shield.Passed}, {0.3, -0.7, -0.7, shield.Passed}, {0.3, 0, 0, shield.Passed}}, true},
	} {
		loop, out := load(t, onePlan(c.change)).NewLoop(), []float64{0}
		for i, s := range c.steps {
			if status := loop.Step([]float64{s.level}, []float64{s.proposed}, out); status != s.status || math.Abs(out[0]-s.out) > 1e-6 {
				t.Errorf("%s, step %d: got %v %v, want %v %v", name, i, status, out[0], s.status, s.out)
			}
		}
		if loop.Doubted() != c.doubted {
			t.Errorf("%s: Doubted is %v", name, loop.Doubted())
		}
		if loop.Reset(); loop.Doubted() {
			t.Errorf("%s: Reset leaves the doubt", name)
		}
	}
}

func TestAnObservedControlBeyondItsRangeLeavesAGap(t *testing.T) {
	s := load(t, onePlan(func(a *artifact.Artifact) { a.Plans.Model.Warmup = 1 }))
	for applied, want := range map[float64]shield.Status{1: shield.Passed, 1.25: shield.Starting} {
		loop := s.NewLoop()
		loop.Observe([]float64{-1}, []float64{applied})
		if status := loop.Step([]float64{0}, []float64{0}, []float64{0}); status != want {
			t.Errorf("after %v: got %v, want %v", applied, status, want)
		}
	}
}

// Under max_step, a model from formulas remembers a control but has no warm-up.
func TestAGapLastsUntilItLeavesTheHistory(t *testing.T) {
	loop := load(t, onePlan(func(a *artifact.Artifact) {
		a.Plans.Model.Order, a.Plans.Model.Memory, a.Controls[0].MaxStep = 1, 1, 0.5
	})).NewLoop()
	loop.Observe([]float64{0}, []float64{math.NaN()})
	for i, want := range []shield.Status{shield.Starting, shield.Passed} {
		if status := loop.Step([]float64{0}, []float64{0}, []float64{0}); status != want {
			t.Errorf("step %d: got %v, want %v", i, status, want)
		}
	}
}

func TestPlansAreCopied(t *testing.T) {
	for seed := range 20 {
		a := newGenerator(seed).predictive()
		s := load(t, a)
		p := s.Plans()
		p.Model.Next[0][0], p.Model.Centre[0], p.Model.Jump[0], p.Figures.Rests[0][0] = 99, 99, 99, 99
		clear(p.Limits[len(p.Limits)-1].Normal)
		if a.Plans.Gains = nil; fmt.Sprint(s.Plans()) != fmt.Sprint(a.Plans) {
			t.Errorf("seed %d: got %v, want %v", seed, s.Plans(), a.Plans)
		}
	}
}

func TestFloat32NeedsRoomInTheMargins(t *testing.T) {
	for _, change := range []func(*artifact.Artifact){
		func(a *artifact.Artifact) { a.Plans.Gains[0].Slop[0] = 1e-12 },
		func(a *artifact.Artifact) { a.Plans.Model.Span[0] = 1e20 },
		func(a *artifact.Artifact) {
			a.Controls[0].Values, a.Controls[0].Cells, a.Controls[0].Fallback = []float64{-1, 0.1, 1}, 3, 1
		},
	} {
		if _, err := load(t, onePlan(change)).Float32(); err == nil {
			t.Errorf("%+v has a float32 form", onePlan(change))
		}
	}
	s, err := load(t, onePlan(func(*artifact.Artifact) {})).Float32()
	if err != nil {
		t.Fatal(err)
	}
	for _, u := range []float64{0.1, 0.9} {
		out := []float64{0}
		status := s.NewLoop().Step([]float64{0.3}, []float64{u}, out)
		if float64(float32(out[0])) != out[0] || out[0] > 0.2 || out[0] < min(u, 0.2)-1e-4 || (status == shield.Passed) != (u < 0.2) {
			t.Errorf("for %v: %v %v", u, status, out)
		}
	}
}

// A row that the control all but cannot move sends the search beyond every float64.
func TestAnOverflowPermitsNothing(t *testing.T) {
	a := onePlan(func(a *artifact.Artifact) {
		a.Controls[0].Min, a.Controls[0].Max, a.Controls[0].Fallback = -1e-90, 1e-90, 0
		a.Plans.Limits[0].Hi, a.Plans.Gains[0].Rows[0].Weights[2] = 1e30, 1e-40
	})
	out := []float64{1}
	if status := load(t, a).NewLoop().Step([]float64{1}, []float64{0}, out); status != shield.Recovering || math.Abs(out[0]) > 1e-90 {
		t.Errorf("got %v %v", status, out)
	}
}
