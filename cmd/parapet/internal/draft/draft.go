// Package draft writes a first problem file for some logs.
package draft

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Request is what the user has said of the logs. The rest is taken from them.
type Request struct {
	Name             string
	States, Controls []string     // each COLUMN or NAME=COLUMN
	Data             problem.Data // with paths from the working folder, and no Columns
}

// A Draft is a problem in the making.
type Draft struct {
	Logs []*Log // the first log, and the first control file if there is one

	Problem     *problem.Problem
	Transitions *offline.Transitions
	Guessed     bool // which columns are states, or which are controls

	why string // the reason for the stride or the period
}

// A Log is the survey of one file.
type Log struct {
	Path    string
	Rows    int
	Columns []Column
}

// A Column is a column of a log, and what the problem makes of it.
type Column struct {
	offline.LogColumn
	Position int
	Role     Role
	Axis     string // the name of the state or control
}

// A Role is the use of a column.
type Role string

// The roles.
const (
	Unused  Role = ""
	Time    Role = "time"
	State   Role = "state"
	Next    Role = "next state"
	Control Role = "control"
)

// New drafts a problem, and reads the logs by it as compile would. If it fails
// after the survey, it returns the Logs too, since they show what to choose.
func New(ctx context.Context, r Request) (*Draft, error) {
	d := new(Draft)
	for _, path := range slices.Concat(r.Data.Files[:1], r.Data.ControlFiles[:min(1, len(r.Data.ControlFiles))]) {
		columns, rows, err := offline.SurveyLog(ctx, path, r.Data)
		if err != nil {
			return d, err
		}
		log := &Log{Path: path, Rows: rows}
		for i, c := range columns {
			log.Columns = append(log.Columns, Column{LogColumn: c, Position: i + 1})
		}
		d.Logs = append(d.Logs, log)
	}
	states, controls, err := d.assign(r)
	if err != nil {
		return d, err
	}
	d.outline(r, states, controls)
	if err := d.Problem.Validate(); err != nil {
		return d, err
	}
	if err := d.chooseStep(ctx, slices.Concat(states, controls)); err != nil {
		return d, err
	}
	d.fitRanges()
	return d, nil
}

// outline makes a problem that can read the logs, with ranges yet to be fitted.
func (d *Draft) outline(r Request, states, controls []*Column) {
	p := &problem.Problem{Name: r.Name, Horizon: 100, Risk: 1e-3, Data: r.Data, Dir: "."}
	p.Data.Columns = map[string]problem.Column{}
	for _, c := range states {
		p.States = append(p.States, problem.State{Axis: unitAxis(c.Axis)})
		p.Data.Columns[c.Axis] = d.Logs[0].reference(c)
	}
	for _, c := range controls {
		p.Controls = append(p.Controls, unitControl(c.Axis))
		p.Data.Columns[c.Axis] = d.Logs[len(d.Logs)-1].reference(c)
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

// chooseStep sets the stride or the period, unless the user has, and reads the
// transitions.
func (d *Draft) chooseStep(ctx context.Context, axes []*Column) (err error) {
	data := &d.Problem.Data
	stated := data.Stride > 0 || data.Period > 0
	series := d.Logs[0].with(Next) == nil
	sparse := slices.ContainsFunc(axes, func(c *Column) bool { return 3*c.Values < 2*d.Logs[0].Rows })
	if !stated && series && (sparse || len(d.Logs) > 1) && data.Time != (problem.Column{}) {
		slowest := slices.MaxFunc(axes, func(a, b *Column) int { return cmp.Compare(a.Interval, b.Interval) })
		if slowest.Interval == 0 {
			return errors.New("the states and controls come at their own times, in stamps that do not show their unit; set data.time_unit")
		}
		data.Period, _ = strconv.ParseFloat(fmt.Sprintf("%.3g", slowest.Interval), 64) // it was just printed
		d.why = slowest.Axis + " is logged this often"
	}
	if d.Transitions, err = offline.ReadTransitions(ctx, d.Problem, nil); err != nil || stated || !series || data.Period > 0 {
		return err
	}
	if data.Stride, d.why = heldStride(d.Transitions); data.Stride > 1 {
		d.Transitions, err = offline.ReadTransitions(ctx, d.Problem, nil)
	}
	return err
}

const (
	minSteps  = 50 // that a stride must leave
	maxStride = 1000
)

// heldStride returns the longest stride within whose steps the controls are
// nearly always held, given the transitions at a stride of 1.
func heldStride(t *offline.Transitions) (stride int, why string) {
	holds, whole := map[int]int{}, 0 // by length in rows; those whose start and end are both logged
	var last []float64
	for i, start := 0, -1; i < t.Len(); i++ {
		control := t.Control(i)
		if !t.Follows(i) {
			start = -1
		} else if !slices.Equal(control, last) {
			if start >= 0 {
				holds[i-start]++
				whole++
			}
			start = i
		}
		last = control
	}
	if whole < 4 {
		return 1, "the controls change too seldom to show their rate"
	}
	for stride = min(maxStride, t.Len()/minSteps); stride > 1; stride-- {
		fitting := 0
		for rows, n := range holds {
			if rows%stride == 0 {
				fitting += n
			}
		}
		if 10*fitting >= 9*whole {
			return stride, fmt.Sprintf("the controls are held for multiples of %d rows", stride)
		}
	}
	return 1, "the controls may change in any row"
}
