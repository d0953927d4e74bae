package affine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	twoStates = `
states:
  - {name: x, range: [-1, 1], noise: 0}
  - {name: v, range: [0, 2], noise: 0}
controls: [{name: u, values: [-1, 1]}]
disturbances: [{name: d, range: [0, 0.2]}]
`
	attitude = `
period: 0.01
states:
  - {name: vx, range: [-0.5, 0.5], noise: 0}
  - {name: vz, range: [-0.5, 0.5], noise: 0}
  - {name: roll, range: [-0.12, 0.12], noise: 0}
  - {name: pitch, range: [-0.12, 0.12], noise: 0}
  - {name: yaw, range: [-0.1, 0.1], noise: 0}
  - {name: q, range: [-0.6, 0.6], noise: 0}
  - {name: r, range: [-0.5, 0.5], noise: 0}
controls:
  - {name: thrust, range: [8.61, 11.01]}
  - {name: torque, range: [-30, 30]}
define: {turn: q*sin(roll) + r*cos(roll)}
ode:
  vx: thrust*(cos(roll)*sin(pitch)*cos(yaw) + sin(roll)*sin(yaw))
  vz: thrust*cos(roll)*cos(pitch) - 9.81
  roll: turn*tan(pitch)
  pitch: q*cos(roll) - r*sin(roll)
  yaw: turn/cos(pitch)
  q: torque + 0.8*r^2
  r: 0
`
)

