package offline

import (
	"cmp"
	"context"
	"runtime"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/budget"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Transitions are the steps (x, u) -> x' of some logs, in the order recorded,
// as Compile learns from them. States are as logged: none is wrapped, and none
// is cut to its range. Steps are numbered from 0 to Len()-1.
type Transitions struct {
	steps  *logs.Transitions
	layout axes.Layout
}

// ReadTransitions reads logs as p.Data describes or, when there are none, the
// files that it names. Where p.Data has control files, the second half of logs
// stands for them.
func ReadTransitions(ctx context.Context, p *problem.Problem, logs []Log) (*Transitions, error) {
	return Options{Logs: logs}.ReadTransitions(ctx, p)
}

// ReadTransitions is [ReadTransitions] for o.Logs, within o.MemoryLimit.
func (o Options) ReadTransitions(ctx context.Context, p *problem.Problem) (*Transitions, error) {
	files, err := o.logFiles(p)
	if err != nil {
		return nil, err
	}
	defer releaseFiles(sizeOf(files...))
	steps, err := o.logMemory().Read(ctx, p, files)
	if err != nil {
		return nil, err
	}
	return &Transitions{steps, axes.NewLayout(p.Counts())}, nil
}

func sizeOf(files ...logs.File) (bytes int) {
	for _, f := range files {
		bytes += len(f.Data)
	}
	return bytes
}

// releaseFiles frees the memory of large logs that have been read. Left to itself,
// the collector would wait until the later stages had taken as much again.
func releaseFiles(bytes int) {
	const large = 32 << 20
	if bytes > large {
		runtime.GC()
	}
}

func (o Options) logMemory() logs.Within { return logs.Within(cmp.Or(o.MemoryLimit, budget.Machine())) }

// logFiles returns the logs held in memory or, when there are none, those that p names.
func (o Options) logFiles(p *problem.Problem) ([]logs.File, error) {
	if len(o.Logs) == 0 {
		return o.logMemory().Find(p)
	}
	files := make([]logs.File, len(o.Logs))
	for i, l := range o.Logs {
		files[i] = logs.File(l)
	}
	return files, nil
}

// stepsIn returns the transitions that p's method learns from. A grid's model takes
// each control as it acts; the history of a predictive one holds it as it was output.
func (o Options) stepsIn(ctx context.Context, p *problem.Problem, files []logs.File) (*logs.Transitions, error) {
	steps, err := o.logMemory().Read(ctx, p, files)
	if err != nil || p.Method == problem.Predictive {
		return steps, err
	}
	return steps.Delayed(p.Controls)
}

// readSteps returns the transitions that p's method learns from, in p's logs.
func (o Options) readSteps(ctx context.Context, p *problem.Problem) (*logs.Transitions, error) {
	files, err := o.logFiles(p)
	if err != nil {
		return nil, err
	}
	defer releaseFiles(sizeOf(files...))
	return o.stepsIn(ctx, p, files)
}

// Len returns the number of steps.
func (t *Transitions) Len() int { return t.steps.Len() }

// State returns the state at the start of step i, in a new slice.
func (t *Transitions) State(i int) []float64 {
	return across(axes.Of(t.layout, axes.State, t.steps.Inputs), i)
}

// Control returns the control that was output in step i, whatever its delay, in a
// new slice.
func (t *Transitions) Control(i int) []float64 {
	return across(axes.Of(t.layout, axes.Control, t.steps.Inputs), i)
}

// Disturbance returns the logged disturbances of step i, in a new slice.
func (t *Transitions) Disturbance(i int) []float64 {
	return across(axes.Of(t.layout, axes.Disturbance, t.steps.Inputs), i)
}

// Next returns the state at the end of step i, in a new slice.
func (t *Transitions) Next(i int) []float64 { return across(t.steps.Next, i) }

// Where returns the log and the line, from 1, that hold State(i). In a binary
// log, the line is a row.
func (t *Transitions) Where(i int) (log string, line int) {
	o := t.steps.Origins[i]
	return t.steps.Files[o.File].Name, int(o.Line)
}

// Place returns what [Transitions.Where] does, as a message says it: "a.csv:12"
// or "a.mat row 12".
func (t *Transitions) Place(i int) string {
	return t.steps.Place(t.steps.Origins[i].File, t.steps.Origins[i].Line)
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
