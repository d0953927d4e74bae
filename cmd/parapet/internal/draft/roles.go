package draft

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
)

// assign gives the columns their roles: as the user says, and for the rest by a guess.
func (d *Draft) assign(r Request) (states, controls, disturbances []*Column, err error) {
	first, last := d.Logs[0], d.Logs[len(d.Logs)-1]
	if states, err = first.choose(r.States, State); err != nil {
		return nil, nil, nil, err
	}
	if controls, err = last.choose(r.Controls, Control); err != nil {
		return nil, nil, nil, err
	}
	if disturbances, err = first.choose(r.Disturbances, Disturbance); err != nil {
		return nil, nil, nil, err
	}
	d.Guessed = states == nil || controls == nil
	if states == nil {
		cast(first.free(func(c *Column) bool { return c.Next > 0 }), State)
	}
	d.castMarks()
	switch table := first.with(Next) != nil; {
	case !d.Guessed:
	case table || first != last:
		if controls == nil {
			last.guessInputs(artifact.MaxControls)
		}
		if first.with(State) == nil {
			first.guessStates()
		}
	default:
		d.Groups = first.guessSeries(states == nil, controls == nil)
	}
	if last.with(Control) == nil {
		castStill(last.free(func(c *Column) bool { return c.Changes == 0 && c.Values > 1 }))
	}

	// What the user chose keeps the user's order.
	if states == nil {
		states = first.with(State)
	}
	if controls == nil {
		controls = last.with(Control)
	}
	for _, l := range d.Logs {
		disturbances = append(disturbances, slices.DeleteFunc(l.with(Disturbance), func(c *Column) bool { return slices.Contains(disturbances, c) })...)
	}
	if len(states) == 0 || len(controls) == 0 || d.Guessed && (len(states) > artifact.MaxPredictiveStates || len(controls) > artifact.MaxControls) {
		for _, c := range slices.Concat(states, controls, disturbances) {
			c.Role, c.Why = Unused, ""
		}
		return nil, nil, nil, fmt.Errorf("%s: cannot tell which columns are the states and which the controls; choose up to %d with --states and %d with --controls; the predictive method takes %d states",
			first.Path, artifact.MaxStates, artifact.MaxControls, artifact.MaxPredictiveStates)
	}
	nameAxes(states, controls, disturbances)
	return states, controls, disturbances, nil
}

// castMarks gives their roles to the columns that are no axis: the next states, and
// in a time series the stamps and the runs.
func (d *Draft) castMarks() {
	first := d.Logs[0]
	for _, c := range first.Columns {
		if c.Next > 0 && first.Columns[c.Next-1].Role == Unused && (c.Role == State || c.Role == Unused) {
			first.Columns[c.Next-1].Role = Next
		}
	}
	if first.with(Next) != nil {
		return
	}
	for _, l := range d.Logs {
		cast(slices.DeleteFunc(l.with(Unused), func(c *Column) bool { return c.Holds != "time" }), Time)
	}
	open := first.with(Unused)
	i := slices.IndexFunc(open, func(c *Column) bool { return c.Marks == "runs" })
	if i < 0 {
		i = slices.IndexFunc(open, func(c *Column) bool { return c.values != nil && c.nameVote() == 0 && first.numbersRuns(c) })
	}
	if i >= 0 {
		first.runs, open[i].Role = open[i], Run
	}
}

// choose finds the columns of a flag, each COLUMN or NAME=COLUMN.
func (l *Log) choose(specs []string, role Role) (columns []*Column, err error) {
	for _, spec := range specs {
		c, axis := l.find(spec), ""
		if name, column, ok := strings.Cut(spec, "="); c == nil && ok {
			c, axis = l.find(column), strings.TrimSpace(name)
		}
		switch {
		case c == nil:
			return nil, fmt.Errorf("--%ss: %q is not one column of %s; give a name from the list, or a position from 1 to %d", role, spec, l.Path, len(l.Columns))
		case c.Role != Unused:
			return nil, fmt.Errorf("--%ss: %q is a %s already", role, spec, c.Role)
		case c.Holds == "other":
			return nil, fmt.Errorf("--%ss: %q of %s is %s", role, spec, l.Path, c.Detail)
		case c.Holds == "text" || c.Holds == "nothing":
			return nil, fmt.Errorf("--%ss: %q of %s holds %s; choose a column of numbers", role, spec, l.Path, c.Holds)
		}
		c.Role, c.Axis = role, axis
		if c.values == nil { // stamps
			c.values = slices.Repeat([]float64{0}, l.Rows)
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// find returns the one column with a name, as written or as an identifier in any
// case, or else that at a position.
func (l *Log) find(name string) *Column {
	name = strings.TrimSpace(name)
	position, _ := strconv.Atoi(name) // 0 is no position
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return c.Name == name && name != "" },
		func(c Column) bool { return c.Position == position },
		func(c Column) bool { return c.Name == "'"+name || l.Binary && strings.HasSuffix(c.Name, "."+name) },
		func(c Column) bool { return c.Name != "" && strings.EqualFold(identifier(c.Name), identifier(name)) },
	} {
		if i := slices.IndexFunc(l.Columns, matches); i >= 0 {
			if slices.ContainsFunc(l.Columns[i+1:], matches) {
				return nil
			}
			return &l.Columns[i]
		}
	}
	return nil
}

// free returns the columns of numbers that have no role, might be an axis, and
// pass a test.
func (l *Log) free(test func(*Column) bool) []*Column {
	named := slices.ContainsFunc(l.Columns, func(c Column) bool { return c.Name != "" })
	return slices.DeleteFunc(l.with(Unused), func(c *Column) bool {
		return c.Holds != "numbers" || c.Marks != "" || named && c.Next == 0 && c.isAside() || !test(c)
	})
}

// axes returns the columns that are states, controls or disturbances.
func (l *Log) axes() []*Column {
	return slices.Concat(l.with(State), l.with(Control), l.with(Disturbance))
}

func cast(columns []*Column, role Role) {
	for _, c := range columns {
		c.Role = role
	}
}