func newModel(tb testing.TB, yaml string) *Model {
	tb.Helper()
	p, err := problem.Parse("test.yaml", []byte("method: predictive\nhorizon: 10\nrisk: 0.01\n"+yaml), ".")
	if err != nil {
		tb.Fatal(err)
	}
	m, err := New(p)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// sample returns, by state, the largest miss of a fit and the farthest that a path
// strays, on runs from the box's corners, faces and inside.
func sample(t *testing.T, m *Model, fit Map) (miss, stray []float64) {
	motion, err := m.problem.ModelMotion()
	if err != nil {
		t.Fatal(err)
	}
	r, n, inputs := rand.New(rand.NewPCG(1, 2)), m.layout.States, m.layout.States+m.layout.Controls
	miss, stray = make([]float64, n), make([]float64, n)
	for range 3000 {
		z := make([]float64, len(m.inputs))
		for v, a := range m.inputs {
			z[v] = a.Min + (a.Max-a.Min)*[]float64{0, 0, 1, 1, 0.5, r.Float64()}[r.IntN(6)]
		}
		half, next := make([]float64, n), make([]float64, n)
		if motion.Continuous() {
			motion.Flow(z[:n], z[n:inputs], z[inputs:], m.problem.Period/2, half)
			for v, a := range m.inputs[inputs:] {
				z[inputs+v] = []float64{a.Min, a.Max}[r.IntN(2)]
			}
			motion.Flow(half, z[n:inputs], z[inputs:], m.problem.Period/2, next)
		} else {
			motion.Step(z[:n], z[n:inputs], z[inputs:], next)
		}
		for i := range n {
			miss[i] = max(miss[i], math.Abs(next[i]-floats.Dot(fit.A[i], z[:n])-floats.Dot(fit.B[i], z[n:inputs])-fit.C[i]))
			if motion.Continuous() {
				stray[i] = max(stray[i], math.Abs(half[i]-(z[i]+next[i])/2))
			}
		}
	}
	return miss, stray
}

func TestRemaindersHoldAndAreTight(t *testing.T) {
	for yaml, allowed := range map[string]float64{
		attitude: 1.15,
		twoStates + "dynamics: {x: 'x + 0.1*v/(2 + sin(x))', v: 'where(x > 0, sqrt(x), 0) + u*v*d'}": 1.03,
		twoStates + "period: 0.02\node: {x: v - d, v: 9*sin(x) - abs(v - 1) + u*cos(x)}":             1.15,
	} {
		m := newModel(t, yaml)
		fit, remainder, err := m.Fit(m.Box())
		if err != nil {
			t.Fatal(err)
		}
		again, _ := m.Remainder(m.Box(), fit)
		bent, _ := m.Stray(m.Box())
		miss, stray := sample(t, m, fit)
		for i, r := range remainder {
			if miss[i] > again[i] || again[i] > r/1.009 || r > allowed*miss[i]+1e-12 || stray[i] > bent[i] {
				t.Errorf("%s: the remainder is %v, or %v again, and runs miss by %v; they stray by %v, of %v", m.inputs[i].Name, r, again[i], miss[i], stray[i], bent[i])
			}
		}
		fit.A[0][1] += 0.01
		fit.C[0] -= 0.02
		other, _ := m.Remainder(m.Box(), fit)
		if miss, _ = sample(t, m, fit); miss[0] > other[0] {
			t.Errorf("another map misses by %v, beyond its remainder of %v", miss[0], other[0])
		}
	}
}

func TestFitsAreNearTheBest(t *testing.T) {
	for text, best := range map[string]float64{"x^2": 0.5, "x^3": 0.25, "x*v": 1, "exp(x)": 0.27880, "abs(x) + v^2 + d": 1.1} {
		m := newModel(t, twoStates+"dynamics: {v: v, x: "+text+"}")
		if _, r, err := m.Fit(m.Box()); err != nil || r[0] < best || r[0] > 1.03*best {
			t.Errorf("%s has the remainder %v (%v), and the best is %v", text, r, err, best)
		}
	}
}

func TestALinearFlowIsExact(t *testing.T) {
	m := newModel(t, twoStates+"period: 0.001\node: {x: v, v: u - 2*v}")
	box, decay := m.Box(), math.Exp(-0.002)
	for _, allowed := range []float64{1e-12, 1e-7} {
		fit, r, err := m.Fit(box)
		if err != nil || max(r[0], r[1]) > allowed || fit.A[0][0] != 1 || math.Abs(fit.A[1][1]-decay) > 1e-13 || math.Abs(fit.B[1][0]-(1-decay)/2) > 1e-13 {
			t.Errorf("over %v the fit is %v, with the remainder %v (%v)", box, fit, r, err)
		}
		box[0].Hi = math.Inf(1)
	}
}

func TestErrorsNameTheFormula(t *testing.T) {
	for text, want := range map[string]string{
		"dynamics: {x: x, v: 1/x}":             "dynamics.v: it may have no value within the ranges: a divisor",
		"dynamics: {x: sin(v), v: v}":          "dynamics.x: it is not linear in v",
		"period: 1\node: {x: 9*x^2, v: 0}":     "ode: the flow is too stiff, or grows too fast",
		"period: 1\node: {x: sqrt(x+1), v: 0}": "guard it",
	} {
		m := newModel(t, twoStates+text)
		box := m.Box()
		box[1].Hi = math.Inf(1)
		if _, _, err := m.Fit(box); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got the error %v, want one with %q", text, err, want)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	m := newModel(b, attitude)
	for b.Loop() {
		if _, _, err := m.Fit(m.Box()); err != nil {
			b.Fatal(err)
		}
	}
}

// The extremes of these residuals lie inside the box, and off its centre.
func TestRandomRemaindersHoldOnADenseLattice(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	mix := func() string {
		return fmt.Sprintf("(%.2f*x + %.2f*v + %.2f*u + %.2f)", 3*r.Float64()-1.5, 3*r.Float64()-1.5, r.Float64(), r.NormFloat64())
	}
	for trial := range 24 {
		text := fmt.Sprintf([]string{"sin%s*cos%s", "exp(-%s^2)*%s", "%s/(1 + %s^2)"}[trial%3], mix(), mix())
		m := newModel(t, twoStates+"dynamics: {v: v, x: "+text+"}")
		fit, _, err := m.Fit(m.Box())
		if err != nil {
			t.Fatal(err)
		}
		remainder, _ := m.Remainder(m.Box(), fit)
		const side = 21
		f, miss := m.formulas[0].At, 0.0
		for k := range side * side * side {
			z := []float64{float64(k%side)/10 - 1, float64(k/side%side) / 10, float64(k/side/side)/10 - 1}
			miss = max(miss, math.Abs(f(z...)-floats.Dot(fit.A[0], z[:2])-fit.B[0][0]*z[2]-fit.C[0]))
		}
		if miss > remainder[0] || remainder[0] > 1.1*miss {
			t.Errorf("%s: the remainder is %v, and the lattice is missed by %v", text, remainder[0], miss)
		}
	}
}

// Box returns the ranges of the states and the controls. That of a discrete axis
// runs from its first value to its last.
func (m *Model) Box() []interval.Interval {
	box := make([]interval.Interval, m.layout.States+m.layout.Controls)
	for v := range box {
		box[v] = interval.Interval{Lo: m.inputs[v].Min, Hi: m.inputs[v].Max}
	}
	return box
}
