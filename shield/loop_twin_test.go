package shield_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// A loopTwin is the plain reading of what a Loop does on a grid with memory.
type loopTwin struct {
	twin
	last  []float64
	past  [][]int // by control, the cells of its outputs, oldest first
	steps int

	held      int
	certified bool // the cell where the hold began

	seen map[string]int // how often each case came up
}

func newLoopTwin(a *artifact.Artifact, exact bool, seen map[string]int) *loopTwin {
	w := &loopTwin{twin: twin{new(*a), exact}, seen: seen}
	for _, c := range a.Controls {
		w.last, w.past = append(w.last, c.Fallback), append(w.past, slices.Repeat([]int{c.Locate(c.Fallback)}, c.Slots()))
	}
	return w
}

func (w *loopTwin) target(proposed []float64) (target []float64) {
	for d, c := range w.Controls {
		if target = append(target, c.Fallback); !unusable(proposed[d]) {
			target[d] = wrapped(c.Axis, proposed[d])
		}
	}
	return target
}

// refined returns the status of a certified step that gave this output.
func (w *loopTwin) refined(proposed, out []float64) shield.Status {
	switch {
	case slices.ContainsFunc(proposed, unusable):
		return shield.Replaced
	case slices.Equal(w.target(proposed), out):
		return shield.Passed
	}
	return shield.Projected
}

func (w *loopTwin) judgeHolding(state, proposed, out []float64, got shield.Status) error {
	rule, set, want := w.lookUp(state)
	running := want == shield.Passed || want == shield.Recovering
	if w.held > 0 && running && w.Levels[rule.Level] > 0 {
		w.held, want = w.held-1, shield.Recovering
		if w.seen["held"]++; w.certified {
			want = w.refined(proposed, out)
		}
		if got != want || !sameBits(out, w.last) {
			return fmt.Errorf("the hold of %v should go on, as %v", w.last, want)
		}
		return nil
	}
	if w.held > 0 {
		w.seen["hold ended early: "+want.String()]++
	}
	w.held, w.certified, w.last = 0, want == shield.Passed, slices.Clone(out)
	if running || want == shield.Outside {
		w.held = max(rule.Hold-1, 0)
	}
	return w.judge(w.cells(set), want, proposed, out, got)
}

// inReach reports whether one step can take a control from its last output to u.
func (w *loopTwin) inReach(d int, u float64) bool {
	c := w.Controls[d]
	if c.Values != nil {
		return c.MaxStep == 0 || math.Abs(u-w.last[d]) <= c.MaxStep*(1+1e-9)
	}
	return c.MaxStep == 0 || gap(c.Axis, u, w.last[d]).Cmp(wide(c.MaxStep)) <= 0
}

// mayFollow reports whether an output is in the control set, and obeys max_step.
func (w *loopTwin) mayFollow(out []float64) bool {
	for d, c := range w.Controls {
		if !(c.Min <= out[d] && out[d] <= c.Max) || !w.inReach(d, out[d]) || c.Values != nil && !slices.Contains(c.Values, out[d]) {
			return false
		}
	}
	return true
}

// distance is the cost of an output, for a target no farther than a few ranges away.
func (w *loopTwin) distance(u, target []float64) (sum float64) {
	for d, c := range w.Controls {
		term, _ := cost(c, u[d], target[d]).Float64()
		sum += term
	}
	return sum
}

// nearestInReach returns the least distance from the target to the part of the
// cells that is in reach, or +Inf.
func (w *loopTwin) nearestInReach(cells cellSet, target []float64) float64 {
	least := math.Inf(1)
	for cell := range cells {
		u, reached := w.nearest(cellSet{cell: true}, target), true
		for d, c := range w.Controls {
			if c.MaxStep > 0 && c.Values == nil {
				lo, hi := c.Reach(w.last[d])
				u[d] = min(max(u[d], lo), hi)
			}
			reached = reached && w.inReach(d, u[d])
		}
		if reached && w.holds(cellSet{cell: true}, u) {
			least = min(least, w.distance(u, target))
		}
	}
	return least
}

