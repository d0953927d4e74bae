package shield_test

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// eachKind runs a check on shields of every kind.
func eachKind(t *testing.T, shields int, check func(t *testing.T, g generator, a *artifact.Artifact, s *shield.Shield)) {
	t.Helper()
	for _, k := range kinds {
		for seed := range trials(shields) {
			g := newGenerator(seed)
			a := k.draw(g)
			if check(t, g, a, load(t, a)); t.Failed() {
				t.Fatalf("that was the shield %q, seed %d", k.name, seed)
			}
		}
	}
}

// someLoop returns a loop that is smooth, or not.
func (g generator) someLoop(s *shield.Shield) *shield.Loop {
	return s.NewLoop([]shield.LoopOption{shield.Smooth()}[:g.IntN(2)]...)
}

func TestLoopWithoutMemoryIsFilter(t *testing.T) {
	eachKind(t, 30, func(t *testing.T, g generator, a *artifact.Artifact, s *shield.Shield) {
		if s.NeedsLoop() != a.NeedsLoop() || (s.Plans() == nil) != (a.Plans == nil) {
			t.Errorf("NeedsLoop = %v, Plans = %v", s.NeedsLoop(), s.Plans())
		}
		loop, got, want := s.NewLoop(), make([]float64, len(a.Controls)), make([]float64, len(a.Controls))
		for i := 0; i < 20 && !s.NeedsLoop(); i++ {
			state, proposed := g.state(a), g.proposal(a)
			if loop.Step(state, proposed, got) != s.Filter(state, proposed, want) || !sameBits(got, want) || loop.Doubted() {
				t.Errorf("state %v, proposal %v: Step gives %v and Filter %v", state, proposed, got, want)
			}
		}
	})
}

func TestShieldWithMemoryPermitsNothingWithoutALoop(t *testing.T) {
	eachKind(t, 10, func(t *testing.T, g generator, a *artifact.Artifact, s *shield.Shield) {
		var fallback []float64
		for _, c := range a.Controls {
			fallback = append(fallback, c.Fallback)
		}
		for i := 0; i < 10 && s.NeedsLoop(); i++ {
			state, out, boxOut, rowOut := g.state(a), g.proposal(a), g.proposal(a), g.proposal(a)
			set, status := s.Permitted(state)
			mask, row := []bool{true}, []shield.Status{shield.Passed}
			s.FilterRows(state, rowOut, rowOut, row)
			statuses := []shield.Status{status, row[0], s.Mask(state, out, mask), s.Filter(state, out, out), s.FilterBox(state, state, boxOut, boxOut)}
			if slices.Max(statuses) != shield.Invalid || set.Len() > 0 || set.Contains(fallback) || mask[0] || s.Risk(state, 0) != 1 ||
				!sameBits(slices.Concat(out, boxOut, rowOut), slices.Repeat(fallback, 3)) {
				t.Errorf("got %v, and the outputs %v, %v and %v", statuses, out, boxOut, rowOut)
			}
		}
	})
}

func TestEveryOutputIsInTheControlSetAndObeysMaxStep(t *testing.T) {
	eachKind(t, 50, func(t *testing.T, g generator, a *artifact.Artifact, s *shield.Shield) {
		w, loop := newLoopTwin(&artifact.Artifact{Controls: a.Controls}, false, nil), g.someLoop(s)
		for step := range 40 {
			state, out := g.state(a), g.proposal(a)
			status := loop.Step(state[:len(state)-g.IntN(20)/19], out, out)
			if !w.mayFollow(out) {
				t.Errorf("step %d: %v %v after %v, for %+v", step, status, out, w.last, a.Controls)
			}
			w.last = out
		}
	})
}

// A ramp at the full rate stays permitted, though each step rounds the wrong way.
func TestRampAtFullRateStaysInReach(t *testing.T) {
	for _, cells := range []int{10, 20, 200} {
		for _, share := range []float64{1, 1 - 0.9e-9} {
			c := artifact.Control{Axis: artifact.Axis{Name: "u", Min: -1, Max: 1, Cells: cells}, Weight: 1, Fallback: -1}
			c.MaxStep = 2 / float64(cells) * share
			a := everywhere([]artifact.Control{c})
			a.Sets, a.Rules = nil, nil
			for k := range cells { // each permits only the farthest cell in reach
				_, last := c.Reachable(k)
				a.Sets, a.Rules = append(a.Sets, artifact.Set{box(last, last)}), append(a.Rules, artifact.Rule{Kind: artifact.Certified, Set: k})
				a.Table = append(a.Table, slices.Repeat([]uint32{uint32(k)}, len(a.Cells))...)
			}
			a.Cells = a.RestBlock()
			loop, out := load(t, a).NewLoop(), []float64{0}
			for step := range cells {
				if status := loop.Step([]float64{0.5}, []float64{-1}, out); status == shield.Recovering {
					t.Fatalf("%d cells, step %d: the set is out of reach of %v", cells, step, out)
				}
			}
			if share == 1 && out[0] < 1-1.01*c.MaxStep {
				t.Errorf("%d cells: the ramp ends at %v", cells, out)
			}
		}
	}
}

