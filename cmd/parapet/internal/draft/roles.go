package draft

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/parapet-shield/parapet/artifact"
)

var (
	controlName = regexp.MustCompile(`(?i)(^|[^a-z])(u|a\d|act|action|cmd|command|control|ctrl|duty|force|heater|input|pump|push|pwm|steer|steering|tau|throttle|thrust|torque|valve)([^a-z]|$)`)
	asideName   = regexp.MustCompile(`(?i)^(|index|id|k|n|row|sample|seq|step|run|episode|trial|status|reward|done)$|set.?point|_proposed$|(^|[._])(seq|stamp|timestamp(_sample)?)$`)
)

// assign gives the columns their roles: as the user says, and for the rest by a guess.
func (d *Draft) assign(r Request) (states, controls []*Column, err error) {
	first, last := d.Logs[0], d.Logs[len(d.Logs)-1]
	if states, err = first.choose(r.States, State); err != nil {
		return nil, nil, err
	}
	if controls, err = last.choose(r.Controls, Control); err != nil {
		return nil, nil, err
	}
	d.Guessed = states == nil || controls == nil
	if states == nil {
		states = cast(first.free(func(c *Column) bool { return c.Next > 0 }), State)
	}
	for _, c := range first.Columns {
		if c.Next > 0 && first.Columns[c.Next-1].Role == Unused && (c.Role == State || c.Role == Unused) {
			first.Columns[c.Next-1].Role = Next
		}
	}
	for _, l := range d.Logs {
		for i, c := range l.Columns {
			if c.Holds == "time" && c.Role == Unused && first.with(Next) == nil {
				l.Columns[i].Role = Time
			}
		}
	}
	if controls == nil {
		controls = cast(last.likelyControls(first.with(Next) != nil || first != last), Control)
	}
	if states == nil {
		states = cast(first.free(func(c *Column) bool { return c.Changes > 0 && !controlName.MatchString(c.Name) }), State)
	}
	if len(states) == 0 || len(controls) == 0 || d.Guessed && (len(states) > artifact.MaxStates || len(controls) > artifact.MaxControls) {
		for _, c := range slices.Concat(states, controls) {
			c.Role = Unused
		}
		return nil, nil, fmt.Errorf("%s: cannot tell which columns are the states and which the controls; choose up to %d with --states and %d with --controls",
			first.Path, artifact.MaxStates, artifact.MaxControls)
	}
	nameAxes(states, controls)
	return states, controls, nil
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
		case c.Holds == "text" || c.Holds == "nothing":
			return nil, fmt.Errorf("--%ss: %q of %s holds %s; choose a column of numbers", role, spec, l.Path, c.Holds)
		}
		c.Role, c.Axis = role, axis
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
		return c.Holds != "numbers" || named && c.Next == 0 && asideName.MatchString(c.Name) || !test(c)
	})
}

// likelyControls goes by names, and then by which columns hold their values
// longest. With all, the states are known to lie elsewhere.
func (l *Log) likelyControls(all bool) []*Column {
	varying := l.free(func(c *Column) bool { return c.Changes > 0 && c.Next == 0 })
	if all && len(varying) > 0 && len(varying) <= artifact.MaxControls {
		return varying
	}
	if named := l.free(func(c *Column) bool { return c.Changes > 0 && controlName.MatchString(c.Name) }); len(named) > 0 {
		return named
	}
	if len(varying) < 2 {
		return l.free(func(c *Column) bool { return c.Changes == 0 })
	}
	rate := func(c *Column) float64 { return float64(c.Changes) / float64(c.Values) }
	byRate := func(a, b *Column) int { return cmp.Compare(rate(a), rate(b)) }
	busiest := rate(slices.MaxFunc(varying, byRate))
	if held := l.free(func(c *Column) bool { return c.Changes > 0 && 4*rate(c) < busiest }); len(held) > 0 {
		return held
	}
	return varying[len(varying)-1:] // logs tend to end in the control
}

func cast(columns []*Column, role Role) []*Column {
	if len(columns) == 0 {
		return nil
	}
	for _, c := range columns {
		c.Role = role
	}
	return columns
}

// nameAxes gives each axis that the user has not named a name of its own, fit
// for formulas.
func nameAxes(states, controls []*Column) {
	all := slices.Concat(states, controls)
	for i, c := range all {
		if c.Axis != "" {
			continue
		}
		name := identifier(c.Name)
		if first := []rune(name + "0")[0]; !unicode.IsLetter(first) && i < len(states) {
			name = fmt.Sprint("x", i+1)
		} else if !unicode.IsLetter(first) {
			name = fmt.Sprint("u", i-len(states)+1)
		}
		for slices.ContainsFunc(all, func(other *Column) bool { return other.Axis == name }) {
			name += fmt.Sprint("_", c.Position)
		}
		c.Axis = name
	}
}

var trailingUnit = regexp.MustCompile(`\s*[(\[][^)\]]*[^\d)\]][^)\]]*[)\]]$`)

// identifier turns "Heater 1 (%)" into Heater_1, and "control[0]" into control_0.
func identifier(name string) string {
	words := strings.FieldsFunc(trailingUnit.ReplaceAllString(name, ""), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return fmt.Sprintf("%.40s", strings.Join(words, "_"))
}
