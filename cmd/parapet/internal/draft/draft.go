// Package draft writes a first problem file for some logs.
package draft

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Request is what the user has said of the logs. The rest is taken from them.
type Request struct {
	Name                           string
	States, Controls, Disturbances []string       // each COLUMN or NAME=COLUMN
	Method                         problem.Method // empty to choose it
	Data                           problem.Data   // with paths or patterns from the working folder, and no Columns
}

// A Draft is a problem in the making.
type Draft struct {
	Logs []*Log // the first log, and the first control file if there is one

	Problem     *problem.Problem
	Transitions *offline.Transitions
	Guessed     bool // which columns are states, or which are controls
	Groups      int  // of guessed axes that do not bear on each other

	MethodWhy string // the reason for the problem's method; empty if the user chose it
	stepWhy   string // and that for its stride or period
}

// A Log is the survey of one file.
type Log struct {
	Path    string
	Rows    int
	Binary  bool
	Columns []Column

	runs *Column // nil for none
}

// A Column is a column of a log, and what the problem makes of it.
type Column struct {
	offline.LogColumn
	Position int
	Role     Role
	Axis     string // the name of the state, the control or the disturbance
	Why      string // the evidence for a role that was guessed

	values []float64 // by row, with NaN for none; nil unless it holds numbers
}

// A Role is the use of a column.
type Role string

// The roles.
const (
	Unused      Role = ""
	Time        Role = "time"
	State       Role = "state"
	Next        Role = "next state"
	Control     Role = "control"
	Disturbance Role = "disturbance"
	Run         Role = "run"
)

// New drafts a problem, and reads the logs by it as compile would. If it fails
// after the survey, it returns the Logs too, since they show what to choose.
func New(ctx context.Context, r Request) (*Draft, error) {
	d := new(Draft)
	for _, patterns := range [][]string{r.Data.Files, r.Data.ControlFiles} {
		paths, err := offline.MatchLogs(patterns)
		if err == nil && len(paths) > 0 {
			err = d.survey(ctx, paths[0], r.Data)
		}
		if err != nil {
			return d, err
		}
	}
	states, controls, disturbances, err := d.assign(r)
	if err != nil {
		return d, err
	}
	d.outline(r, states, controls, disturbances)
	if err := d.Problem.Validate(); err != nil {
		return d, err
	}
	held, err := d.chooseStep(ctx, slices.Concat(states, controls))
	if err != nil {
		return d, err
	}
	if err := d.chooseMethodAndStride(ctx, held, r.Method != ""); err != nil {
		return d, err
	}
	return d, d.takeLoggedPeriod(ctx)
}

// survey adds a log. One after the first holds controls, and may lack stamps and runs.
func (d *Draft) survey(ctx context.Context, path string, data problem.Data) error {
	s, err := offline.Survey(ctx, path, data)
	if err != nil && len(d.Logs) > 0 {
		data.Time, data.Run = problem.Column{}, problem.Column{}
		s, err = offline.Survey(ctx, path, data)
	}
	if err != nil {
		return err
	}
	log := &Log{Path: path, Rows: s.Rows, Binary: s.Binary}
	for i, c := range s.Columns {
		log.Columns = append(log.Columns, Column{LogColumn: c, Position: i + 1, values: s.Values[i]})
	}
	d.Logs = append(d.Logs, log)
	return nil
}

// outline makes a problem that can read the logs, with ranges yet to be fitted.
func (d *Draft) outline(r Request, states, controls, disturbances []*Column) {
	p := &problem.Problem{Name: r.Name, Horizon: 100, Risk: 1e-3, Method: r.Method, Data: r.Data, Dir: "."}
	if p.Method == "" && len(states) > artifact.MaxStates {
		p.Method = problem.Predictive
	}
	p.Data.Columns = map[string]problem.Column{}
	for _, c := range states {
		p.States = append(p.States, problem.State{Axis: unitAxis(c.Axis)})
		p.Data.Columns[c.Axis] = d.Logs[0].reference(c)
	}
	for _, c := range controls {
		p.Controls = append(p.Controls, unitControl(c.Axis))
		p.Data.Columns[c.Axis] = d.Logs[len(d.Logs)-1].reference(c)
	}
	for _, c := range disturbances {
		p.Disturbances = append(p.Disturbances, unitAxis(c.Axis))
		log := d.Logs[0]
		if !slices.Contains(log.with(Disturbance), c) {
			log = d.Logs[1]
		}
		p.Data.Columns[c.Axis] = log.reference(c)
	}
	if runs := d.Logs[0].runs; runs != nil {
		p.Data.Run = d.Logs[0].reference(runs)
	}
	if stamps := d.Logs[0].with(Time); stamps != nil {
		p.Data.Time = d.Logs[0].reference(stamps[0])
	}
	d.Problem = p
}

// reference names a column if its name is its own, and else gives its position.
func (l *Log) reference(c *Column) problem.Column {
	if c.Name == "" || slices.ContainsFunc(l.Columns, func(other Column) bool { return other.Name == c.Name && other.Position != c.Position }) {
		return problem.Column{Position: c.Position}
	}
	return problem.Column{Name: c.Name}
}

func (l *Log) with(role Role) (columns []*Column) {
	for i := range l.Columns {
		if l.Columns[i].Role == role {
			columns = append(columns, &l.Columns[i])
		}
	}
	return columns
}
