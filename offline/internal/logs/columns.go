package logs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/spell"
	"github.com/parapet-shield/parapet/offline/problem"
)

// maxListed is the most column names that an error lists.
const maxListed = 16

// A request asks a file for one column.
type request struct {
	problem.Column
	axis string // the state or control that it is for; empty for the time
}

func requestAxis(p *problem.Problem, axis string) request {
	c, ok := p.Data.Columns[axis]
	if !ok {
		c.Name = axis
	}
	return request{c, axis}
}

// key returns the problem's key that chooses the column.
func (r request) key() string {
	if r.axis == "" {
		return "data.time"
	}
	return "data.columns." + r.axis
}

func wantedNames(requests []request) (wanted []string) {
	for _, r := range requests {
		if r.Name != "" {
			wanted = append(wanted, r.Name)
		}
	}
	return wanted
}

// locate returns the index of each requested column.
func (l *layout) locate(requests []request) ([]int, error) {
	names, at := newNames(l.header), make([]int, len(requests))
	for i, r := range requests {
		found := names.find(r.Name)
		switch {
		case r.Name == "" && r.Position > l.width():
			return nil, fmt.Errorf("%s has %s, and %s asks for number %d", l.name, count(l.width(), "column"), r.key(), r.Position)
		case r.Name == "":
			at[i] = r.Position - 1
		case len(found) == 0:
			return nil, l.noColumn(r)
		case len(found) > 1:
			return nil, l.errorf(l.headerLine, "columns %d and %d both match %q; set %s to the position of one", found[0]+1, found[1]+1, r.Name, r.key())
		default:
			at[i] = found[0]
		}
		if j := slices.Index(at, at[i]); j < i {
			return nil, fmt.Errorf("%s: %s would serve both %s and %s; give each a column of its own", l.name, l.title(at[i]), requests[j].key(), r.key())
		}
	}
	return at, nil
}

func (l *layout) noColumn(r request) error {
	known := slices.DeleteFunc(slices.Clone(l.header), func(name string) bool { return name == "" })
	if len(known) == 0 {
		return fmt.Errorf("%s has no header to find %q in; set %s to the column's position, from 1 to %d", l.name, r.Name, r.key(), l.width())
	}
	for i, name := range known {
		known[i] = fmt.Sprintf("%.80s", name)
	}
	hint := spell.Hint(r.Name, known)
	if len(known) > maxListed {
		hint, _, _ = strings.Cut(hint, ", of: ")
		hint += " (parapet init lists them all)"
	}
	return l.errorf(l.headerLine, "no column is called %q; set %s to a name or a position; %s", r.Name, r.key(), hint)
}

// locateNext returns the columns NAME_next of the states, which lie in the
// columns at. NAME is that of the column or of the state. It returns nil for a
// time series.
func (l *layout) locateNext(states []request, at []int) ([]int, error) {
	if l.header == nil {
		return nil, nil
	}
	names := newNames(l.header)
	var next []int
	lacking := ""
	for d, r := range states {
		var stems []string
		if at[d] < len(l.header) && l.header[at[d]] != "" {
			bare, _ := cutUnit(l.header[at[d]])
			stems = append(stems, l.header[at[d]], bare)
		}
		var found []int
		for _, stem := range append(stems, r.axis) {
			if found == nil {
				found = slices.DeleteFunc(names.find(stem+"_next"), func(c int) bool { return slices.Contains(at, c) || slices.Contains(next, c) })
			}
		}
		switch len(found) {
		case 0:
			lacking = r.axis
		case 1:
			next = append(next, found[0])
		default:
			return nil, l.errorf(l.headerLine, "columns %d and %d both hold the next %s; rename one", found[0]+1, found[1]+1, r.axis)
		}
	}
	if next != nil && lacking != "" {
		return nil, l.errorf(l.headerLine, "there is a %s but no %q; a table of transitions has one for each state, and a time series none", l.title(next[0]), lacking+"_next")
	}
	return next, nil
}

// likelyTime returns a column, other than those taken, that is called as time
// columns are, or -1.
func (l *layout) likelyTime(taken []int) int {
	found := -1
	for c, name := range l.header[:min(len(l.header), len(l.kinds))] {
		if isTimeName(name) && l.kinds[c] == value && !slices.Contains(taken, c) && (found < 0 || fold(l.header[found]) == "date") {
			found = c
		}
	}
	return found
}
