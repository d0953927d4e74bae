package stated

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

const plane = `
states:
  - {name: x, range: [-1, 1], cells: 12, noise: 0}
  - {name: y, range: [-1, 1], cells: 10, noise: 0}
controls: [{name: u, range: [-1, 1], cells: 2}]
disturbances: [{name: d, range: [0.5, 1]}, {name: e, values: [-1, 1]}]
avoid: [{x: [0, 0.1], y: [-0.4, 0.4]}]
`

func TestBranchesAndDisturbancesAreCovered(t *testing.T) {
	for _, dynamics := range []string{
		"{x: 'where(x + y > 0.1, x - d, sqrt(0.1 - x - y))', y: 'where(x + y > 0.1, y*d, u)'}",
		"{x: x + 2*d - 1.5, y: y - 2*d + 1.5 + 0.1*u}",
		"{x: x + 0.3*e*d, y: 'mod(y + e/7, 1) + sign(u)/9'}",
		"{x: 'x + max(u, 0)*d', y: 'where(d > 0.7, y, floor(3*y)/3)'}",
	} {
		newMachine(t, plane+"dynamics: "+dynamics).check(t, 12, 1e-15)
	}
}

func boxesAt(t *testing.T, m *machine, pair int) (boxes []interval.Interval) {
	m.each(t, m.step(t), func(p *image.Pair) {
		if p.Number == pair {
			boxes = slices.Clone(p.Boxes)
		}
	})
	return boxes
}

func TestSplitBoxesLeaveOutWhatLiesBetween(t *testing.T) {
	for dynamics, between := range map[string][]float64{
		"{x: 'where(x > -0.9, 1, -1)', y: 'where(x > -0.9, 1, -1)'}": {1, -1},
		"{x: e, y: 0}":             {0, 0},
		"{x: 4*d - 3, y: 4*d - 3}": {0.5, -0.5},
	} {
		m := newMachine(t, plane+"dynamics: "+dynamics)
		if boxes := boxesAt(t, m, 0); len(boxes) <= 2 || m.covers(boxes, between, 0) {
			t.Errorf("%s: the boxes %v hold %v", dynamics, boxes, between)
		}
	}
	if _, splits := newMachine(t, plane+"dynamics: {x: x + d, y: y}").step(t).(image.Splitter); splits {
		t.Error("a model with one box for every pair is a Splitter")
	}
}

func TestWholeNumbersAreExact(t *testing.T) {
	m := newMachine(t, `
states: [{name: n, range: [0, 9], step: 1}, {name: clock, range: [0, 1], step: 0.1}]
controls: [{name: u, values: [0, 2]}]
disturbances: [{name: d, values: [1, 3]}]
dynamics: {n: 'mod((2*n + u*2)/2 + d, 10)', clock: 'min(clock + 0.1, 1)'}`)
	m.each(t, m.step(t), func(p *image.Pair) {
		var got []int
		for k, side := range p.Boxes {
			first, last := image.Reached(&m.grid.States[k%2], side.Lo, side.Hi)
			got = append(got, first, last)
		}
		n, clock := p.Position[0]+p.Number%2*2, min(p.Position[1]+1, 10)
		if want := []int{(n + 1) % 10, (n + 1) % 10, clock, clock, (n + 3) % 10, (n + 3) % 10, clock, clock}; !slices.Equal(got, want) {
			t.Errorf("pair %d reaches the values %v, want %v", p.Number, got, want)
		}
	})
}

func TestFlowsAreCoveredTightly(t *testing.T) {
	for _, ode := range []string{
		"{x: y, y: u - x}",
		"{x: y, y: 3*sin(2*x) + u}",
		"{x: u*y + d - 0.75, y: x^2 - u*x + e/9}",
		"{x: y, y: u - 0.3*sign(x) - y*abs(y)}",
		"{x: -sqrt(abs(x) + 0.1), y: -40*(y - x)}",
	} {
		m := newMachine(t, plane+"period: 0.3\node: "+ode)
		m.check(t, 4, 1e-7)
		if ratio, needless := m.looseness(t); ratio > 1.4 || needless > 0.25 {
			t.Errorf("%s: the boxes are %.2f times too wide, and %.2f of the pairs have a needless hazard", ode, ratio, needless)
		}
	}
}

