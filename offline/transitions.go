package offline

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Transitions are the steps (x, u) -> x' of some logs, in the order recorded,
// as Compile learns from them. States are as logged: none is wrapped, and none
// is cut to its range. Steps are numbered from 0 to Len()-1.
type Transitions struct {
	steps *logs.Transitions
}

// ReadTransitions reads logs as p.Data describes or, when there are none, the
// files that it names. Where p.Data has control files, the second half of logs
// stands for them.
func ReadTransitions(ctx context.Context, p *problem.Problem, logs []Log) (*Transitions, error) {
	steps, err := readSteps(ctx, p, logs)
	if err != nil {
		return nil, err
	}
	return &Transitions{steps}, nil
}

func readSteps(ctx context.Context, p *problem.Problem, held []Log) (*logs.Transitions, error) {
	files := make([]logs.File, len(held))
	for i, l := range held {
		files[i] = logs.File(l)
	}
	if len(files) == 0 {
		var err error
		if files, err = logs.Find(p); err != nil {
			return nil, err
		}
	}
	return logs.Read(ctx, p, files)
}

// Len returns the number of steps.
func (t *Transitions) Len() int { return t.steps.Len() }

// State returns the state at the start of step i, in a new slice.
func (t *Transitions) State(i int) []float64 {
	return across(t.steps.Inputs[:len(t.steps.Next)], i)
}

// Control returns the control of step i, in a new slice.
func (t *Transitions) Control(i int) []float64 {
	return across(t.steps.Inputs[len(t.steps.Next):], i)
}

// Next returns the state at the end of step i, in a new slice.
func (t *Transitions) Next(i int) []float64 { return across(t.steps.Next, i) }

// Where returns the log and the line, from 1, that hold State(i).
func (t *Transitions) Where(i int) (log string, line int) {
	o := t.steps.Origins[i]
	return t.steps.Files[o.File].Name, int(o.Line)
}

// Follows reports whether step i starts where step i-1 ended, in the same run.
func (t *Transitions) Follows(i int) bool { return t.steps.Origins[i].Follows }

// Period returns the seconds that a step takes, or 0 when that is unknown.
func (t *Transitions) Period() float64 { return t.steps.Period }

// Notes say what was dropped, split, averaged or inferred in reading.
func (t *Transitions) Notes() []string { return t.steps.Notes }

func across(columns [][]float64, i int) []float64 {
	row := make([]float64, len(columns))
	for c := range row {
		row[c] = columns[c][i]
	}
	return row
}