func TestPreviewAndMaskForetellStep(t *testing.T) {
	eachKind(t, 25, func(t *testing.T, g generator, a *artifact.Artifact, s *shield.Shield) {
		loop, w := g.someLoop(s), newLoopTwin(&artifact.Artifact{Controls: a.Controls}, false, nil)
		foretold, out, mask := make([]float64, len(a.Controls)), make([]float64, len(a.Controls)), []bool{true, true}
		for step := range 30 {
			state, proposed := g.state(a), oneOf(g, g.proposal(a), slices.Clone(out))
			masked := loop.Mask(state, slices.Concat(g.proposal(a), proposed), mask)
			want, status := loop.Preview(state, proposed, foretold), loop.Step(state, proposed, out)
			passed := status != shield.Invalid && w.refined(proposed, out) == shield.Passed
			if status != want || !sameBits(out, foretold) || mask[1] != passed || a.Plans == nil && masked != class(status) {
				t.Errorf("step %d: Step gives %v %v, Preview %v %v, and Mask %v %v", step, status, out, want, foretold, masked, mask[1])
			}
		}
		if status := loop.Mask(g.state(a), g.proposal(a), mask); status != shield.Invalid || mask[0] || mask[1] {
			t.Errorf("with too few candidates: %v %v", status, mask)
		}
	})
}

// One loop steps. The others get there by observing it, by copying it, and by Reset.
func TestLoopsAgreeHoweverTheyGotThere(t *testing.T) {
	eachKind(t, 25, func(t *testing.T, g generator, a *artifact.Artifact, s *shield.Shield) {
		loop, observer, copied, reset := s.NewLoop(), s.NewLoop(), s.NewLoop(), s.NewLoop()
		out, other := make([]float64, len(a.Controls)), make([]float64, len(a.Controls))
		for range 5 {
			reset.Step(g.state(a), g.proposal(a), out)
		}
		reset.Reset()
		for step := range 30 {
			state, proposed := g.state(a), g.proposal(a)
			if err := copied.CopyFrom(loop); err != nil {
				t.Fatal(err)
			}
			status := loop.Step(state, proposed, out)
			agrees := func(got shield.Status) bool { return got == status && slices.Equal(other, out) }
			if !agrees(copied.Step(state, proposed, other)) || !agrees(reset.Step(state, proposed, other)) {
				t.Errorf("step %d: a copy or a reset loop gives %v, not %v %v", step, other, status, out)
			}
			// Observing ends a plan; and on the edge of a cell, the slack can leave a choice of cell.
			if a.Plans == nil && a.Controls[0].MaxStep+a.Controls[len(out)-1].MaxStep == 0 && !agrees(observer.Preview(state, proposed, other)) {
				t.Errorf("step %d: an observer gives %v, not %v %v", step, other, status, out)
			}
			observer.Observe(state, out)
		}
	})
}

// delayed permits, two steps after an output from k to k+1, only the same again.
func delayed() *artifact.Artifact {
	a := compass()
	a.States[0].Cells, a.Controls[0].Cells, a.Controls[0].Max, a.Controls[0].Delay = 1, 4, 4, 2
	a.Table = []uint32{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3}
	a.Cells = a.RestBlock()
	return a
}

func expectStep(t *testing.T, loop *shield.Loop, state, proposed float64, wantStatus shield.Status, want float64) {
	t.Helper()
	out := []float64{proposed}
	if status := loop.Step([]float64{state}, out, out); status != wantStatus || out[0] != want {
		t.Errorf("state %v, proposal %v: got %v %v, want %v %v", state, proposed, status, out[0], wantStatus, want)
	}
}

