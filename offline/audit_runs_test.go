package offline_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// A trueMachine is the truth that a shield is run against, written in Go so that it
// shares nothing with the compiler. Its ranges, ends, delays, sensor errors and
// stated noise come from a problem.
type trueMachine struct {
	// f sets the next state or, if the problem has an ode, the derivative.
	f           func(x, u, d, out []float64)
	avoid, goal func(x []float64) bool

	// noise replaces the stated laws. It gets the last step's noise in w.
	noise func(rng *rand.Rand, x, w []float64)
}

// An attacker runs a shield through its Loop from the corners of its certified
// cells. It proposes controls and picks disturbances and sensor errors, mostly at
// their extremes, and keeps each choice for a random time.
type attacker struct {
	trueMachine
	p      *problem.Problem
	shield *shield.Shield
	loop   *shield.Loop
	rng    *rand.Rand

	x, next, w, errors, reading []float64
	proposed, out, applied, d   []float64
	sent                        [][]float64 // by control, the outputs that are on their way
	stages                      [5][]float64
}

func newAttacker(m trueMachine, p *problem.Problem, seed uint64) *attacker {
	a := &attacker{trueMachine: m, p: p.WithDefaults(), rng: rand.New(rand.NewPCG(seed, 9))}
	for _, v := range []*[]float64{&a.x, &a.next, &a.w, &a.errors, &a.reading, &a.stages[0], &a.stages[1], &a.stages[2], &a.stages[3], &a.stages[4]} {
		*v = make([]float64, len(p.States))
	}
	for _, v := range []*[]float64{&a.proposed, &a.out, &a.applied} {
		*v = make([]float64, len(p.Controls))
	}
	a.d, a.sent = make([]float64, len(p.Disturbances)), make([][]float64, len(p.Controls))
	return a
}

// attack returns how many of some runs are lost, and the most that the shield's
// claim makes plausible: a true claim is exceeded once in 100,000 seeds, or less.
func (m trueMachine) attack(t *testing.T, p *problem.Problem, file []byte, runs int) (lost, allowed int) {
	t.Helper()
	s, err := shield.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	if *full {
		runs *= 30
	}
	a := newAttacker(m, p, 1)
	a.shield, a.loop = s, s.NewLoop()
	for range runs {
		if !a.start() {
			t.Fatal("found no certified state")
		}
		if !a.survives() {
			lost++
		}
	}
	mean := float64(runs) * s.Guarantee().Risk
	for term, below := math.Exp(-mean), 0.0; below+term < 1-1e-5 && term > 0; term *= mean / float64(allowed) {
		below, allowed = below+term, allowed+1
	}
	if mean > 500 {
		allowed = int(mean + 4.5*math.Sqrt(mean))
	}
	t.Logf("%d of %d runs are lost; the claim of %.3g allows %d", lost, runs, s.Guarantee().Risk, allowed)
	return lost, allowed
}

// start puts the machine, after a rest, in a state whose reading is certified.
func (a *attacker) start() bool {
	for range 100_000 {
		for d, axis := range a.shield.States() {
			lo, hi := axis.Bounds(a.rng.IntN(axis.Cells))
			a.x[d] = lo + (hi-lo)*[]float64{1e-9, 1 - 1e-9, a.rng.Float64()}[a.rng.IntN(3)]
		}
		a.choose(1)
		a.rest()
		a.loop.Reset()
		for range 3 {
			a.loop.Observe(a.read(), a.applied)
		}
		if status := a.loop.Preview(a.read(), a.applied, a.out); (status == shield.Passed || status == shield.Projected) && !a.unsafe(a.x) {
			return true
		}
	}
	return false
}

func (a *attacker) rest() {
	clear(a.w)
	for d, u := range a.p.Controls {
		a.applied[d], a.sent[d] = u.Fallback, slices.Repeat([]float64{u.Fallback}, u.Delay)
	}
}

// choose changes each of the attacker's choices with some chance.
func (a *attacker) choose(chance float64) {
	for d := range a.p.Controls {
		if a.rng.Float64() < chance {
			a.proposed[d] = a.pick(&a.p.Controls[d].Axis)
		}
	}
	for d := range a.d {
		if a.rng.Float64() < chance {
			a.d[d] = a.pick(&a.p.Disturbances[d])
		}
	}
	for d := range a.errors {
		if size := a.p.States[d].Sensor; size > 0 && a.rng.Float64() < chance {
			a.errors[d] = a.pick(&artifact.Axis{Min: -size, Max: size})
		}
	}
}

func (a *attacker) pick(axis *artifact.Axis) float64 {
	if axis.Values != nil {
		return axis.Values[a.rng.IntN(len(axis.Values))]
	}
	return [...]float64{axis.Min, axis.Max, axis.Min, axis.Max, axis.Min + a.rng.Float64()*(axis.Max-axis.Min)}[a.rng.IntN(5)]
}

func (a *attacker) read() []float64 {
	for d, x := range a.x {
		a.reading[d] = x + a.errors[d]
	}
	return a.reading
}

