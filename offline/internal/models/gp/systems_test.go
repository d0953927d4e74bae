package gp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// The tests' systems. Each has a plant, which is the truth.
const (
	dubins = `
states:
  - {name: x, range: [0, 1], cells: 50, noise: 0.01}
  - {name: y, range: [0, 1], cells: 50, noise: 0.01}
controls:
  - {name: heading, range: [-3.141592653589793, 3.141592653589793], cells: 100, periodic: true}
plant:
  x: x + 0.2*cos(heading)
  y: y + 0.2*sin(heading)
`
	cartPole = `
states:
  - {name: x, range: [-1, 1], cells: 16, noise: 0.001}
  - {name: v, range: [-1.5, 1.5], cells: 16, noise: 0.005}
  - {name: a, range: [-0.3, 0.3], cells: 16, noise: 0.001}
  - {name: w, range: [-1.5, 1.5], cells: 16, noise: 0.005}
controls:
  - {name: u, range: [-10, 10], cells: 10}
plant:
  x: x + 0.05*v
  v: v + 0.05*(u + 0.1*sin(a)*(0.5*w^2 - 9.8*cos(a)))/(1 + 0.1*sin(a)^2)
  a: a + 0.05*w
  w: w + 0.05*(10.8*sin(a) - cos(a)*(u + 0.05*w^2*sin(a)))/(0.5*(1 + 0.1*sin(a)^2))
`
	ship = `
states:
  - {name: x, range: [-2, 2], cells: 5, noise: 0.01}
  - {name: y, range: [-2, 2], cells: 5, noise: 0.01}
  - {name: h, range: [-1, 1], cells: 5, noise: 0.01}
  - {name: p, range: [-1, 1], cells: 5, noise: 0.01}
  - {name: q, range: [-1, 1], cells: 5, noise: 0.01}
  - {name: r, range: [-1, 1], cells: 5, noise: 0.01}
controls:
  - {name: a, range: [-1, 1], cells: 3}
  - {name: b, range: [-1, 1], cells: 3}
  - {name: c, range: [-1, 1], cells: 3}
plant:
  x: x + 0.2*(p*cos(h) - q*sin(h))
  y: y + 0.2*(p*sin(h) + q*cos(h))
  h: h + 0.2*r
  p: 0.8*p + 0.2*q*r + 0.3*a
  q: 0.8*q - 0.2*p*r + 0.3*tanh(2*b)
  r: 0.7*r + 0.1*p*q - 0.05*sin(h) + 0.3*c
`
)

// twoStates is a mass with the given noise and the given formula for its speed.
func twoStates(noise, speed string) string {
	return fmt.Sprintf(`
states:
  - {name: x, range: [-1, 1], cells: 20, noise: %[1]s}
  - {name: v, range: [-1, 1], cells: 20, noise: %[1]s}
controls:
  - {name: u, range: [-1, 1], cells: 10}
plant:
  x: x + 0.1*v
  v: %[2]s
`, noise, speed)
}

func parse(t testing.TB, text string) *problem.Problem {
	t.Helper()
	p, err := problem.Parse("test.yaml", []byte("name: test\nhorizon: 10\nrisk: 0.01\n"+text), "")
	if err != nil {
		t.Fatal(err)
	}
	return p.WithDefaults()
}

func plantOf(t testing.TB, p *problem.Problem) problem.Func {
	t.Helper()
	f, err := p.PlantFunc()
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// draw returns a uniformly drawn point of the axes.
func draw(rng *rand.Rand, axes []artifact.Axis) []float64 {
	x := make([]float64, len(axes))
	for d, a := range axes {
		if x[d] = a.Min + (a.Max-a.Min)*rng.Float64(); a.Values != nil {
			x[d] = a.Values[rng.IntN(len(a.Values))]
		}
	}
	return x
}

func emptyLog(p *problem.Problem) *logs.Transitions {
	return &logs.Transitions{Inputs: make([][]float64, len(p.Inputs())), Next: make([][]float64, len(p.States))}
}

func record(data *logs.Transitions, inputs, next []float64) {
	for d, x := range inputs {
		data.Inputs[d] = append(data.Inputs[d], x)
	}
	for d, x := range next {
		data.Next[d] = append(data.Next[d], x)
	}
	data.Origins = append(data.Origins, logs.Origin{})
}

// step returns a noisy successor, wrapped as a sensor would give it.
func step(rng *rand.Rand, p *problem.Problem, f problem.Func, inputs []float64) []float64 {
	n := len(p.States)
	next := make([]float64, n)
	f(inputs[:n], inputs[n:], next)
	for d, s := range p.States {
		if next[d] += s.Noise.SD * rng.NormFloat64(); s.Noise.SD == 0 {
			next[d] += s.Noise.Bound * (2*rng.Float64() - 1)
		}
		if turn := s.Max - s.Min; s.Periodic {
			next[d] -= turn * math.Floor((next[d]-s.Min)/turn)
		}
	}
	return next
}

// uniformLog returns transitions of the plant from uniformly drawn inputs.
func uniformLog(t testing.TB, p *problem.Problem, rows int) *logs.Transitions {
	t.Helper()
	return logOf(seeded(1), p, plantOf(t, p), rows)
}

func logOf(rng *rand.Rand, p *problem.Problem, f problem.Func, rows int) *logs.Transitions {
	axes, data := p.Inputs(), emptyLog(p)
	for range rows {
		inputs := draw(rng, axes)
		record(data, inputs, step(rng, p, f, inputs))
	}
	return data
}

func mustFit(t testing.TB, p *problem.Problem, data *logs.Transitions) *Model {
	t.Helper()
	m, err := Fit(t.Context(), p, data)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func predict(m *Model, inputs []float64) (mean, halfWidth []float64) {
	n := len(m.states)
	mean, halfWidth = make([]float64, n), make([]float64, n)
	m.Predict(inputs[:n], inputs[n:], mean, halfWidth)
	return mean, halfWidth
}