// judgeRemembering also takes the slots that the loop has after the step.
func (w *loopTwin) judgeRemembering(state, proposed, out []float64, got shield.Status, slots []uint16) error {
	block, depth := 0, 0
	for d, c := range w.Controls {
		for _, cell := range w.past[d] {
			block = block*c.Cells + cell
		}
		depth = max(depth, c.Slots())
	}
	if !w.mayFollow(out) {
		return fmt.Errorf("the output cannot follow %v", w.last)
	}
	w.Cells = w.Table[block*len(w.Cells):][:len(w.Cells)]
	_, set, want := w.lookUp(state)
	target := w.target(proposed)
	if want == shield.Invalid {
		set, target = setName{index: allControls}, w.target(slices.Repeat([]float64{math.NaN()}, len(out)))
	}

	least := w.nearestInReach(w.cells(set), target)
	reached := !math.IsInf(least, 1)
	switch {
	case (want == shield.Passed || want == shield.Recovering) && w.steps < depth:
		want = shield.Starting
	case want == shield.Passed && reached:
		want = w.refined(proposed, out)
	case want == shield.Passed:
		want = shield.Recovering
	}
	if w.seen[fmt.Sprint(want, ", in reach: ", reached)]++; got != want {
		return fmt.Errorf("the status should be %v", want)
	}
	if reached && (!w.holds(w.cells(set), out) || w.distance(out, target) > least*(1+1e-6)) {
		return errors.New("the output is not the nearest permitted one in reach")
	}
	if towards := w.nearest(w.cells(set), w.last); !reached && len(out) == 1 && (out[0]-w.last[0])*(towards[0]-w.last[0]) < 0 &&
		w.distance(w.nearest(w.cells(set), out), w.last) > w.distance(towards, w.last) {
		return errors.New("the output moves away from the set")
	}
	w.last, w.steps = slices.Clone(out), w.steps+1
	return w.remember(set, reached, slots)
}

// remember checks that each slot has moved on, and that the newest ones are a
// cell that holds the output: one of the set, if that was in reach.
func (w *loopTwin) remember(set setName, reached bool, slots []uint16) error {
	cells := w.cells(setName{index: set.index})
	if !reached {
		cells = w.cells(setName{index: allControls})
	}
	for d, past := range w.past {
		if len(past) == 0 {
			continue
		}
		copy(past, past[1:])
		past[len(past)-1] = int(slots[len(past)-1])
		if !slices.EqualFunc(past, slots[:len(past)], func(x int, y uint16) bool { return x == int(y) }) {
			return fmt.Errorf("control %d has the slots %v, not %v", d, slots[:len(past)], past)
		}
		for cell := range cells {
			if cell[d] != past[len(past)-1] {
				delete(cells, cell)
			}
		}
		slots = slots[len(past):]
	}
	if !w.holds(cells, w.last) {
		return fmt.Errorf("the cells %v are remembered, and no permitted one there holds the output", w.past)
	}
	return nil
}

func needSeen(t *testing.T, seen map[string]int, cases ...string) {
	t.Helper()
	for _, name := range cases {
		if seen[name] < trials(10) {
			t.Errorf("the case %q came up %d times", name, seen[name])
		}
	}
}

func TestHoldsAgainstTwin(t *testing.T) {
	seen := map[string]int{}
	for seed := range trials(100) {
		g := newGenerator(seed)
		a := g.holding()
		w, loop, out := newLoopTwin(a, g.dyadic, seen), load(t, a).NewLoop(), make([]float64, len(a.Controls))
		for step := range 40 {
			state, proposed := g.state(a), oneOf(g, g.proposal(a), g.proposal(a), slices.Clone(w.last))
			status := loop.Step(state, proposed, out)
			if err := w.judgeHolding(state, proposed, out, status); err != nil {
				t.Fatalf("seed %d, step %d, state %v, proposal %v: %v %v: %v", seed, step, state, proposed, status, out, err)
			}
		}
	}
	needSeen(t, seen, "held", "hold ended early: passed", "hold ended early: outside", "hold ended early: released", "hold ended early: invalid")
}

func TestDelayAndMaxStepAgainstTwin(t *testing.T) {
	seen := map[string]int{}
	for seed := range trials(100) {
		g := newGenerator(3 * seed) // dyadic, so that no output needs the slack
		a := g.remembering()
		w, loop, out := newLoopTwin(a, true, seen), load(t, a).NewLoop(), make([]float64, len(a.Controls))
		for step := range 25 {
			state, proposed := g.state(a), g.proposal(a)
			status := loop.Step(state, proposed, out)
			if err := w.judgeRemembering(state, proposed, out, status, loop.Slots()); err != nil {
				t.Fatalf("seed %d, step %d, state %v, proposal %v: %v %v: %v\n%+v", seed, step, state, proposed, status, out, err, a.Controls)
			}
		}
	}
	needSeen(t, seen, "starting, in reach: true", "passed, in reach: true", "projected, in reach: true", "recovering, in reach: false",
		"outside, in reach: true", "invalid, in reach: true")
}