// survives makes one run. With neither noise nor a sensor's error, a run that can
// leave the certified cells can be lost, so it counts as lost at once.
func (a *attacker) survives() bool {
	exact := a.noise == nil && a.p.Method != problem.Horizon &&
		!slices.ContainsFunc(a.p.States, func(s problem.State) bool { return s.Sensor > 0 || *s.Noise != (problem.Noise{}) })
	chance := [...]float64{0, 0.03, 0.3}[a.rng.IntN(3)]
	for range a.p.Horizon {
		if a.ended() {
			return true
		}
		status := a.loop.Step(a.read(), a.proposed, a.out)
		if status == shield.Released || exact && (status == shield.Recovering || status == shield.Outside) || !a.step(chance) {
			return false
		}
		a.choose(chance)
	}
	return true
}

// step sends out to the actuators and moves the machine. It reports whether the
// step is safe.
func (a *attacker) step(chance float64) (safe bool) {
	for d, u := range a.p.Controls {
		arrives := a.out[d]
		if queue := a.sent[d]; len(queue) > 0 {
			arrives = queue[0]
			queue[copy(queue, queue[1:])] = a.out[d]
		}
		if u.MaxStep > 0 {
			arrives = min(max(arrives, a.applied[d]-u.MaxStep*(1+1e-9)), a.applied[d]+u.MaxStep*(1+1e-9))
		}
		a.applied[d] = arrives
	}
	if safe = true; a.p.ODE != nil {
		safe = a.flow(chance)
	} else {
		a.f(a.x, a.applied, a.d, a.next)
	}
	a.drawNoise()
	for d := range a.next {
		a.next[d] += a.w[d]
	}
	a.saturate(a.next)
	a.snap(a.next)
	if a.p.ODE == nil && a.p.SafeBetweenSteps() {
		for share := 0.02; share < 1; share += 0.02 {
			for d, x := range a.x {
				a.stages[0][d] = x + share*(a.next[d]-x)
			}
			safe = safe && !a.unsafe(a.stages[0])
		}
	}
	for d := range a.x {
		if a.x[d] = a.next[d]; a.p.States[d].Periodic {
			s := &a.p.States[d]
			a.x[d] -= (s.Max - s.Min) * math.Floor((a.x[d]-s.Min)/(s.Max-s.Min))
		}
	}
	return safe && !a.unsafe(a.x)
}

// flow integrates the ode by the classical Runge-Kutta rule, under disturbances
// that switch within the step.
func (a *attacker) flow(chance float64) (safe bool) {
	parts := int(math.Ceil(a.p.Period / 0.025))
	h, slopes, at := a.p.Period/float64(parts), a.stages[:4], a.stages[4]
	copy(a.next, a.x)
	for range parts {
		for k, lead := range [...]float64{0, h / 2, h / 2, h} {
			for d, x := range a.next {
				at[d] = x + lead*slopes[max(k-1, 0)][d]
			}
			a.f(at, a.applied, a.d, slopes[k])
		}
		for d := range a.next {
			a.next[d] += h / 6 * (slopes[0][d] + 2*slopes[1][d] + 2*slopes[2][d] + slopes[3][d])
		}
		copy(at, a.next)
		if a.saturate(at); a.p.SafeBetweenSteps() && a.unsafe(at) {
			return false
		}
		for d := range a.d {
			if a.rng.Float64() < chance {
				a.d[d] = a.pick(&a.p.Disturbances[d])
			}
		}
	}
	return true
}

func (a *attacker) drawNoise() {
	if a.noise != nil {
		a.noise(a.rng, a.x, a.w)
		return
	}
	for d := range a.w {
		if law := a.p.States[d].Noise; law.SD > 0 {
			a.w[d] = law.SD * a.rng.NormFloat64()
		} else if law.Bound > 0 {
			a.w[d] = law.Bound * (2*a.rng.Float64() - 1)
		}
	}
}

func (a *attacker) saturate(x []float64) {
	for d := range x {
		if s := &a.p.States[d]; x[d] < s.Min && s.Low == artifact.Stop || x[d] > s.Max && s.High == artifact.Stop {
			x[d] = min(max(x[d], s.Min), s.Max)
		}
	}
}

// snap puts each discrete state on one of the values next to it, unless it is
// beyond them all.
func (a *attacker) snap(x []float64) {
	for d := range x {
		s := &a.p.States[d]
		if s.Values == nil || x[d] < s.Min-1e-12 || x[d] > s.Max+1e-12 {
			continue
		}
		k, _ := slices.BinarySearch(s.Values, x[d]-1e-12)
		if s.Values[k] > x[d]+1e-12 {
			k -= a.rng.IntN(2)
		}
		x[d] = s.Values[k]
	}
}

// beyond reports whether a state is past an end of some kind.
func (a *attacker) beyond(x []float64, kind artifact.End) bool {
	for d := range x {
		if s := &a.p.States[d]; !s.Periodic && (x[d] < s.Min && s.Low == kind || x[d] > s.Max && s.High == kind) {
			return true
		}
	}
	return false
}

func (a *attacker) unsafe(x []float64) bool {
	return a.beyond(x, artifact.Unsafe) || a.avoid != nil && a.avoid(x)
}

func (a *attacker) ended() bool { return a.beyond(a.x, artifact.Exit) || a.goal != nil && a.goal(a.x) }
