package inequality

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// turnsAt checks that a claim passes with beta just above a value, and fails below it.
func turnsAt(t *testing.T, c *testClaim, beta float64, fault Fault) {
	t.Helper()
	if c.Beta = beta * (1 + 1e-5); failureOf(t, c) != nil {
		t.Errorf("fails just above %v: %v", beta, failureOf(t, c))
	}
	c.Beta = beta * (1 - 1e-9)
	if f := failureOf(t, c); f == nil || f.Fault != fault {
		t.Errorf("just below %v: %+v, want fault %d", beta, f, fault)
	}
}

func TestASuccessorBetweenTwoValuesMayBeEither(t *testing.T) {
	values := []float64{0.1, 0.2, 0.3, 0.6}
	tenth := 0.1
	for name, test := range map[string]struct {
		high   artifact.End
		lo, hi float64
		passes bool
	}{
		"on values":             {artifact.Unsafe, 0.2, 0.3, true},
		"on one but for a bit":  {artifact.Unsafe, tenth + 0.2, tenth + 0.2, true},
		"towards the lost one":  {artifact.Unsafe, 0.3, 0.300001, false},
		"below the first":       {artifact.Unsafe, 0.099999, 0.1, false},
		"far beyond a stop":     {artifact.Stop, 5, math.Inf(1), false},
		"far beyond an exit":    {artifact.Exit, 0.76, math.Inf(1), true},
		"still read as the end": {artifact.Exit, 0.74, 5, false},
	} {
		x := problem.State{Axis: artifact.Axis{Min: 0.1, Max: 0.6, Cells: 4, Values: values, High: test.high}, Noise: &problem.Noise{}}
		c, _ := newClaim([]problem.State{x}, []int{1}, problem.Box{{Lo: test.lo, Hi: test.hi}})
		c.Values[3] = 1
		if f := failureOf(t, c); (f == nil) != test.passes {
			t.Errorf("%s: %v", name, f)
		}
	}
}

func TestAGoalCellHasNoPairs(t *testing.T) {
	c, source := line(problem.Noise{}, false, 0.5, 0.5)
	source.byPair[3] = problem.Box{{Lo: 2, Hi: 2}}
	if failureOf(t, c) == nil {
		t.Error("cell 3 passes")
	}
	if c.Grid.Goal[3] = true; failureOf(t, c) != nil {
		t.Error("cell 3 fails as a goal")
	}
}

// detailed gives every pair the same smaller boxes, and the same risk on the way.
type detailed struct {
	image.Source
	sides []interval.Interval
	risk  float64
}

func (d detailed) Split(_ int, sides []interval.Interval) []interval.Interval {
	return append(sides, d.sides...)
}

func (d detailed) Risk(int) float64 { return d.risk }

func TestTheWorstOfSeveralBoxesDecides(t *testing.T) {
	c, source := line(problem.Noise{Bound: 0.1}, false, 0.15, 0.93)
	c.Values[5] = 1 // within the whole box, and out of reach of the smaller ones
	c.Images = detailed{source, []interval.Interval{{Lo: 0.15, Hi: 0.2}, {Lo: 0.8, Hi: 0.93}, {Lo: 0.3, Hi: 0.3}}, 0}
	turnsAt(t, c, 0.15, AtPoint)
}

func TestTheRiskOnTheWayIsAdded(t *testing.T) {
	c, source := line(problem.Noise{Bound: 0.1}, false, 0.8, 0.93)
	c.Images = detailed{Source: source, risk: 0.25}
	turnsAt(t, c, 0.4, AtPoint)
	c.Images = detailed{source, []interval.Interval{{Lo: 0.8, Hi: 0.8}, {Lo: 0.9, Hi: 0.93}}, 0.25}
	turnsAt(t, c, 0.4, AtPoint)
	c.Envelope = &image.Envelope{Envelope: noise.Envelope{Radii: []float64{0.5, 1}, Tails: []float64{0.1, 0.01}}, Scales: scales{0.1}}
	turnsAt(t, c, 0.35, InEnvelope)

	c, source = line(problem.Noise{}, false, 0.5, 0.5)
	c.Images = detailed{Source: source, risk: 0.25}
	turnsAt(t, c, 0.25, OnTheWay)
}

type scales []float64

func (s scales) Fill(state, _ int, scale []float64) {
	for k := range scale {
		scale[k] = s[state]
	}
}

// The twin spends the chances on the worst corner, or point between, of each box.
func TestTheEnvelopeGivesItsWorstNoise(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 6))
		c, source := randomClaim(rng, 2)
		clear(c.Noise)
		box, scale := source.byPair[0], scales{rng.Float64() / 4, rng.Float64() / 4}
		for d := range box {
			box[d].Lo, box[d].Hi = box[d].Lo-1e-3, box[d].Hi+1e-3 // off the edges
		}
		for pair := range source.byPair {
			source.byPair[pair] = box
		}
		envelope := noise.Envelope{Radii: []float64{0, 0.5, 0.51, 2}, Tails: []float64{0.5, 0.2, 0.1, 0.01}}
		worst := envelope.Beyond()
		for k, radius := range envelope.Radii {
			wide := slices.Clone(box)
			for d := range wide {
				wide[d] = problem.Interval{Lo: box[d].Lo - radius*scale[d], Hi: box[d].Hi + radius*scale[d]}
			}
			worst += envelope.Mass(k) * highestIn(c, wide, nil)
		}
		c.Envelope = &image.Envelope{Envelope: envelope, Scales: scale}
		if beta := worst - slices.Min(c.Values); beta > 1e-3 && worst < 0.999 {
			turnsAt(t, c, beta, InEnvelope)
		}
	}
}

