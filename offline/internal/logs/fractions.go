package logs

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

var fractionName = lazy.Regexp(`(?i)(^|[._ ])(nanosecs?|nanoseconds|nsecs?|usecs?)$`)

// wholeClock returns the clock of a selection, or its error. Where stamps are whole
// seconds, it joins them to their fractions in another column, as ROS and POSIX keep them.
func wholeClock(ctx context.Context, reader table.Reader, s table.Selection, clock *table.Clock, notes *table.Notebook) (*table.Clock, error) {
	if clock.Err != nil {
		return nil, clock.Err
	}
	head, seconds := reader.Head(), s.Stamps[0]
	c, unit := fractionsOf(head, seconds)
	if !head.IsNumeric(c) || slices.Contains(slices.Concat(s.Numbers, s.Labels), c) || !mayLackFractions(clock, unit != "") {
		return clock, nil
	}
	s.Numbers, s.Notes, s.Ragged = append(slices.Clone(s.Numbers), c), nil, true
	rows, err := reader.Read(ctx, s)
	if err != nil {
		return nil, err
	}
	fractions := rows.Numbers[len(s.Numbers)-1]
	if fractions.Err != nil || len(fractions.Values) != len(clock.Ticks) {
		return clock, nil
	}
	if unit == "" {
		unit = unitOfFractions(clock.Ticks, fractions.Values)
	}
	tick := table.UnitSeconds[unit]
	if unit == "" || slices.ContainsFunc(fractions.Values, func(x float64) bool { return x < 0 || x*tick >= 1 || x > math.Floor(x) }) {
		return clock, nil
	}
	for row, x := range fractions.Values {
		clock.Ticks[row] += x * tick
	}
	clock.Joined, clock.Ambiguous, clock.Guess = c+1, false, ""
	notes.Say(head.Source, fmt.Sprintf("joined the whole seconds in %s to their fractions in %s", head.Title(seconds), head.Title(c)))
	return clock, nil
}

// fractionsOf returns the column that may hold the fractions of some seconds: the
// nearest that is called so, with its unit, or else the next.
func fractionsOf(head *table.Head, seconds int) (c int, unit string) {
	for _, c := range []int{seconds + 1, seconds - 1, seconds + 2, seconds - 2} {
		if c < 0 || !fractionName().MatchString(head.NameOf(c)) {
			continue
		}
		if strings.HasPrefix(strings.ToLower(fractionName().FindStringSubmatch(head.NameOf(c))[2]), "u") {
			return c, "us"
		}
		return c, "ns"
	}
	return seconds + 1, ""
}

// mayLackFractions reports whether stamps may be whole seconds of which more than one
// in a hundred repeat or, if the fractions are named, are off the usual interval.
func mayLackFractions(clock *table.Clock, named bool) bool {
	usual, off := table.UsualInterval(clock.Ticks), 0
	for row, tick := range clock.Ticks {
		if tick > math.Floor(tick) {
			return false
		}
		if row > 0 && (tick == clock.Ticks[row-1] || named && tick != clock.Ticks[row-1]+usual) {
			off++
		}
	}
	return clock.Unit == "s" && 100*off > len(clock.Ticks)
}

// unitOfFractions returns the unit that the size of some values suggests, if they
// behave as fractions of the seconds do: they rise within each second, and start again
// with the next. Otherwise it returns "".
func unitOfFractions(seconds, values []float64) string {
	largest, fitting, others := 0.0, 0, 0 // within a second
	falls, rises := 0, 0                  // from one second to the next; a count of rows rises
	for row := 1; row < len(values); row++ {
		switch x, same := values[row], seconds[row] == seconds[row-1]; {
		case !table.Present(x):
			continue
		case same && x > values[row-1]:
			fitting++
		case same:
			others++
		case x < values[row-1]:
			falls++
		default:
			rises++
		}
		largest = max(largest, values[row])
	}
	for _, unit := range []string{"ms", "us", "ns"} {
		// Of two samples in one second, the later is in its second half, or nearly.
		if share := largest * table.UnitSeconds[unit]; 0.4 <= share && share < 1 && fitting > 10*others && falls >= rises {
			return unit
		}
	}
	return ""
}
