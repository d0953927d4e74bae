package ode

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

var layout = axes.Layout{States: 2, Controls: 1, Disturbances: 1}

func randomDerivative(r *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"x", "x", "y", "y", "u", "d", "0.7", "(-2)"}[r.IntN(8)]
	}
	shapes := []string{
		"(%s + %s)", "(%s - %s)", "(%s - %s)", "%s*%s", "sin(%s)*%s", "(cos(3*%s) - %s)", "tanh(%s - %s)", "%s/(2 + (%s)^2)",
		"max(%s, %s)", "(abs(%s) - %s)", "where(%s > 0.1, %s, 0.3)", "(exp(-(%s)^2) + %s)",
	}
	return fmt.Sprintf(shapes[r.IntN(len(shapes))], randomDerivative(r, depth-1), randomDerivative(r, r.IntN(depth)))
}

// A stage is a set after a substep.
type stage struct {
	Map
	share  float64
	domain formula.Box
	stray  [2]float64
}

func follow(l Linearizer, box *formula.Box, period float64, substeps int) (stages []stage, err error) {
	s := NewSet(layout)
	s.Start(box)
	_, err = NewMover(layout, l).Flow(s, period, substeps, func(step *Step, share float64) {
		stages = append(stages, stage{s.Map(), share, step.Domain, [2]float64(step.Stray)})
	})
	return stages, err
}

// escape runs the point integrator from a start in the box, under a disturbance
// that switches within each substep, and returns how far it leaves the stages.
func escape(r *rand.Rand, in *Integrator, box *formula.Box, period float64, stages []stage) (worst float64) {
	draw := func(x interval.Interval) float64 { return x.Lo + x.Width()*[]float64{0, 1, r.Float64()}[r.IntN(3)] }
	beyond := func(x float64, side interval.Interval) { worst = max(worst, side.Lo-x, x-side.Hi) }
	inputs := []float64{draw(box[0]), draw(box[1]), draw(box[2]), draw(box[3])}
	starts := []interval.Interval{interval.Point(inputs[0]), interval.Point(inputs[1]), interval.Point(inputs[2])}
	share, switches := 0.0, r.IntN(2) == 0
	for _, s := range stages {
		const parts = 3
		path := [parts + 1][2]float64{[2]float64(inputs)}
		for k := range parts {
			if switches {
				inputs[3] = draw(box[3])
			}
			in.AdvanceBy(period*(s.share-share)/parts, inputs, inputs, nil)
			path[k+1] = [2]float64(inputs)
		}
		for i := range 2 {
			beyond(inputs[i], s.Side(i, starts))
			beyond(inputs[i]-starts[i].Lo, s.Change(i, starts))
			for k, point := range path {
				at := float64(k) / parts
				beyond(point[i], s.domain[i])
				beyond(point[i]-path[0][i]-at*(path[parts][i]-path[0][i]), interval.Within(4*at*(1-at)*s.stray[i]))
			}
		}
		share = s.share
	}
	return worst
}

// countEscapes returns how many random equations have a run outside their enclosure.
func countEscapes(t *testing.T, trials int, change func(*formula.Linearizer) Linearizer, report func(string, ...any)) (escapes int) {
	r, followed := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		texts := []string{randomDerivative(r, 1+r.IntN(3)), randomDerivative(r, 1+r.IntN(3))}
		formulas := parse(t, texts...)
		var box formula.Box
		for v := range layout.Len() {
			box[v].Lo = 2*r.Float64() - 1
			box[v].Hi = box[v].Lo + math.Ldexp(1, -r.IntN(8))
		}
		period := math.Ldexp(1, -r.IntN(4))
		stages, err := follow(change(formula.NewLinearizer(formulas...)), &box, period, 1<<r.IntN(6))
		if err != nil || len(stages) > 64 {
			continue
		}
		followed++
		allowed := 1e-9
		if formulas[0].Compared()|formulas[1].Compared() != 0 {
			allowed = 1e-3 // the point integrator is coarse where it slides
		}
		for range 4 {
			if by := escape(r, NewIntegrator(formulas, period), &box, period, stages); by > allowed {
				report("%q from %v for %v: a run is %v outside", texts, box[:4], period, by)
				escapes++
				break
			}
		}
	}
	if followed < trials*9/10 {
		t.Errorf("only %d of %d equations were followed", followed, trials)
	}
	return escapes
}

func TestRandomFlowsAreEnclosed(t *testing.T) {
	countEscapes(t, 500, func(l *formula.Linearizer) Linearizer { return l }, t.Errorf)
}