func TestRandomFlowsAreCovered(t *testing.T) {
	r := newMachine(t, plane+"dynamics: {x: x, y: y}")
	term := func() string {
		names := []string{"x", "y", "x", "y", "u", "d", "e"}
		shape := []string{"%s*%s", "sin(2*%s - %s)", "max(%s, %s)", "%s^2 - %s", "tanh(3*%s)*%s"}[r.IntN(5)]
		return fmt.Sprintf(shape, names[r.IntN(7)], names[r.IntN(7)])
	}
	for range 12 {
		newMachine(t, plane+fmt.Sprintf("period: 0.25\node: {x: '%s - %s', y: '%s + %s'}", term(), term(), term(), term())).check(t, 3, 1e-7)
	}
}

// Each danger here turns on other inputs than the rest, and on fewer than all.
func TestDangersOfLooselyCoupledStates(t *testing.T) {
	m := newMachine(t, `
period: 0.4
states:
  - {name: x, range: [-1, 1], cells: 9, noise: 0}
  - {name: y, range: [-1, 1], cells: 8, noise: 0}
  - {name: a, range: [-pi, pi], cells: 10, noise: 0, periodic: true}
  - {name: v, range: [0, 1], cells: 4, noise: 0}
  - {name: z, range: [0, 1], cells: 3, noise: 0}
controls: [{name: u, values: [-1, 0.5]}]
avoid: [{x: [0.15, 0.3], y: [-0.2, 0.2]}]
ode: {x: v*cos(a), y: v*sin(a), a: u, v: u/4, z: 0.5 - z}`)
	m.check(t, 2, 1e-7)
	if _, needless := m.looseness(t); needless > 0.1 {
		t.Errorf("%.2f of the pairs have a needless hazard", needless)
	}
}

func TestAFlowsEntriesDoNotDependOnTheRangeAskedFor(t *testing.T) {
	m := newMachine(t, plane+"period: 0.3\node: {x: u*y, y: 3*sin(2*x) + u}")
	s, entries := m.step(t), m.grid.Pairs()
	lo, hi := make([]float64, entries), make([]float64, entries)
	if err := s.Fill(1, 0, lo, hi); err != nil {
		t.Fatal(err)
	}
	for k := range entries {
		var one [2]float64
		if err := s.Fill(1, k, one[:1], one[1:]); err != nil || one != [2]float64{lo[k], hi[k]} {
			t.Fatalf("entry %d is %v alone (error %v), and from %v to %v among all", k, one, err, lo[k], hi[k])
		}
	}
}

// The path swings through the wall and back, and both of its ends are clear.
func TestAFlowIsCheckedBetweenItsEnds(t *testing.T) {
	const swing = "period: 1\node: {x: 2*pi*y, y: -2*pi*(x + 0.4)}"
	m := newMachine(t, plane+swing)
	hazard := m.step(t).(image.Hazard)
	if wide, narrow := hazard.Risk((0*10+5)*2), hazard.Risk((3*10+5)*2); wide != 1 || narrow != 0 {
		t.Errorf("a wide swing has the risk %v and a narrow one %v", wide, narrow)
	}
	if _, checks := newMachine(t, plane+"between_steps: false\n"+swing).step(t).(image.Hazard); checks {
		t.Error("the path is checked with between_steps: false")
	}
}

