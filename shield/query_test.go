package shield_test

import (
	"math"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/shield"
)

func TestQueriesAgainstTwin(t *testing.T) {
	for seed := range trials(300) {
		g := newGenerator(seed)
		w := twin{Artifact: g.artifact()}
		s := load(t, w.Artifact)
		for range 20 {
			state := g.state(w.Artifact)
			rule, inForce, want := w.lookUp(state)

			set, status := s.Permitted(state)
			boxes := w.boxes(inForce)
			if want == shield.Invalid {
				boxes = nil
			}
			if status != want || set.Len() != len(boxes) {
				t.Fatalf("seed %d, state %v: %v with %d boxes, want %v with %d", seed, state, status, set.Len(), want, len(boxes))
			}
			for i, b := range boxes {
				for d, c := range w.Controls {
					wantLo, _ := c.Bounds(b.First[d])
					_, wantHi := c.Bounds(b.Last[d])
					if inForce.narrowed {
						wantLo, wantHi = c.Strongest(wantLo, wantHi)
					}
					if lo, hi := set.Bounds(i, d); lo != wantLo || hi != wantHi {
						t.Fatalf("seed %d, state %v: a side is [%v, %v], want [%v, %v]", seed, state, lo, hi, wantLo, wantHi)
					}
				}
			}

			var candidates []float64
			var permitted []bool
			cells := w.cells(inForce)
			for range 5 {
				u := g.proposal(w.Artifact)
				candidates = append(candidates, u...)
				usable := want != shield.Invalid && !slices.ContainsFunc(u, unusable)
				for d, c := range w.Controls {
					u[d] = wrapped(c.Axis, u[d])
				}
				permitted = append(permitted, usable && w.holds(cells, u))
			}
			mask := slices.Repeat([]bool{true}, 5)
			if status := s.Mask(state, candidates, mask); status != want || !slices.Equal(mask, permitted) {
				t.Fatalf("seed %d, state %v, candidates %v: got %v %v, want %v %v", seed, state, candidates, status, mask, want, permitted)
			}

			steps := oneOf(g, 50, 100, 101)
			drift := float64(steps) * w.Guarantee.Beta
			risk := min(1, w.Levels[rule.Level]+drift)
			switch {
			case want == shield.Released:
				risk = 0
			case want == shield.Invalid, want == shield.Outside, w.Guarantee.Expires && steps > 100:
				risk = 1
			case want == shield.Passed:
				risk = min(risk, w.Guarantee.Eta+drift)
			}
			if got := s.Risk(state, steps); math.Abs(got-risk) > 1e-15*risk {
				t.Fatalf("seed %d, state %v: the risk is %v, want %v", seed, state, got, risk)
			}
		}
	}
}

func TestQueriesOutOfRange(t *testing.T) {
	s, state := tank(), []float64{1.5}
	set, _ := s.Permitted(state)
	for _, at := range [][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
		if lo, hi := set.Bounds(at[0], at[1]); !math.IsNaN(lo) || !math.IsNaN(hi) {
			t.Errorf("Bounds%v = %v, %v", at, lo, hi)
		}
	}
	if set.Contains([]float64{0.5, 0.5}) || (shield.Set{}).Contains(nil) {
		t.Error("a set contains a control of the wrong length")
	}
	mask := []bool{true, true}
	if status := s.Mask(state, []float64{0.5}, mask); status != shield.Invalid || slices.Contains(mask, true) {
		t.Errorf("with too few candidates: got %v %v", status, mask)
	}
}