// withoutRemainders passes off the linear part of each formula as all of it.
type withoutRemainders struct{ *formula.Linearizer }

func (l withoutRemainders) Over(box *formula.Box) ([]formula.Linear, bool) {
	forms, ok := l.Linearizer.Over(box)
	for i := range forms {
		forms[i].Rest = interval.Point(forms[i].Rest.Mid())
	}
	return forms, ok
}

func TestRandomFlowsEscapeWithoutTheRemainder(t *testing.T) {
	const trials = 60
	if n := countEscapes(t, trials, func(l *formula.Linearizer) Linearizer { return withoutRemainders{l} }, func(string, ...any) {}); n < trials/2 {
		t.Errorf("only %d of %d equations showed that the remainder was dropped", n, trials)
	}
}

func TestLinearFlowsAreTight(t *testing.T) {
	box := formula.Box{interval.Within(1), interval.Within(1), interval.Within(1), interval.Within(1)}
	starts := []interval.Interval{interval.Point(1), interval.Point(0), interval.Point(0.5)}
	for _, c := range []struct {
		dx, dy             string
		x, radius, allowed float64
	}{
		{"y", "u", 1.25, 0, 1e-12},
		{"20*y", "-20*x", math.Cos(20), 0, 1e-9}, // three turns, without wrapping
		{"-500*(x - u)", "x", 0.5, 0, 1e-12},
		{"d - x", "0", math.Exp(-1), 1 - math.Exp(-1), 2e-3},
		{"y", "d", 1, 0.5, 1e-9},
		// A disturbance that switches with the swing gets this far; a steady one gets nowhere.
		{"2*pi*y", "d - 2*pi*x", 1, 2 / math.Pi, 0.1},
	} {
		stages, err := follow(formula.NewLinearizer(parse(t, c.dx, c.dy)...), &box, 1, 16)
		if err != nil {
			t.Fatalf("%s, %s: %v", c.dx, c.dy, err)
		}
		got := stages[len(stages)-1].Side(0, starts)
		if got.Lo > c.x-c.radius || got.Hi < c.x+c.radius || got.Width()/2 > c.radius+c.allowed {
			t.Errorf("%s, %s: x is in %v, want %v ± %v", c.dx, c.dy, got, c.x, c.radius)
		}
	}
}

func TestFlowsThatCannotBeEnclosed(t *testing.T) {
	box := formula.Box{{Lo: 1, Hi: 1.1}}
	for dx, want := range map[string]error{"x^2": ErrTooFast, "-1e6*x": ErrTooFast, "-1 - sqrt(x)": ErrUndefined} {
		if _, err := follow(formula.NewLinearizer(parse(t, dx, "0")...), &box, 2, 1); !errors.Is(err, want) {
			t.Errorf("x' = %s: got the error %v, want %v", dx, err, want)
		}
	}
}

// From 0, x' = sqrt(|x|) may rest for ever, or leave at once along t²/4.
func TestEverySolutionIsEnclosed(t *testing.T) {
	stages, err := follow(formula.NewLinearizer(parse(t, "sqrt(abs(x))", "0")...), &formula.Box{{Lo: -0.1}}, 1, 4)
	if err != nil {
		t.Fatal(err)
	}
	if got := stages[len(stages)-1].Side(0, make([]interval.Interval, 3)); got.Lo > 0 || got.Hi < 0.25 {
		t.Errorf("x is in %v, which misses 0 or 0.25", got)
	}
}

// With x' = x + y and y' = y + w, the draw that is j steps old has the weight j in x.
func TestNoiseSpreadsAsItsClosedForm(t *testing.T) {
	s, m := NewSet(layout), NewMover(layout, formula.NewLinearizer(parse(t, "x + y", "y")...))
	s.Noise = NewNoise([]float64{0, 0.1}, 6)
	s.Start(new(formula.Box))
	for range 10 {
		if _, err := m.Jump(s); err != nil {
			t.Fatal(err)
		}
		s.Noise.Add()
	}
	var box formula.Box
	s.Bounds(&box)
	for i, want := range []float64{0.1 * math.Sqrt(285), 0.1 * math.Sqrt(10)} {
		if got := s.Noise.Spread[i]; got < want || got > want*(1+1e-6) || box[i].Hi < 6*want {
			t.Errorf("state %d has the spread %v and the bounds %v, want %v", i, got, box[i], want)
		}
	}
}
