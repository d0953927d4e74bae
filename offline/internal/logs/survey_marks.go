package logs

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// maxCandidates is the most columns that a survey tries as stamps, or as runs.
const maxCandidates = 8

var (
	speaksOfTime = lazy.Regexp(`(?i)time|stamp|clock|when|(^|[^a-z])(secs?|tout)([^a-z]|$)`)
	endFlagName  = lazy.Regexp(`(?i)^(is_?)?(done|dones|terminal|terminals|terminated|truncated|reset|first|last|episode_starts?)$`)
)

// isCalledTime is looser than [table.IsTimeName], since a survey goes on to look at the values.
func isCalledTime(name string) bool {
	return table.IsTimeName(name[strings.LastIndex(name, ".")+1:]) || table.IsTimeName(name) || speaksOfTime().MatchString(name)
}

// timeCandidates returns the columns that may hold stamps, the likeliest first: by
// their names, and then the first two, of which one may be an index.
func timeCandidates(head *table.Head) (columns []int) {
	add := func(c int) {
		if c >= 0 && head.IsNumeric(c) && !slices.Contains(columns, c) && len(columns) < maxCandidates {
			columns = append(columns, c)
		}
	}
	add(likelyTime(head, nil))
	for c, name := range head.Names {
		if isCalledTime(name) && len(columns) < maxCandidates-2 {
			add(c)
		}
	}
	add(0)
	if table.IsCounterName(head.NameOf(0)) || table.IsRunName(head.NameOf(0)) {
		add(1)
	}
	return columns
}

// chooseClock returns the first of a selection's stamps that behave as a clock does,
// and their column; or -1. Stamps that the user stated are taken as they are.
func chooseClock(ctx context.Context, reader table.Reader, s table.Selection, rows *table.Rows, stated bool) (int, *table.Clock, error) {
	head := reader.Head()
	for i, c := range s.Stamps {
		alone := s
		alone.Stamps, alone.Labels = []int{c}, nil
		alone.Numbers = []int{c} // so that about the same lines count as rows
		if fractions, _ := fractionsOf(head, c); fractions != 0 {
			alone.Numbers[0] = 0
		}
		clock, err := wholeClock(ctx, reader, alone, rows.Clocks[i], nil)
		if stated || ctx.Err() != nil {
			return c, clock, err
		}
		name := head.NameOf(c)
		named := isCalledTime(name)
		index := !named && countsSteps(head, c, rows.Numbers[c].Values)
		if err == nil && !index && !table.IsRunName(name) && (runsOneWay(clock.Ticks) && (named || clock.Dates) || risesSteadily(clock.Ticks, offBeat)) {
			return c, clock, nil
		}
	}
	return -1, nil, nil
}

// findOtherClock is chooseClock for the columns that neither their names nor their
// places suggest. Those must hold dates, or rise more evenly than a machine moves.
func findOtherClock(ctx context.Context, reader table.Reader, s table.Selection, rows *table.Rows) (int, *table.Clock, error) {
	const evenly, fewestRows = 0.01, 10
	tried := s.Stamps
	s.Stamps = nil
	for c, read := range rows.Numbers {
		likeDates := reader.Head().IsNumeric(c) && read.Garbled.N > read.Finite
		if !slices.Contains(tried, c) && len(s.Stamps) < maxCandidates && (likeDates || read.Finite >= fewestRows && risesSteadily(read.Values, evenly)) {
			s.Stamps = append(s.Stamps, c)
		}
	}
	if s.Stamps == nil {
		return -1, nil, nil
	}
	s.Numbers = []int{0} // so that the same lines count as rows
	again, err := reader.Read(ctx, s)
	if err != nil || len(again.Lines) != len(rows.Lines) {
		return -1, nil, err
	}
	again.Numbers = rows.Numbers
	return chooseClock(ctx, reader, s, again, false)
}

// runsOneWay reports whether stamps mostly rise, or nearly always fall.
func runsOneWay(ticks []float64) bool {
	up, down := countMoves(ticks)
	return up > 3*down || down > 9*up
}

// risesSteadily reports whether nine in ten values rise by the usual amount, within a share of it.
func risesSteadily(values []float64, share float64) bool {
	usual, steady := table.UsualInterval(values), 0
	for i := 1; i < len(values); i++ {
		if math.Abs(values[i]-values[i-1]-usual) < share*usual {
			steady++
		}
	}
	return len(values) > 2 && 10*steady >= 9*(len(values)-1)
}

// runCandidates returns the columns that may mark runs, the likeliest first: those
// that number them, those that count their steps, and those that flag their ends.
func runCandidates(head *table.Head) (columns []int) {
	for _, isNamed := range []func(string) bool{table.IsRunName, table.IsCounterName, endFlagName().MatchString} {
		for c, name := range head.Names {
			if isNamed(name) && len(columns) < maxCandidates {
				columns = append(columns, c)
			}
		}
	}
	return columns
}

// chooseRuns returns the first of some columns whose labels part the rows into
// several runs of a few rows or more; or -1. One that the user stated is taken as it is.
func chooseRuns(head *table.Head, columns []int, labels [][]float64, stated bool) int {
	const fewestRows = 3 // of a run, on average
	for i, c := range columns {
		if stated {
			return c
		}
		if table.IsCounterName(head.NameOf(c)) && !countsSteps(head, c, labels[i]) {
			continue
		}
		runs, err := countRuns(head, c, labels[i])
		if err != nil {
			continue
		}
		if changes := runs[len(runs)-1]; changes > 0 && fewestRows*(changes+1) <= float64(len(runs)) {
			return c
		}
	}
	return -1
}