func TestObserveFillsTheHistory(t *testing.T) {
	loop, state := load(t, delayed()).NewLoop(), []float64{0}
	loop.Observe(state, []float64{2.5})
	loop.Observe(state, []float64{1.5})
	expectStep(t, loop, 0, 9, shield.Projected, 3)
	expectStep(t, loop, 0, 9, shield.Projected, 2)
	expectStep(t, loop, 0, 9, shield.Projected, 3) // 3 is remembered in the cell below it, which was the permitted one
	for _, gap := range [][]float64{{math.NaN()}, {4.5}, {1, 1}} {
		loop.Observe(state, gap)
		for _, want := range []shield.Status{shield.Starting, shield.Starting, shield.Projected} {
			if status := loop.Step(state, []float64{9}, []float64{0}); status != want {
				t.Errorf("after %v was observed: %v, want %v", gap, status, want)
			}
		}
	}
}

func TestObservingAnotherControlEndsAHold(t *testing.T) {
	a := compass()
	a.Levels, a.Rules[0].Hold = []float64{0.5}, 4
	loop := load(t, a).NewLoop()
	expectStep(t, loop, -3, 9, shield.Projected, 1)
	loop.Observe([]float64{3}, []float64{1})
	expectStep(t, loop, 3, 9, shield.Projected, 1)
	loop.Observe([]float64{3}, []float64{0.5})
	expectStep(t, loop, 3, 9, shield.Projected, 4)
}

func TestLoopThatWasNeverMade(t *testing.T) {
	made := load(t, delayed()).NewLoop()
	for _, loop := range []*shield.Loop{nil, {}, (*shield.Shield)(nil).NewLoop(shield.Smooth()), new(shield.Shield).NewLoop()} {
		for _, x := range [][]float64{nil, {0}} {
			loop.Reset()
			loop.Observe(x, x)
			got := []shield.Status{loop.Step(x, x, x), loop.Preview(x, x, x), loop.Mask(x, x, nil)}
			if slices.Max(got) != shield.Invalid || loop.Doubted() || loop.Shield().NeedsLoop() {
				t.Errorf("got %v", got)
			}
		}
		if loop.Replace(made.Shield()) == nil || loop.CopyFrom(made) == nil || made.CopyFrom(loop) == nil {
			t.Error("it fits another shield")
		}
	}
}

func TestLoopDoesNotAllocate(t *testing.T) {
	eachKind(t, 10, func(t *testing.T, g generator, a *artifact.Artifact, s *shield.Shield) {
		loop, other := g.someLoop(s), s.NewLoop()
		for range 5 {
			state, proposed := g.state(a), g.proposal(a)
			if err := other.Replace(s); err != nil {
				t.Fatal(err)
			}
			if n := testing.AllocsPerRun(2, func() {
				// These would be allocated if a call let its arguments escape.
				var out [artifact.MaxControls]float64
				var mask [1]bool
				var statuses [1]shield.Status
				for _, l := range [...]*shield.Loop{loop, other} {
					l.Step(state, proposed, out[:len(proposed)])
					l.Step(state, proposed, nil)
					l.Preview(state, proposed, out[:len(proposed)])
					l.Mask(state, proposed, mask[:])
					l.Observe(state, out[:len(proposed)])
					l.Doubted()
				}
				_ = loop.CopyFrom(other)
				loop.Reset()
				s.FilterRows(state, proposed, out[:len(proposed)], statuses[:])
			}); n != 0 {
				t.Errorf("%v allocations", n)
			}
		}
	})
}

// "make test-cross" runs this on each processor. The digest changes only with
// the generator, or with what shields in the field would output.
func TestLoopOutputsAreFrozen(t *testing.T) {
	var outputs []byte
	for seed := range 150 {
		g := newGenerator(seed)
		a := gridKinds[seed/3%len(gridKinds)].draw(g)
		loop, out := g.someLoop(load(t, a)), make([]float64, len(a.Controls))
		for range 100 {
			outputs = append(outputs, byte(loop.Step(g.state(a), g.proposal(a), out)))
			for _, u := range out {
				outputs = binary.LittleEndian.AppendUint64(outputs, math.Float64bits(u))
			}
		}
	}
	const want = "f5e3da03e52e85103046cee687637c016d9bacde27b89d8948d9e53f3f235653"
	if got := fmt.Sprintf("%x", sha256.Sum256(outputs)); got != want {
		t.Errorf("the digest of the outputs is %s, want %s", got, want)
	}
}
