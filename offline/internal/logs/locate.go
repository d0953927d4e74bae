package logs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/internal/spell"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
	"github.com/parapet-shield/parapet/offline/problem"
)

// maxListed is the most column names that an error lists.
const maxListed = 16

// A request asks a file for one column.
type request struct {
	problem.Column
	key      string // the problem's key that chooses the column
	axis     string // the input that it is for, if any
	input    int    // and that input's index
	optional bool   // a name that the file lacks is no error
}

func requestAxis(p *problem.Problem, axis string) request {
	c, ok := p.Data.Columns[axis]
	if !ok {
		c.Name = axis
	}
	return request{Column: c, key: "data.columns." + axis, axis: axis}
}

func wantedNames(requests []request) (wanted []string) {
	for _, r := range requests {
		if r.Name != "" && !r.optional {
			wanted = append(wanted, r.Name)
		}
	}
	return wanted
}

// A locator finds columns in one file, and gives none two uses.
type locator struct {
	*table.Head
	lookup table.Lookup
	uses   map[int]string // the key of each column that is taken
}

func newLocator(head *table.Head) *locator {
	return &locator{head, table.NewLookup(head.Names, head.Aliases), map[int]string{}}
}

// A columnPlan says which columns of a file a problem uses.
type columnPlan struct {
	inputs []int // those that the file holds
	at     []int // their columns
	next   []int // by state; nil for a time series
	stamps []int // one column or none, like runs
	runs   []int
}

// locateAll finds the columns of the requested inputs, and the other columns that
// the problem names. A file of controls may do without those.
func (ld *loader) locateAll(head *table.Head, requests []request, holds part) (*columnPlan, error) {
	l, plan, p := newLocator(head), new(columnPlan), ld.problem
	for _, r := range requests {
		found, err := l.locate(r)
		if err != nil {
			return nil, err
		}
		if found != nil {
			plan.inputs, plan.at = append(plan.inputs, r.input), append(plan.at, found...)
		}
	}
	var err error
	if holds != controlsOnly {
		if plan.next, err = l.locateNext(requests[:len(p.States)], plan.at); err != nil {
			return nil, err
		}
	}
	if plan.next == nil && p.Data.Time != (problem.Column{}) {
		unstamped := holds == controlsOnly && likelyTime(head, plan.at) < 0
		if plan.stamps, err = l.locate(request{Column: p.Data.Time, key: "data.time", optional: unstamped}); err != nil {
			return nil, err
		}
	}
	if p.Data.Run != (problem.Column{}) && (holds != controlsOnly || p.Data.Run.Name != "") {
		plan.runs, err = l.locate(request{Column: p.Data.Run, key: "data.run", optional: holds == controlsOnly})
	}
	return plan, err
}

// locate returns the one column of a request, or none for an optional request whose
// name the file lacks.
func (l *locator) locate(r request) ([]int, error) {
	found := l.lookup.Find(r.Name)
	switch {
	case r.Name == "" && r.Position > l.Width:
		return nil, fmt.Errorf("%s has %s, and %s asks for number %d", l.Name, numfmt.Plural(l.Width, "column"), r.key, r.Position)
	case r.Name == "":
		found = []int{r.Position - 1}
	case len(found) == 0 && r.optional:
		return nil, nil
	case len(found) == 0:
		return nil, l.noColumn(r)
	case len(found) > 1 && l.Binary:
		return nil, l.Errorf(0, "%s and %s both match %q; set %s to one of them", l.Title(found[0]), l.Title(found[1]), r.Name, r.key)
	case len(found) > 1:
		return nil, l.Errorf(l.Line, "columns %d and %d both match %q; set %s to the position of one", found[0]+1, found[1]+1, r.Name, r.key)
	}
	if other, taken := l.uses[found[0]]; taken {
		return nil, fmt.Errorf("%s: %s would serve both %s and %s; give each a column of its own", l.Name, l.Title(found[0]), other, r.key)
	}
	l.uses[found[0]] = r.key
	return found, nil
}

func (l *locator) noColumn(r request) error {
	known := slices.DeleteFunc(slices.Clone(l.Names), func(name string) bool { return name == "" })
	if len(known) == 0 {
		return fmt.Errorf("%s has no header to find %q in; set %s to the column's position, from 1 to %d", l.Name, r.Name, r.key, l.Width)
	}
	for i, name := range known {
		known[i] = fmt.Sprintf("%.80s", name)
	}
	hint := spell.Hint(r.Name, known)
	if len(known) > maxListed {
		hint, _, _ = strings.Cut(hint, ", of: ")
		hint += " (parapet init lists them all)"
	}
	return l.Errorf(l.Line, "no %s is called %q; set %s to a name or a position; %s", l.ColumnWord(), r.Name, r.key, hint)
}

// locateNext returns the columns NAME_next of the states, which lie in the first
// of the columns at. NAME is that of the column or of the state. It returns nil
// for a time series.
func (l *locator) locateNext(states []request, at []int) ([]int, error) {
	var next []int
	lacking := ""
	for d, r := range states {
		var found []int
		for _, stem := range append(stemsOf(l.NameOf(at[d])), r.axis) {
			if len(found) == 0 {
				found = slices.DeleteFunc(l.lookup.Find(stem+"_next"), func(c int) bool { return slices.Contains(at, c) || slices.Contains(next, c) })
			}
		}
		switch len(found) {
		case 0:
			lacking = r.axis
		case 1:
			next = append(next, found[0])
		default:
			return nil, l.Errorf(l.Line, "columns %d and %d both hold the next %s; rename one", found[0]+1, found[1]+1, r.axis)
		}
	}
	if next != nil && lacking != "" {
		return nil, l.Errorf(l.Line, "there is a %s but no %q; a table of transitions has one for each state, and a time series none", l.Title(next[0]), lacking+"_next")
	}
	return next, nil
}

// stemsOf returns a column's name with and without its unit, or nothing for no name.
func stemsOf(name string) []string {
	if name == "" {
		return nil
	}
	bare, _ := table.CutUnit(name)
	return []string{name, bare}
}
