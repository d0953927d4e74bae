package shield_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// oneControl returns an artifact for the short cuts. Its first set has both ends
// of the range, which on a periodic control is one arc.
func (g generator) oneControl() *artifact.Artifact {
	a := &artifact.Artifact{Name: "random", Controls: []artifact.Control{g.control("u", oneOf(g, 2, 16))}}
	for d := range oneOf(g, 1, 2, 2, 3) {
		a.States = append(a.States, g.axis(fmt.Sprint("x", d), 8))
	}
	g.fill(a, 1+g.IntN(6))
	if n := a.Controls[0].Cells; n > 2 {
		gap := 1 + g.IntN(n-2)
		a.Sets[0] = artifact.Set{box(0, gap-1), box(gap+1+g.IntN(n-1-gap), n-1)}
	}
	if g.IntN(3) == 0 {
		g.extend(a)
	}
	return a
}

// rows draws n states and proposals, end to end. Most states are within the grid.
func (g generator) rows(a *artifact.Artifact, n int) (states, proposals []float64) {
	for range n {
		state := g.state(a)
		for d, x := range a.States {
			state[d] = oneOf(g, state[d], g.between(x.Min, x.Max), g.between(x.Min, x.Max))
		}
		states, proposals = append(states, state...), append(proposals, g.proposal(a)...)
	}
	return states, proposals
}

func TestShortCutsKeepEveryBit(t *testing.T) {
	const rows = 200
	for seed := range trials(600) {
		g := newGenerator(seed)
		a := oneOf(g, g.oneControl, g.artifact)()
		s, n, m := load(t, a), len(a.States), len(a.Controls)
		loop := s.NewLoop()
		states, proposals := g.rows(a, rows)
		outs, statuses := slices.Clone(proposals), make([]shield.Status, rows)
		s.FilterRows(states, outs, outs, statuses)
		for i := range rows {
			state, u := states[i*n:][:n], proposals[i*m:][:m]
			want, filtered, stepped := make([]float64, m), make([]float64, m), make([]float64, m)
			status := s.FilterSlowly(state, u, want)
			got := []shield.Status{s.Filter(state, u, filtered), loop.Step(state, u, stepped), statuses[i]}
			out := slices.Concat(filtered, stepped, outs[i*m:][:m])
			if !sameBits(out, slices.Repeat(want, 3)) || slices.Min(got) != status || slices.Max(got) != status {
				t.Fatalf("seed %d, state %v, proposal %v: Filter, Step and FilterRows gave %v %v, want %v %v", seed, state, u, got, out, status, want)
			}
		}
	}
}

func TestClampRowsMatchesItsTwin(t *testing.T) {
	const rows = 100
	done := 0
	for seed := range trials(200) {
		g := newGenerator(seed)
		a := g.oneControl()
		s, n := load(t, a), len(a.States)
		states, proposals := g.rows(a, rows)
		out, statuses := make([]float64, rows), make([]shield.Status, rows)
		want, wantStatuses := slices.Clone(out), slices.Clone(statuses)
		for i := 0; i < rows; i++ {
			end := min(i+g.IntN(8), rows)
			got := shield.ClampRows(s, states[i*n:], proposals[i:], out[i:], statuses[i:end])
			if k := shield.ClampRowsPortably(s, states[i*n:], proposals[i:], want[i:], wantStatuses[i:end]); got != k {
				t.Fatalf("seed %d: from row %d it did %d rows, want %d", seed, i, got, k)
			}
			i, done = i+got, done+got
		}
		if !sameBits(out, want) || !slices.Equal(statuses, wantStatuses) {
			t.Fatalf("seed %d: got %v %v, want %v %v", seed, statuses, out, wantStatuses, want)
		}
	}
	if done < 500 {
		t.Errorf("only %d rows took the short cut", done)
	}
}

func TestDotsMatchesItsTwin(t *testing.T) {
	g := newGenerator(1)
	numbers := func(n int) (list []float64) {
		for range n {
			list = append(list, g.NormFloat64())
		}
		return list
	}
	for rows := range 6 {
		for n := 1; n < 14; n++ {
			weights, x, got := numbers(rows*n), numbers(n), numbers(rows+1)
			want := slices.Clone(got)
			shield.Dots(got[:rows], weights, x)
			if shield.DotsPortably(want[:rows], weights, x); !sameBits(got, want) {
				t.Errorf("%d rows of %d: got %v, want %v", rows, n, got, want)
			}
		}
	}
}
