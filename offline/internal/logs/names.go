package logs

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// names are a header's, in the forms under which they are looked up: as
// written, folded, and folded without their units.
type names [3][]string

func newNames(header []string) names {
	n := names{header, make([]string, len(header)), make([]string, len(header))}
	for c, name := range header {
		bare, _ := cutUnit(name)
		n[1][c], n[2][c] = fold(name), fold(bare)
	}
	return n
}

// find returns the columns that match a name in the strictest form that any does.
func (n names) find(name string) (columns []int) {
	for form, key := range []string{name, fold(name), fold(name)} {
		for c, candidate := range n[form] {
			if candidate == key && key != "" {
				columns = append(columns, c)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// countNames returns how many of the wanted names a header has.
func countNames(header, wanted []string) (n int) {
	names := newNames(header)
	for _, name := range wanted {
		if names.find(name) != nil {
			n++
		}
	}
	return n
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

// cutUnit parts "level (m)" and "level [m]". An index, as in "control[0]", is no unit.
func cutUnit(name string) (bare, unit string) {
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

var commonUnit = regexp.MustCompile(`(?i)^([-%1]|°.?|deg ?[cf]?|degrees?|rad|sec|seconds?|min|h|rpm|pct|units?|[kmcuμn]?(m|s|g|n|nm|v|a|w|l|pa|hz|bar)|k|c)` +
	`([/*·^].*|[23])?$`)

// areUnits reports whether most fields of a line are units, and not names.
func areUnits(fields []string) bool {
	units, others := 0, 0
	for _, field := range fields {
		if bare, unit := cutUnit(legible(field)); bare == "" && unit != "" || commonUnit.MatchString(bare) {
			units++
		} else if field != "" {
			others++
		}
	}
	return units > others
}

var wideBlank = regexp.MustCompile(`\s{2,}|\t`)

// spacedNames cuts a header whose names stand two blanks or more apart.
func spacedNames(text string) []string { return wideBlank.Split(trim(text), maxColumns) }

// attachUnits joins each word such as "(m)" to the name before it.
func attachUnits(fields []string) []string {
	var joined []string
	for _, field := range fields {
		if bare, unit := cutUnit(field); bare == "" && unit != "" && len(joined) > 0 {
			joined[len(joined)-1] += " " + field
		} else {
			joined = append(joined, field)
		}
	}
	return joined
}

var timeName = regexp.MustCompile(`^((time|timestamp|datetime|stamp|elapsed|elapsedtime|epoch|zeit|t)(s|sec|secs|seconds|ms|us|ns|min|utc)?|ts|date|seconds|secs|millis|micros|xvalue)$`)

// isTimeName reports whether a column is called as time columns are. A capital
// T on its own is a temperature.
func isTimeName(name string) bool {
	bare, _ := cutUnit(name)
	return !slices.Contains([]string{"T", "Ts", "T_s", "Tmin", "T_min"}, bare) && timeName.MatchString(fold(bare))
}
