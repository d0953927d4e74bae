package region

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

// drift returns a random problem of one state, or of two with inertia.
func drift(r *rand.Rand) string {
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }
	risk := fmt.Sprintf("horizon: %d\nrisk: %g\n", 3+r.IntN(20), math.Pow(10, between(-3, -0.7)))
	if r.IntN(3) > 0 {
		return risk + fmt.Sprintf(`
states: [{name: x, range: [-1, 1], cells: %d, noise: %g}]
controls: [{name: u, range: [-0.6, 0.6], cells: %d}]
dynamics: {x: %g*x + u}`, 12+r.IntN(20), between(0.03, 0.15), 4+r.IntN(5), between(0.8, 1.7))
	}
	return risk + fmt.Sprintf(`
states: [{name: x, range: [-1, 1], cells: 10, noise: %g}, {name: v, range: [-1, 1], cells: 8, noise: %g}]
controls: [{name: u, values: [-0.6, -0.3, 0, 0.3, 0.6]}]
dynamics: {x: 0.8*x + %g*v, v: 0.7*v + u}`, between(0.02, 0.06), between(0.03, 0.1), between(0.2, 0.4))
}

// A bench is a task with the plain sweep that the slow twins use.
type bench struct {
	*testing.T
	barrier.Task
	table   *expectation.Table
	sweeper *expectation.Sweeper
}

func newBench(t *testing.T, yaml string) bench {
	t.Helper()
	task := tasktest.Stated(t, yaml)
	table, err := expectation.New(t.Context(), task, 1)
	if err != nil {
		t.Fatal(err)
	}
	return bench{t, task, table, table.NewSweeper()}
}

func (b bench) solve(effort float64) *barrier.Solution {
	b.Helper()
	s, err := Solve(b.Context(), b.Task, b.table, effort)
	if err != nil {
		b.Fatal(err)
	}
	s.Values = s.Barrier()
	return s
}

// bounds returns Q by cell and control.
func (b bench) bounds(values []float64) [][]float64 {
	cells := make([]int32, b.Grid.Cells)
	for cell := range cells {
		cells[cell] = int32(cell)
	}
	every := func(_ int, controls []int32) []int32 {
		for l := range b.Grid.ControlCells {
			controls = append(controls, int32(l))
		}
		return controls
	}
	q := make([][]float64, b.Grid.Cells)
	err := b.sweeper.Sweep(b.Context(), values, cells, every, func(cell int, _ []int32, bounds []float64) { q[cell] = slices.Clone(bounds) })
	if err != nil {
		b.Fatal(err)
	}
	return q
}

// least iterates from 0 to the least barrier that carries the kept pairs of the
// certified cells, and some pair of every other. It stops early, reporting
// false, if a certified cell passes the limit.
func (b bench) least(kept *barrier.Pairs, certified func(int) bool, beta, limit float64) ([]float64, bool) {
	values := make([]float64, b.Grid.Cells)
	for moved := true; moved; {
		moved = false
		for cell, q := range b.bounds(values) {
			need := slices.Min(q)
			if certified(cell) {
				for _, l := range kept.AppendControls(nil, cell) {
					need = max(need, q[l])
				}
			}
			if need -= beta; certified(cell) && need > limit {
				return values, false
			}
			moved = moved || need > values[cell]+1e-7*beta
			values[cell] = max(values[cell], need)
		}
	}
	return values, true
}

// checkCertificate confirms all that a Solution promises.
func (b bench) checkCertificate(s *barrier.Solution) {
	b.Helper()
	if risk := barrier.Risk(s.Eta, s.Beta, b.Horizon); risk > b.Risk {
		b.Errorf("the risk is %v, above %v", risk, b.Risk)
	}
	for cell, bounds := range b.bounds(s.Values) {
		if b.Grid.Avoided[cell] {
			if s.Values[cell] != 1 {
				b.Fatalf("avoided cell %d has the value %v", cell, s.Values[cell])
			}
			continue
		}
		if s.Kept.Count(cell) == 0 {
			b.Fatalf("cell %d keeps no pair", cell)
		}
		for l, q := range bounds {
			if s.Kept.Has(cell, l) && q > s.Values[cell]+s.Beta {
				b.Fatalf("cell %d keeps control %d, whose bound %v is above %v + %v", cell, l, q, s.Values[cell], s.Beta)
			}
		}
	}
}

