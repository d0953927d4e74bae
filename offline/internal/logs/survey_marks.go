package logs

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// maxCandidates is the most columns that a survey tries as stamps, or as runs.
const maxCandidates = 8

var (
	speaksOfTime = regexp.MustCompile(`(?i)time|stamp|clock|when|(^|[^a-z])(secs?|tout)([^a-z]|$)`)
	endFlagName  = regexp.MustCompile(`(?i)^(is_?)?(done|dones|terminal|terminals|terminated|truncated|reset|first|last|episode_starts?)$`)
)

// isCalledTime is looser than [table.IsTimeName], since a survey goes on to look at the values.
func isCalledTime(name string) bool {
	return table.IsTimeName(name[strings.LastIndex(name, ".")+1:]) || table.IsTimeName(name) || speaksOfTime.MatchString(name)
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
		alone.Numbers = slices.DeleteFunc([]int{0}, func(first int) bool { return first == c+1 }) // so that the same lines count as rows
		clock, err := wholeClock(ctx, reader, alone, rows.Clocks[i], nil)
		if stated || ctx.Err() != nil {
			return c, clock, err
		}
		name := head.NameOf(c)
		named := isCalledTime(name)
		index := !named && countsSteps(head, c, rows.Numbers[c].Values)
		if err == nil && !index && !table.IsRunName(name) && ticksOn(clock.Ticks, !named && !clock.Dates) {
			return c, clock, nil
		}
	}
	return -1, nil, nil
}

// ticksOn reports whether stamps mostly run one way, as a clock does. With even,
// they must also rise at a steady rate, since nothing else says they are time.
func ticksOn(ticks []float64, even bool) bool {
	if !even {
		up, down := countMoves(ticks)
		return up > 3*down || down > 9*up
	}
	usual, steady := table.UsualInterval(ticks), 0
	for i := 1; i < len(ticks); i++ {
		if math.Abs(ticks[i]-ticks[i-1]-usual) < offBeat*usual {
			steady++
		}
	}
	return len(ticks) > 2 && 10*steady >= 9*(len(ticks)-1)
}

// runCandidates returns the columns that may mark runs, the likeliest first: those
// that number them, those that count their steps, and those that flag their ends.
func runCandidates(head *table.Head) (columns []int) {
	for _, isNamed := range []func(string) bool{table.IsRunName, table.IsCounterName, endFlagName.MatchString} {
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
