package logs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
	"github.com/parapet-shield/parapet/offline/problem"
)

// statedPeriod returns the seconds per step that a problem states, or 0.
func statedPeriod(p *problem.Problem) float64 { return cmp.Or(p.Data.Period, p.Period) }

// periodKey returns the key under which a problem states its period.
func periodKey(p *problem.Problem) string {
	if p.Data.Period == 0 && p.Period > 0 {
		return "period"
	}
	return "data.period"
}

// likelyTime returns a column, other than those taken, that is called as time
// columns are, or -1.
func likelyTime(head *table.Head, taken []int) int {
	found := -1
	for c, name := range head.Names {
		if table.IsTimeName(name) && head.IsNumeric(c) && !slices.Contains(taken, c) && (found < 0 || table.IsDateName(head.Names[found])) {
			found = c
		}
	}
	return found
}

// checkUnnamedTime speaks of a column that looks like time, in a log that is read
// without stamps. A period must not be stated against what such a column shows.
func (ld *loader) checkUnnamedTime(ctx context.Context, reader table.Reader, plan *columnPlan, holds part) error {
	p, head := ld.problem, reader.Head()
	c := likelyTime(head, slices.Concat(plan.at, plan.runs))
	switch {
	case c < 0, holds == controlsOnly && p.Data.Time != (problem.Column{}):
		return nil
	case holds != whole:
		return p.Errorf("data.control_files", "files with stamps are joined by them; set data.time to %s of %s", head.Title(c), head.Name)
	case p.Data.Period > 0:
		return p.Errorf("data.period", "resampling needs the time stamps; set data.time to %s of %s", head.Title(c), head.Name)
	case p.Period > 0:
		s := selection(p.Data)
		s.Stamps = []int{c}
		rows, err := reader.Read(ctx, s)
		if err != nil {
			return err
		}
		clock := rows.Clocks[0]
		step := table.UsualInterval(clock.Ticks) * clock.Seconds() * float64(max(p.Data.Stride, 1))
		if step > 0 && clock.Guess == "" && math.Abs(step/p.Period-1) > uneven {
			return p.Errorf("period", "by %s of %s a step takes %.3g s, not %v s; set data.time to that column, to resample the log", head.Title(c), head.Name, step, p.Period)
		}
	}
	ld.notes.Say(head.Source, fmt.Sprintf("%s looks like time; name it as data.time, so that gaps split runs and the shield records its period", head.Title(c)))
	return nil
}

// wholeClock returns the clock of a selection, or its error. Where stamps are whole
// seconds that repeat, it joins them to their fractions in the next column, as ROS 2
// and POSIX keep them.
func wholeClock(ctx context.Context, reader table.Reader, s table.Selection, clock *table.Clock, notes *table.Notebook) (*table.Clock, error) {
	head, after := reader.Head(), s.Stamps[0]+1
	if clock.Err != nil || !head.IsNumeric(after) || slices.Contains(slices.Concat(s.Numbers, s.Labels), after) || !mayLackFractions(clock) {
		return clock, clock.Err
	}
	s.Numbers, s.Notes, s.Ragged = append(slices.Clone(s.Numbers), after), nil, true
	rows, err := reader.Read(ctx, s)
	if err != nil {
		return nil, err
	}
	fractions := rows.Numbers[len(s.Numbers)-1]
	if fractions.Err == nil && joinFractions(clock, fractions.Values, head.TimeUnit(after)) {
		notes.Say(head.Source, fmt.Sprintf("joined the whole seconds in %s to their fractions in %s", head.Title(after-1), head.Title(after)))
	}
	return clock, nil
}

// mayLackFractions reports whether stamps may be whole seconds, of which more than
// one in a hundred repeat.
func mayLackFractions(clock *table.Clock) bool {
	repeats := 0
	for row, tick := range clock.Ticks {
		if table.Present(tick) && tick != math.Floor(tick) {
			return false
		}
		if row > 0 && tick == clock.Ticks[row-1] {
			repeats++
		}
	}
	return clock.Unit == "s" && 100*repeats > len(clock.Ticks)
}

// joinFractions adds to a clock the fractions of its seconds, and reports whether
// that is what they are: whole numbers that rise within each second, and start
// again with the next. Their size tells their unit, unless it is stated.
func joinFractions(clock *table.Clock, fractions []float64, unit string) bool {
	if len(fractions) != len(clock.Ticks) {
		return false
	}
	largest, fitting, others := 0.0, 0, 0 // within a second
	falls, rises := 0, 0                  // from one second to the next; a count of rows rises
	for row, x := range fractions {
		switch {
		case !table.Present(x):
			continue
		case x < 0 || x != math.Floor(x):
			return false
		case row == 0:
		case clock.Ticks[row] == clock.Ticks[row-1] && x > fractions[row-1]:
			fitting++
		case clock.Ticks[row] == clock.Ticks[row-1]:
			others++
		case x < fractions[row-1]:
			falls++
		default:
			rises++
		}
		largest = max(largest, x)
	}
	for _, finer := range []string{"ms", "us", "ns"} {
		// Of two samples in one second, the later is in its second half, or nearly.
		if share := largest * table.UnitSeconds[finer]; unit == "" && 0.4 <= share && share < 1 {
			unit = finer
		}
	}
	seconds := table.UnitSeconds[unit]
	if seconds == 0 || largest*seconds >= 1 || fitting <= 10*others || falls < rises {
		return false
	}
	for row, x := range fractions {
		clock.Ticks[row] += x * seconds
	}
	clock.Joined, clock.Ambiguous, clock.Guess = true, false, ""
	return true
}