// highestIn returns the greatest value at the points of a box that are under a
// cell apart, with the first coordinates given.
func highestIn(c *testClaim, box problem.Box, m []float64) (most float64) {
	d := len(m)
	if d == len(box) {
		return expectation(c, m)
	}
	a := c.Grid.States[d]
	for x := box[d].Lo; ; x += (a.Max - a.Min) / float64(a.Cells) / 2 {
		if most = max(most, highestIn(c, box, append(m, min(x, box[d].Hi)))); x >= box[d].Hi {
			return most
		}
	}
}

func TestEveryReadingOfACellIsListed(t *testing.T) {
	states := []artifact.Axis{{Max: 1, Cells: 10, Sensor: 0.15}, {Max: 1, Cells: 3}, {Max: 1, Cells: 6, Periodic: true, Sensor: 0.1}}
	sensor := NewSensor(states)
	for cell := range 180 {
		var want []int
		for other := range 180 {
			if along, round := other/18-cell/18, (other%6-cell%6+7)%6; -2 <= along && along <= 2 && other/6%3 == cell/6%3 && round <= 2 {
				want = append(want, other)
			}
		}
		if got := slices.Sorted(slices.Values(sensor.Readings(cell))); !slices.Equal(got, want) {
			t.Fatalf("cell %d is read as %v, want %v", cell, got, want)
		}
	}
	if got := NewSensor([]artifact.Axis{{Max: 1, Cells: 4, Periodic: true, Sensor: 1e9}}).Readings(1); len(got) != 4 {
		t.Errorf("with an error of many turns: %v", got)
	}
}

func TestAControlForAReadingMustSuitEveryTrueState(t *testing.T) {
	c, source := line(problem.Noise{}, false, 0.5, 0.5, 2)
	c.Grid.States[0].Sensor = 0.05
	c.Shield.Sets = []artifact.Set{{{First: []int{0, 0}, Last: []int{0, 0}}}, {{First: []int{1, 0}, Last: []int{1, 0}}}}
	c.Shield.Rules, c.Shield.Cells[4] = []artifact.Rule{{}, {Set: 1, Recovery: 1}}, 1
	for cell := range 10 {
		safe := source.byPair[2*cell+1]
		source.byPair[2*cell+1] = problem.Box{{Lo: 2, Hi: 2}}
		if f := failureOf(t, c); (f != nil) != (3 <= cell && cell <= 5) {
			t.Errorf("with the second control unsafe in cell %d: %v", cell, f)
		}
		source.byPair[2*cell+1] = safe
	}
}

// The twin keeps the slots as lists, and tries every row and output.
func TestEveryStepOfAShieldWithMemoryIsChecked(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 8))
		x := problem.State{Axis: artifact.Axis{Max: 1, Cells: 4}, Noise: &problem.Noise{}}
		c, source := newClaim([]problem.State{x}, []int{2, 3}, nil)
		memories := 1
		for d := range c.Shield.Controls {
			u := &c.Shield.Controls[d]
			u.Delay, u.MaxStep = rng.IntN(3), float64(rng.IntN(2))
			memories *= int(math.Pow(float64(u.Cells), float64(u.Slots())))
		}
		lands := make([]int, len(source.byPair))
		for pair := range lands {
			lands[pair] = rng.IntN(4)
			m := (float64(lands[pair]) + 0.5) / 4
			source.byPair[pair] = problem.Box{{Lo: m, Hi: m}}
		}
		c.Shield.Sets, c.Shield.Rules, c.Values = nil, nil, nil
		for output := range 6 {
			at := []int{output / 3, output % 3}
			c.Shield.Sets = append(c.Shield.Sets, artifact.Set{{First: at, Last: at}})
			c.Shield.Rules = append(c.Shield.Rules, artifact.Rule{Set: output, Recovery: output})
		}
		for range 4 * memories {
			c.Shield.Table, c.Values = append(c.Shield.Table, rng.Uint32N(6)), append(c.Values, rng.Float64()/2)
		}
		worst := 0.0
		for row, rule := range c.Shield.Table {
			acting, next := remember(c.Shield.Controls, row/4, c.Shield.Sets[rule][0].First)
			worst = max(worst, c.Values[4*next+lands[row%4*6+acting]]-c.Values[row])
		}
		if worst > 1e-3 {
			turnsAt(t, c, worst, AtPoint)
		}
	}
}

