package stated

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A machine runs a problem point by point, as the truth for its boxes.
type machine struct {
	*Model
	*rand.Rand
	motion *problem.Motion
	laws   []noise.Law
}

func newMachine(tb testing.TB, yaml string) *machine {
	tb.Helper()
	p, err := problem.Parse("test.yaml", []byte("horizon: 10\nrisk: 1e-3\n"+yaml), ".")
	if err != nil {
		tb.Fatal(err)
	}
	m := &machine{Rand: rand.New(rand.NewPCG(1, 2))}
	if m.Model, err = NewModel(p, grid.New(p)); err != nil {
		tb.Fatal(err)
	}
	if m.motion, err = p.ModelMotion(); err != nil {
		tb.Fatal(err)
	}
	for _, s := range p.States {
		m.laws = append(m.laws, noise.New(s.Noise.SD, s.Noise.Bound))
	}
	return m
}

func (m *machine) step(tb testing.TB) image.Source {
	tb.Helper()
	s, err := m.Step(tb.Context(), m.laws)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// each visits the pairs of the safe cells.
func (m *machine) each(tb testing.TB, s image.Source, f func(*image.Pair)) {
	tb.Helper()
	r, err := image.NewReader(tb.Context(), m.grid, s)
	if err == nil {
		err = r.Visit(0, m.grid.Pairs(), func(p *image.Pair) bool { f(p); return true })
	}
	if err != nil {
		tb.Fatal(err)
	}
}

// draw returns a point of a cell, often on an edge.
func (m *machine) draw(a artifact.Axis, cell int) float64 {
	lo, hi := a.Bounds(cell)
	for {
		if x := []float64{lo, hi, math.Nextafter(hi, lo), lo + (hi-lo)*m.Float64()}[m.IntN(4)]; a.Locate(x) == cell {
			return x
		}
	}
}

func (m *machine) start(pair int) (state, control []float64) {
	at, inputs := make([]int, m.inputs()), make([]float64, m.inputs())
	grid.Split(m.grid.Inputs[:m.inputs()], pair, at)
	for d, k := range at {
		inputs[d] = m.draw(m.grid.Inputs[d], k)
	}
	return inputs[:len(m.laws)], inputs[len(m.laws):]
}

// advance takes a step without noise, and reports whether the path of a flow was
// unsafe. The disturbances may switch along it.
func (m *machine) advance(state, control []float64) (unsafe bool) {
	const parts = 6
	disturbance, switches := make([]float64, len(m.grid.Disturbances)), m.IntN(2) == 0
	for part := range parts {
		for d, a := range m.grid.Disturbances {
			if part == 0 || switches {
				disturbance[d] = m.draw(a, m.IntN(a.Cells))
			}
		}
		if !m.motion.Continuous() {
			m.motion.Step(state, control, disturbance, state)
			break
		}
		m.motion.Flow(state, control, disturbance, m.problem.Period/parts, state)
		unsafe = unsafe || m.problem.SafeBetweenSteps() && m.unsafe(state)
	}
	return unsafe
}

func (m *machine) unsafe(state []float64) bool {
	cell := 0
	for d, a := range m.grid.States {
		x := axes.Wrap(&a, state[d])
		if x < a.Min-1e-9 && a.Low == artifact.Unsafe || x > a.Max+1e-9 && a.High == artifact.Unsafe {
			return true
		}
		cell = cell*a.Cells + a.Locate(min(max(x, a.Min), a.Max))
	}
	return m.grid.Avoided[cell]
}

// covers reports whether one of the boxes stands for a state. Without noise, a
// side need only reach the cell that is picked.
func (m *machine) covers(boxes []interval.Interval, state []float64, slack float64) bool {
	for box := range slices.Chunk(boxes, len(state)) {
		all := true
		for d, a := range m.grid.States {
			picked := func(x float64) float64 {
				if !m.laws[d].None() || x < a.Min || x > a.Max {
					return x
				}
				lo, hi := a.Bounds(a.Locate(x))
				return (lo + hi) / 2
			}
			all = all && picked(box[d].Lo) <= picked(state[d]+slack) && picked(state[d]-slack) <= picked(box[d].Hi)
		}
		if all {
			return true
		}
	}
	return false
}

// check runs every pair a few times against its boxes and its hazard.
func (m *machine) check(t *testing.T, runs int, slack float64) {
	t.Helper()
	s := m.step(t)
	hazard, _ := s.(image.Hazard)
	m.each(t, s, func(p *image.Pair) {
		for range runs {
			state, control := m.start(p.Number)
			from := slices.Clone(state)
			if m.advance(state, control) && hazard.Risk(p.Number) != 1 {
				t.Fatalf("the path from %v under %v is unsafe, and its risk is %v", from, control, hazard.Risk(p.Number))
			}
			if !math.IsNaN(state[0]) && !m.covers(p.Boxes, state, slack) {
				t.Fatalf("%v under %v comes to %v, outside %v", from, control, state, p.Boxes)
			}
		}
	})
}

// looseness runs some pairs many times. It returns the width of their boxes over
// that of the runs, and the share of them with a hazard that no run came to.
func (m *machine) looseness(t *testing.T) (ratio, needless float64) {
	s := m.step(t)
	var boxes, runs, pairs float64
	m.each(t, s, func(p *image.Pair) {
		if p.Number%11 != 0 {
			return
		}
		met, hull := false, slices.Repeat([]interval.Interval{{Lo: math.Inf(1), Hi: math.Inf(-1)}}, len(m.laws))
		for range 100 {
			state, control := m.start(p.Number)
			met = m.advance(state, control) || met
			for d, x := range state {
				hull[d] = interval.Hull(hull[d], interval.Point(x))
			}
		}
		for d := range hull {
			boxes, runs = boxes+p.Boxes[d].Width(), runs+hull[d].Width()
		}
		if pairs++; !met {
			needless += s.(image.Hazard).Risk(p.Number)
		}
	})
	return boxes / runs, needless / pairs
}
