package sim

import (
	"io"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// A Trajectory is one run. Step t took States[t] to States[t+1] under Controls[t].
type Trajectory struct {
	States   [][]float64     // one more than there are steps; periodic states are wrapped
	Proposed [][]float64     // by the policy
	Controls [][]float64     // applied to the plant
	Statuses []shield.Status // nil without a shield
	Violated bool            // the last state is outside the safe set
}

func (t *Trajectory) extend(proposed, applied, next []float64) {
	row, n := slices.Concat(proposed, applied, next), len(applied)
	t.Proposed = append(t.Proposed, row[:n:n])
	t.Controls = append(t.Controls, row[n:2*n:2*n])
	t.States = append(t.States, row[2*n:])
}

// WriteLog writes trajectories as a CSV table of transitions that a compile can
// read. Each row holds a whole step, with the control that was applied, so no
// transition spans two runs. The run, the step, the proposal and the status
// follow in columns of their own.
func WriteLog(w io.Writer, p *problem.Problem, trajectories []Trajectory) error {
	extra := []string{"run", "step"}
	for _, c := range p.Controls {
		extra = append(extra, c.Name+"_proposed")
	}
	t := newTable(w, p, append(extra, "status")...)
	for run, path := range trajectories {
		for step, control := range path.Controls {
			t.transition(path.States[step], control, path.States[step+1])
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
