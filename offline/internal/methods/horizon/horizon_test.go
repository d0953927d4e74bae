package horizon

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
)

func solve(t *testing.T, yaml string) (barrier.Task, *barrier.Solution, error) {
	t.Helper()
	task := tasktest.Stated(t, yaml)
	table, err := expectation.New(t.Context(), task, 1)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Solve(t.Context(), task, table)
	return task, s, err
}

// Every step lands at 0 and leaves with the same chance p.
func TestTheBoundIsNearARiskOfClosedForm(t *testing.T) {
	const yaml = `
states: [{name: x, range: [-1, 1], cells: 10, noise: 0.3}]
controls: [{name: u, values: [0]}]
horizon: 20
dynamics: {x: "0"}
risk: `
	truth := 1 - math.Pow(1-math.Erfc(1/(0.3*math.Sqrt2)), 20)
	if _, s, err := solve(t, yaml+"0.02"); err != nil || s.Eta < truth || s.Eta > 1.01*truth {
		t.Errorf("got %+v and %v, and the true risk is %v", s, err, truth)
	}
	_, _, err := solve(t, yaml+"0.01")
	if refusal, ok := errors.AsType[*barrier.Infeasible](err); !ok || refusal.Best < truth || refusal.Best > 1.01*truth {
		t.Errorf("got %v, and the true risk is %v", err, truth)
	}
}

// A step passes 1, 2 or 3 cells and may pass one more. So with 10 steps to go,
// the slowest control lasts from cell 79 down.
func TestWithoutNoiseACellIsCertifiedIfItCanLast(t *testing.T) {
	task, s, err := solve(t, `
states: [{name: x, range: [0, 100], cells: 100, noise: 0}]
controls: [{name: u, values: [1.5, 2.5, 3.5]}]
horizon: 10
risk: 1e-6
dynamics: {x: x + u}`)
	if err != nil {
		t.Fatal(err)
	}
	for cell := range task.Grid.Cells {
		if s.Certified(cell) != (cell < 80) || cell < 80 && s.Kept.Count(cell) != min(80-cell, 3) {
			t.Errorf("cell %d: certified is %v, with %d controls", cell, s.Certified(cell), s.Kept.Count(cell))
		}
	}
}

// The twin plays every permitted control from points of each cell.
func TestNoPermittedControlsDoWorseThanTheBound(t *testing.T) {
	const cells, steps, sd = 40, 6, 0.1
	controls := []float64{-0.3, -0.1, 0.1, 0.3}
	task, s, err := solve(t, fmt.Sprintf(`
states: [{name: x, range: [-1, 1], cells: %d, noise: %g}]
controls: [{name: u, values: [-0.3, -0.1, 0.1, 0.3]}]
horizon: %d
risk: 0.01
dynamics: {x: 1.3*x + u}`, cells, sd, steps))
	if err != nil {
		t.Fatal(err)
	}
	axis, law, risks := task.Grid.States[0], task.Noise[0], make([]float64, cells)
	for range steps {
		next := make([]float64, cells)
		for cell := range next {
			lo, hi := axis.Bounds(cell)
			for _, l := range s.Kept.AppendControls(nil, cell) {
				for _, x := range []float64{lo, (lo + hi) / 2, hi} {
					m := 1.3*x + controls[l]
					risk := law.Tail(1-m) + law.Tail(m+1)
					for k, later := range risks {
						from, to := axis.Bounds(k)
						risk += later * law.Mass(from-m, to-m)
					}
					next[cell] = max(next[cell], min(risk, 1))
				}
			}
		}
		risks = next
	}
	for cell, risk := range risks {
		if bound := s.Values[cell]; bound < risk || bound > 2.2*risk+1e-4 { // in the middle, Q counts both tails in full
			t.Errorf("cell %d has the bound %v, and the risk %v", cell, bound, risk)
		}
	}
	if n := s.Kept.Count(cells / 2); n < 3 {
		t.Errorf("the middle cell permits only %d controls", n)
	}
}

func TestAVeryLongHorizonIsTurnedDown(t *testing.T) {
	_, _, err := solve(t, `
states: [{name: x, range: [-1, 1], cells: 1000, noise: 0.1}]
controls: [{name: u, values: [0]}]
horizon: 1000000000
risk: 0.01
dynamics: {x: 0.5*x}`)
	if err == nil || !strings.Contains(err.Error(), "use method: region") {
		t.Errorf("got %v", err)
	}
}
