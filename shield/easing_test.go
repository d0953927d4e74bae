package shield_test

import (
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

func TestSmoothOutputsArePermitted(t *testing.T) {
	for seed := range trials(200) {
		g := newGenerator(seed)
		a := g.artifact()
		s, out := load(t, a), make([]float64, len(a.Controls))
		loop, proposed, plain := s.NewLoop(shield.Smooth()), g.proposal(a), make([]float64, len(out))
		for step := range 30 {
			state := g.state(a)
			status, want := loop.Step(state, proposed, out), s.Filter(state, proposed, plain)
			set, _ := s.Permitted(state)
			if class(status) != class(want) || status != shield.Invalid && !set.Contains(out) ||
				(status == shield.Passed || status == shield.Released) && !sameBits(out, plain) {
				t.Fatalf("seed %d, step %d: %v %v, where Filter gives %v %v", seed, step, status, out, want, plain)
			}
		}
	}
}

func TestSmoothLoopGoesBackToTheProposal(t *testing.T) {
	a := compass()
	a.Sets[1] = artifact.Set{box(0, 7)}
	loop := load(t, a).NewLoop(shield.Smooth())
	expectStep(t, loop, -1, 5, shield.Passed, 5) // nothing has been denied
	expectStep(t, loop, -3, 5, shield.Projected, 1)
	for step := 1.0; step < 16; step++ {
		expectStep(t, loop, -1, 5, shield.Projected, 1+step/4)
	}
	expectStep(t, loop, -1, 5, shield.Passed, 5)
	expectStep(t, loop, -3, 5, shield.Projected, 1)
	expectStep(t, loop, -1, 0, shield.Passed, 0) // a proposal that turns back is followed at once
}

// chatter pushes the cart of examples/cart.yaml at the end of its track. Once it
// is there, it measures how often the output changes sign, and how far it moves.
func chatter(t *testing.T, opts ...shield.LoopOption) (flips, move, position float64) {
	data, err := os.ReadFile("examples/loop/cart.shield")
	if err != nil {
		t.Fatal(err)
	}
	s, err := shield.Load(data)
	if err != nil {
		t.Fatal(err)
	}
	const settle, steps = 100, 5000
	loop, noise := s.NewLoop(opts...), rand.New(rand.NewPCG(1, 1))
	state, out := []float64{0, 0}, []float64{0}
	for step := range settle + steps {
		last := out[0]
		if status := loop.Step(state, []float64{1}, out); status == shield.Outside {
			t.Fatalf("the cart left its track in step %d", step)
		}
		state[0] += 0.2*state[1] + 0.02*out[0] + 0.005*noise.NormFloat64()
		state[1] += 0.2*out[0] + 0.01*noise.NormFloat64()
		if step >= settle {
			move, position = move+math.Abs(out[0]-last)/steps, position+state[0]/steps
			if out[0]*last < 0 {
				flips += 1.0 / steps
			}
		}
	}
	return flips, move, position
}

func TestSmoothLoopChattersLess(t *testing.T) {
	flips, move, position := chatter(t)
	smoothFlips, smoothMove, smoothPosition := chatter(t, shield.Smooth())
	t.Logf("plain: the sign changes in %.3f of steps, a step moves %.3f, at %.3f; smooth: %.3f, %.3f, at %.3f",
		flips, move, position, smoothFlips, smoothMove, smoothPosition)
	if smoothFlips > flips/2 || smoothMove > move/2 || smoothPosition < 0.8*position {
		t.Error("it should chatter half as much, and stay near the end")
	}
}