// remember returns the control cell that acts, and the memory after an output.
func remember(controls []artifact.Control, memory int, output []int) (acting, next int) {
	slots := make([][]int, len(controls))
	for d, u := range slices.Backward(controls) {
		for range u.Slots() {
			slots[d], memory = slices.Insert(slots[d], 0, memory%u.Cells), memory/u.Cells
		}
	}
	for d, u := range controls {
		queue := slices.Concat(slots[d], output[d:d+1])
		acting = acting*u.Cells + queue[len(queue)-1-u.Delay]
		for _, cell := range queue[1:] {
			next = next*u.Cells + cell
		}
	}
	return acting, next
}

func TestASetMustBeWithinMaxStep(t *testing.T) {
	c, _ := line(problem.Noise{}, false, 0.5, 0.5, 4)
	c.Shield.Controls[0].MaxStep = 0.5 // two cells
	c.Shield.Sets = []artifact.Set{{{First: []int{1, 0}, Last: []int{1, 0}}}, {{First: []int{0, 0}, Last: []int{0, 0}}}}
	c.Shield.Rules = []artifact.Rule{{}, {Set: 1, Recovery: 1}}
	c.Shield.Table, c.Values = make([]uint32, 40), make([]float64, 40)
	if c.Shield.Table[27] = 1; failureOf(t, c) != nil {
		t.Errorf("two cells down: %v", failureOf(t, c))
	}
	c.Shield.Table[37] = 1
	if f := failureOf(t, c); f == nil || f.Fault != OutOfReach || f.Row != 37 {
		t.Errorf("three cells down: %+v", f)
	}
}

func TestEachActionIsCheckedOnItsOwnModel(t *testing.T) {
	c, _ := line(problem.Noise{}, false, 0.5, 0.5, 2)
	zero, first := artifact.Box{First: []int{0, 0}, Last: []int{-1, 0}}, artifact.Box{First: []int{0, 0}, Last: []int{0, 0}}
	c.Shield.Sets = []artifact.Set{{first}, {first, zero}}
	c.Shield.Rules = []artifact.Rule{{}, {Hold: 8}, {Set: 1, Recovery: 1}}
	c.Shield.Cells[2], c.Shield.Cells[7] = 1, 2
	for unsafe, row := range map[Action]int{{Steps: 1}: 0, {Steps: 8}: 2, {Steps: 1, Zeroed: [4]bool{true}}: 7} {
		c.Model = func(action Action) (*Model, error) {
			m, controls := 0.5, 2
			if action == unsafe {
				m = 2
			}
			if action.Zeroed[0] {
				controls = 1
			}
			other, _ := line(problem.Noise{}, false, m, m, controls)
			return other.model(), nil
		}
		if f := failureOf(t, c); f == nil || f.Action != unsafe || f.Row != row {
			t.Errorf("with %v unsafe: %+v", unsafe, f)
		}
	}
}

// Of two controls, the worse leaves with a chance of 0.15 in each step.
func TestTheRiskOverAHorizon(t *testing.T) {
	c, source := line(problem.Noise{Bound: 0.1}, false, 0.5, 0.5, 2)
	for cell := range 10 {
		source.byPair[2*cell+1] = problem.Box{{Lo: 0.93, Hi: 0.93}}
	}
	c.Shield.Guarantee, c.Steps = artifact.Guarantee{Horizon: 4, Expires: true}, []int{10}
	for share, passes := range map[float64]bool{1.0001: true, 0.999999: false} {
		c.Values = slices.Repeat([]float64{share * (1 - math.Pow(0.85, 4))}, 10)
		tally, err := CheckHorizon(t.Context(), c.Claim)
		if f, _ := errors.AsType[*Failure](err); passes != (err == nil) || !passes && f.Fault != OverHorizon || tally.Total() != 20 {
			t.Errorf("at %v of the risk: %+v, %v", share, tally, err)
		}
	}
}

// Every step ends in cell 5, from which the shield can reach its set only if the
// last output was near it.
func TestARowOutOfReachIsLostOverAHorizon(t *testing.T) {
	c, _ := line(problem.Noise{}, false, 0.55, 0.55, 4)
	c.Shield.Controls[0].MaxStep, c.Shield.Guarantee = 0.5, artifact.Guarantee{Horizon: 2, Expires: true}
	c.Shield.Sets = []artifact.Set{{{First: []int{1, 0}, Last: []int{2, 0}}}, {{First: []int{0, 0}, Last: []int{0, 0}}}, {{First: []int{3, 0}, Last: []int{3, 0}}}}
	c.Shield.Rules = []artifact.Rule{{}, {Set: 1, Recovery: 1}, {Set: 2, Recovery: 2}}
	c.Shield.Table, c.Values = make([]uint32, 40), make([]float64, 40)
	c.Shield.Table[35], c.Values[35] = 1, 1
	if _, err := CheckHorizon(t.Context(), c.Claim); err != nil {
		t.Errorf("while no row leads there: %v", err)
	}
	c.Shield.Table[22] = 2
	_, err := CheckHorizon(t.Context(), c.Claim)
	if f, ok := errors.AsType[*Failure](err); !ok || f.Row != 22 {
		t.Errorf("with a row that leads there: %v", err)
	}
}