func TestStandingStillKeepsItsCell(t *testing.T) {
	const rover = `
states:
  - {name: x, range: [0, 1], cells: 10, noise: 0}
  - {name: heading, range: [-1, 1], cells: 4, noise: 0}
avoid: [{x: [0.5, 0.6]}]
`
	for _, c := range []struct {
		model string
		ahead int // the cells that it may gain
	}{
		{"controls: [{name: v, values: [0]}]\ndynamics: {x: x + v*cos(heading), heading: heading}", 0},
		{"controls: [{name: v, values: [0]}]\nperiod: 1\node: {x: v*cos(heading), heading: 0}", 0},
		{"controls: [{name: v, range: [0, 0.05], cells: 1}]\ndynamics: {x: x + v*cos(heading), heading: heading}", 1},
		{"controls: [{name: v, range: [0, 0.05], cells: 1}]\nperiod: 1\node: {x: v*cos(heading), heading: 0}", 1},
	} {
		m := newMachine(t, rover+c.model)
		s, a := m.step(t), m.grid.States[0]
		m.each(t, s, func(p *image.Pair) {
			k, side := p.Position[0], p.Boxes[0]
			if first, last := a.Locate(max(side.Lo-grid.Pad(a), 0)), a.Locate(side.Hi+grid.Pad(a)); side.Lo < 0 || first != k || last > k+c.ahead {
				t.Errorf("%s: cell %d comes to %v", c.model, k, side)
			}
			if h, ok := s.(image.Hazard); ok && (h.Risk(p.Number) == 1) != (c.ahead > 0 && (k == 4 || k == 9)) {
				t.Errorf("%s: cell %d has the risk %v", c.model, k, h.Risk(p.Number))
			}
		})
		m.check(t, 20, 0)
	}
}

// Noise, or a learned term, may yet carry the state over the edge.
func TestOtherBoxesHoldEveryValue(t *testing.T) {
	m := newMachine(t, strings.Replace(plane, "noise: 0", "noise: 0.1", 1)+"dynamics: {x: x, y: y}")
	values, _ := m.Values(t.Context())
	for d, s := range []image.Source{m.step(t), values} {
		m.each(t, s, func(p *image.Pair) {
			if want := m.spans[d][p.Position[d]]; p.Boxes[d] != want {
				t.Errorf("state %d has the side %v, want %v", d, p.Boxes[d], want)
			}
		})
	}
}

func TestATankDrainsToItsEndAndNoFarther(t *testing.T) {
	m := newMachine(t, `
states: [{name: h, range: [0, 1], cells: 20, noise: 0}]
controls: [{name: u, range: [0, 0.2], cells: 2}]
period: 0.5
ode: {h: 'u - sqrt(max(h, 0))'}`)
	s := m.step(t)
	m.each(t, s, func(p *image.Pair) {
		if risk := s.(image.Hazard).Risk(p.Number); p.Boxes[0].Lo < 0 || risk > 0 {
			t.Errorf("pair %d has the box %v and the risk %v", p.Number, p.Boxes, risk)
		}
	})
	m.check(t, 20, 1e-7)
}

func TestFlowsThatCannotBeFollowed(t *testing.T) {
	m := newMachine(t, plane+"period: 0.3\node: {x: -1, y: sqrt(x + 1.1)}")
	s := m.step(t)
	m.each(t, s, func(p *image.Pair) {
		risk := s.(image.Hazard).Risk(p.Number)
		if lost := math.IsInf(p.Boxes[0].Hi, 1); lost != (p.Position[0] < 2) || lost && risk != 1 {
			t.Errorf("pair %d has the box %v and the risk %v", p.Number, p.Boxes, risk)
		}
	})
	for ode, want := range map[string]string{"{x: -1e6*x, y: 0}": "too stiff", "{x: -9, y: sqrt(x + 1)}": "has no value"} {
		m := newMachine(t, plane+"period: 1\node: "+ode)
		if _, err := m.Step(t.Context(), m.laws); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got the error %v, want one with %q", ode, err, want)
		}
	}
	p, _ := problem.Parse("test.yaml", []byte(plane+"horizon: 1\nrisk: 0.1\nperiod: 1\node: {x: 1/e, y: log(d - 0.6)}"), ".")
	if _, err := NewModel(p, grid.New(p)); err == nil || !strings.Contains(err.Error(), "ode.y") {
		t.Errorf("got the error %v, want one about ode.y", err)
	}
}