func TestNoPrunedPairCanReturn(t *testing.T) {
	var contested, restored int
	for seed := range uint64(30) {
		b := newBench(t, drift(rand.New(rand.NewPCG(seed, 0))))
		s, err := Solve(t.Context(), b.Task, b.table, 1)
		if _, refused := errors.AsType[*barrier.Infeasible](err); refused {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		b.checkCertificate(s)
		if s.Undecided != 0 {
			t.Errorf("seed %d: %d pairs are undecided", seed, s.Undecided)
		}
		// The twin pays the slack that the solver leaves to the verifier.
		beta, limit := s.Beta*(1-2*barrier.Slack), b.Risk-float64(b.Horizon)*s.Beta
		unrestored, _ := b.least(nil, func(int) bool { return false }, beta, limit)
		for cell, bounds := range b.bounds(unrestored) {
			if !s.Certified(cell) {
				if unrestored[cell] <= limit {
					t.Errorf("seed %d: cell %d could be certified", seed, cell)
				}
				continue
			}
			for l, q := range bounds {
				if s.Kept.Has(cell, l) {
					if q > unrestored[cell]+s.Beta {
						restored++
					}
					continue
				}
				if q-beta <= limit {
					contested++
				}
				more := s.Kept.Clone()
				more.Add(cell, l)
				if _, ok := b.least(more, s.Certified, beta, limit); ok {
					t.Errorf("seed %d: control %d of cell %d could return", seed, l, cell)
				}
			}
		}
	}
	if contested < 20 || restored < 20 {
		t.Errorf("only %d pairs were restored, and %d pruned for the sake of other cells", restored, contested)
	}
}

const cart = `
states:
  - {name: x, range: [-1, 1], cells: 60, noise: 0.005}
  - {name: v, range: [-1, 1], cells: 60, noise: 0.01}
controls: [{name: u, range: [-1, 1], cells: 10}]
avoid: [{x: [0.8, 1], v: [-0.2, 0.2]}]
horizon: 100
risk: 1e-4
dynamics: {x: x + 0.2*v + 0.02*u, v: v + 0.2*u}`

func TestLessEffortLeavesPairsUndecidedAndStaysSound(t *testing.T) {
	b := newBench(t, cart)
	hurried, thorough := b.solve(1e-3), b.solve(0.2)
	b.checkCertificate(hurried)
	b.checkCertificate(thorough)
	if hurried.Undecided == 0 {
		t.Error("no pair is undecided, though none was tried")
	}
	permitted := func(s *barrier.Solution) (n int) {
		for cell := range s.Values {
			if s.Certified(cell) {
				n += s.Kept.Count(cell)
			}
		}
		return n
	}
	if permitted(thorough) <= permitted(hurried) {
		t.Errorf("more effort permits %d pairs, and less %d", permitted(thorough), permitted(hurried))
	}
}

// From x, the control -1 leads to 2x - 1, which is farther out unless x <= 1.
func TestWithoutNoiseTheViabilityKernelIsFound(t *testing.T) {
	b := newBench(t, `
states: [{name: x, range: [-2, 2], cells: 400, noise: 0}]
controls: [{name: u, values: [-1, -0.5, 0, 0.5, 1]}]
horizon: 1000
risk: 1e-9
dynamics: {x: 2*x + u}`)
	s := b.solve(1)
	b.checkCertificate(s)
	if s.Eta != 0 || s.Beta != 0 {
		t.Errorf("eta is %v and beta %v, want 0", s.Eta, s.Beta)
	}
	for cell := range s.Values {
		lo, hi := b.Grid.States[0].Bounds(cell)
		if far := max(-lo, hi); far > 1 && s.Certified(cell) || far < 0.985 && !s.Certified(cell) {
			t.Errorf("[%v, %v]: certified is %v", lo, hi, s.Certified(cell))
		}
	}
}

// Every step lands at 0 and leaves with the same chance, so no bound is below
// 1 - (1-p)^N, and N*p is one.
func TestRefusalGivesANearlyTightBound(t *testing.T) {
	b := newBench(t, `
states: [{name: x, range: [-1, 1], cells: 10, noise: 0.3}]
controls: [{name: u, values: [0]}]
horizon: 20
risk: 1e-4
dynamics: {x: "0"}`)
	_, err := Solve(t.Context(), b.Task, b.table, 1)
	refusal, ok := errors.AsType[*barrier.Infeasible](err)
	if !ok {
		t.Fatalf("got %v, want a refusal", err)
	}
	p := math.Erfc(1 / (0.3 * math.Sqrt2))
	if truth := 1 - math.Pow(1-p, 20); refusal.Best < truth || refusal.Best > 1.25*truth {
		t.Errorf("the best bound is %v, and the true risk %v", refusal.Best, truth)
	}
}
