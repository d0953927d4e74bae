package table

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/parapet-shield/parapet/internal/lazy"
)

// A Lookup finds columns by name. It holds their names in the forms under which
// they are looked up: as written, folded, and folded without their units.
type Lookup struct {
	forms   [3][]string
	aliases map[string][]int // folded
}

// NewLookup returns the lookup of some columns' names, and of their other names.
func NewLookup(names []string, aliases [][]string) Lookup {
	l := Lookup{forms: [3][]string{names, make([]string, len(names)), make([]string, len(names))}, aliases: map[string][]int{}}
	for c, name := range names {
		bare, _ := CutUnit(name)
		l.forms[1][c], l.forms[2][c] = fold(name), fold(bare)
		if guarded, ok := strings.CutPrefix(name, "'"); ok {
			l.addAlias(guarded, c) // the apostrophe keeps a spreadsheet from taking "=a" for a formula
		}
	}
	for c, others := range aliases {
		for _, alias := range others {
			l.addAlias(alias, c)
		}
	}
	return l
}

func (l Lookup) addAlias(alias string, c int) {
	key := fold(alias)
	if known := l.aliases[key]; len(known) == 0 || known[len(known)-1] != c {
		l.aliases[key] = append(known, c)
	}
}

// Find returns the columns that match a name in the strictest form that any does.
func (l Lookup) Find(name string) (columns []int) {
	folded := fold(name)
	for form, key := range []string{name, folded, folded} {
		for c, candidate := range l.forms[form] {
			if candidate == key && key != "" {
				columns = append(columns, c)
			}
		}
		if columns != nil {
			return columns
		}
	}
	return slices.Clone(l.aliases[folded])
}

// fold removes the differences of case, spacing and Unicode form from a name,
// and quotes or the comment mark that may lead a header. Signs and primes stay: x' is
// not x.
func fold(name string) string {
	name = strings.TrimLeft(strings.ToLower(norm.NFKC.String(name)), "#% ")
	if n := len(name); n > 2 && name[0] == '\'' && name[n-1] == '\'' {
		name = name[1 : n-1]
	}
	var b strings.Builder
	for i, r := range name {
		if !unicode.IsSpace(r) && r != '_' && (r != '-' || i == 0 || i == len(name)-1) {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// CutUnit parts "level (m)" and "level [m]". An index, as in "control[0]", is no unit.
func CutUnit(name string) (bare, unit string) {
	name = norm.NFKC.String(name)
	i := strings.LastIndexAny(name, "([")
	if i < 0 || !strings.HasSuffix(name, ")") && !strings.HasSuffix(name, "]") {
		return name, ""
	}
	if unit = name[i+1 : len(name)-1]; strings.Trim(unit, "0123456789, ") == "" {
		return name, ""
	}
	return strings.TrimSpace(name[:i]), strings.TrimSpace(unit)
}

var timeName = lazy.Regexp(`^((time|timestamp|datetime|stamp|elapsed|elapsedtime|epoch|zeit|t)(s|sec|secs|seconds|ms|us|ns|min|utc)?|ts|date|seconds|secs|millis|micros|xvalue)$`)

// IsTimeName reports whether a column is called as time columns are. A capital
// T on its own is a temperature.
func IsTimeName(name string) bool {
	bare, _ := CutUnit(name)
	return !slices.Contains([]string{"T", "Ts", "T_s", "Tmin", "T_min"}, bare) && timeName().MatchString(fold(bare))
}

// IsDateName reports whether a column is called as one that holds only the day is.
func IsDateName(name string) bool { return fold(name) == "date" }

var (
	counterName = lazy.Regexp(`^(|i|idx|index|k|n|no|nr|row|sample|samples|seq|step|steps|timestep|count|counter|frame|iter|iteration|unnamed:0)$`)
	runName     = lazy.Regexp(`^(run|episode|ep|eps|trial|rollout|trajectory|traj|experiment|batch|segment)(id|idx|index|no|nr|num|number|name)?$`)
)

// IsCounterName reports whether a column is called as those that count rows are.
// An empty name is one such.
func IsCounterName(name string) bool { return counterName().MatchString(fold(name)) }

// IsRunName reports whether a column is called as those that number runs are.
func IsRunName(name string) bool {
	return runName().MatchString(fold(name[strings.LastIndexAny(name, "./")+1:]))
}
