package sim

import (
	"io"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// A Trajectory is one run. Step t took States[t] to States[t+1], and Controls[t]
// was its output.
type Trajectory struct {
	States   [][]float64     // one more than there are steps; periodic states are wrapped
	Proposed [][]float64     // by the policy
	Controls [][]float64     // sent to the plant; one with a delay acts that many steps later
	Statuses []shield.Status // nil without a shield
	Violated bool            // the last step left the safe set
	Ended    bool            // the last state is in a goal, or beyond an exit

	Readings     [][]float64 // of States; nil if every sensor is exact
	Disturbances [][]float64 // by step; nil if the problem has none
}

func (t *Trajectory) extend(proposed, applied, disturbance, next []float64) {
	row, n := slices.Concat(proposed, applied, next), len(applied)
	t.Proposed = append(t.Proposed, row[:n:n])
	t.Controls = append(t.Controls, row[n:2*n:2*n])
	t.States = append(t.States, row[2*n:])
	if len(disturbance) > 0 {
		t.Disturbances = append(t.Disturbances, slices.Clone(disturbance))
	}
}

// logged returns a step as a logger would see it.
func (t *Trajectory) logged(step int) (state, input, next []float64) {
	states, input := t.States, t.Controls[step]
	if t.Readings != nil {
		states = t.Readings
	}
	if t.Disturbances != nil {
		input = slices.Concat(input, t.Disturbances[step])
	}
	return states[step], input, states[step+1]
}

// WriteLog writes trajectories as a CSV table of transitions that a compile can
// read. Each row holds a whole step, with its readings and its output, so no
// transition spans two runs. The run, the step, the proposal and the status
// follow in columns of their own.
func WriteLog(w io.Writer, p *problem.Problem, trajectories []Trajectory) error {
	extra := []string{runColumn(p), "step"}
	for _, c := range p.Controls {
		extra = append(extra, c.Name+"_proposed")
	}
	t := newTable(w, p, append(extra, "status")...)
	for run, path := range trajectories {
		for step := range path.Controls {
			t.transition(path.logged(step))
			t.integer(run)
			t.integer(step)
			t.numbers(path.Proposed[step])
			if path.Statuses == nil {
				t.text("unshielded")
			} else {
				t.text(path.Statuses[step].String())
			}
			if err := t.endRow(); err != nil {
				return err
			}
		}
	}
	return t.flush()
}

// keptBytes estimates the memory that one kept step takes: its numbers, and the
// five slices that hold them, with room for those to grow.
func keptBytes(p *problem.Problem) int64 {
	return int64(8*(2*len(p.States)+2*len(p.Controls)+len(p.Disturbances)) + 2*5*24)
}
