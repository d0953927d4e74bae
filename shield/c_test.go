package shield_test

import (
	"crypto/sha256"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// A kind is a way to draw shields.
type kind struct {
	name string
	draw func(generator) *artifact.Artifact
}

var gridKinds = []kind{{"plain", generator.artifact}, {"hold", generator.holding}, {"delay and max_step", generator.remembering}}

var kinds = append(slices.Clip(gridKinds), kind{"predictive", generator.predictive})

// calls draws one shield's share of the steps, and about half as many other calls.
func (g generator) calls(a *artifact.Artifact, shields int) (calls []cCall) {
	for steps := 0; steps*shields < *cInputs || len(calls)%cBatch != 0; {
		c := cCall{op: cStep, lo: g.state(a), u: g.proposal(a), v: g.proposal(a)}
		if n := len(calls); n > 0 && g.IntN(2) == 0 { // a steady proposal is what a smooth loop eases
			c.u = calls[n-1].u
		}
		c.hi = slices.Clone(c.lo)
		if g.IntN(3) == 0 {
			c.op = oneOf(g, cFilter, cFilterInPlace, cBox, cBox, cPermitted, cMask, cRisk, cObserve, cPreview, cLoopMask)
		}
		if g.IntN(60) == 0 {
			c.op = oneOf(g, cReset, cBadStep)
		}
		switch c.op {
		case cStep:
			steps++
		case cBox:
			for range 3 {
				d := g.IntN(len(c.lo))
				c.hi[d] = c.lo[d] + g.between(0, (a.States[d].Max-a.States[d].Min)*oneOf(g, 0, 1e-15, 0.1, 0.3, 1.2, -0.01))
			}
		case cRisk:
			c.number = oneOf(g, -1, 0, 100, 101, g.IntN(1000), 1<<30)
		default:
			c.number = g.IntN(3)
		}
		calls = append(calls, c)
	}
	return calls
}

// A goDriver makes the calls of testdata/serve.c in Go.
type goDriver struct {
	*shield.Shield
	loop *shield.Loop
}

func newGoDriver(s *shield.Shield) *goDriver { return &goDriver{s, s.NewLoop()} }

func (s *goDriver) answer(c cCall) cAnswer {
	a := cAnswer{u: make([]float64, len(c.u)), v: make([]float64, len(c.u))}
	var status shield.Status
	var bits [2]bool
	switch c.op {
	case cFilter, cFilterInPlace:
		status = s.Filter(c.lo, c.u, a.u)
	case cBox:
		status = s.FilterBox(c.lo, c.hi, c.u, a.u)
	case cPermitted:
		var set shield.Set
		set, status = s.Permitted(c.lo)
		a.number = float64(set.Len())
		for d := 0; d < len(c.u) && c.number < set.Len(); d++ {
			a.u[d], a.v[d] = set.Bounds(c.number, d)
		}
	case cMask:
		status = s.Mask(c.lo, slices.Concat(c.u, c.v), bits[:])
	case cRisk:
		a.number = s.Risk(c.lo, c.number)
	case cStep:
		status = s.loop.Step(c.lo, c.u, a.u)
		bits[0] = s.loop.Doubted()
	case cObserve:
		s.loop.Observe(c.lo, c.u)
	case cPreview:
		status = s.loop.Preview(c.lo, c.u, a.u)
	case cLoopMask:
		status = s.loop.Mask(c.lo, slices.Concat(c.u, c.v), bits[:])
	case cReset:
		if s.loop.Reset(); c.number < 2 {
			s.loop = s.NewLoop([]shield.LoopOption{shield.Smooth()}[:c.number]...)
		}
	case cBadStep:
		status = s.loop.Step(nil, c.u, a.u)
	}
	for i, set := range bits {
		if set {
			a.number += float64(1 + i)
		}
	}
	a.status = float64(status)
	return a
}

func (k kind) shields() (artifacts []*artifact.Artifact) {
	for seed := range *cShields {
		artifacts = append(artifacts, k.draw(newGenerator(seed)))
	}
	if k.name == "plain" { // one has tables of 16 bits, and the other of several pages
		artifacts = append(artifacts, square(30, 400), square(70, 1))
	}
	return artifacts
}

// "make test-cross" compares the digest among processors. So Go on each of them
// gives the answers that TestCAgainstGo has from C.
func TestDigestOfAnswers(t *testing.T) {
	if !*cDigest {
		t.Skip("needs -c.digest")
	}
	digest := sha256.New()
	var bits []byte
	for _, k := range kinds {
		artifacts := k.shields()
		for i, a := range artifacts {
			s := newGoDriver(load(t, a))
			for _, call := range newGenerator(i).calls(a, len(artifacts)) {
				bits = cDriver{}.appendReals(bits[:0], s.answer(call).numbers()...)
				digest.Write(bits)
			}
		}
	}
	t.Logf("digest %x", digest.Sum(nil))
}

func TestCAgainstGo(t *testing.T) {
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			artifacts := k.shields()
			driver, total := newCDriver(t, artifacts, false), 0
			for i, a := range artifacts {
				calls, s := newGenerator(i).calls(a, len(artifacts)), newGoDriver(load(t, a))
				for n, got := range driver.run(t, i, calls) {
					if want := s.answer(calls[n]); !sameBits(got.numbers(), want.numbers()) {
						t.Fatalf("shield %d, call %d: %+v\nC  %+v\nGo %+v", i, n, calls[n], got, want)
					}
				}
				total += len(calls)
			}
			t.Logf("C agrees with Go on %d calls, at least %d of them steps, to %d shields (%s)", total, *cInputs, len(artifacts), k.name)
		})
	}
}
