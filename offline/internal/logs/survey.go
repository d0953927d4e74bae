package logs

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
	"github.com/parapet-shield/parapet/offline/problem"
)

// maxSurveyed is the most fields that a survey looks at.
const maxSurveyed = 1 << 23

// A Survey describes a log. offline.LogSurvey documents it.
type Survey struct {
	Columns []Column
	Rows    int
	Binary  bool
	Values  [][]float64
}

// A Column describes one column of a log. offline.LogColumn documents it.
type Column struct {
	Name     string
	Holds    string
	Min, Max float64
	Values   int
	Changes  int
	Interval float64
	Next     int
	Detail   string
	Marks    string
}

// Survey describes the columns of a log. Of d it heeds the keys on time, runs and
// decimals.
func (memory Within) Survey(ctx context.Context, f File, d problem.Data) (*Survey, error) {
	room := table.NewRoom(int64(memory))
	reader, err := openTable(f, nil, room)
	if err != nil {
		return nil, err
	}
	head := reader.Head()
	l, s := newLocator(head), selection(d)
	s.Rows, s.Ragged = min(head.Length, maxSurveyed/head.Width), true
	for c := range head.Width {
		s.Numbers = append(s.Numbers, c)
	}
	if s.Stamps, err = l.statedOr(d.Time, "data.time", timeCandidates(head)); err != nil {
		return nil, err
	}
	if s.Labels, err = l.statedOr(d.Run, "data.run", runCandidates(head)); err != nil {
		return nil, err
	}
	if err := room.Take(head.Name, int64(len(f.Data))+int64(s.Rows)*int64(8*head.Width+32*len(s.Stamps)+8*len(s.Labels))); err != nil {
		return nil, err
	}
	rows, err := reader.Read(ctx, s)
	if err != nil {
		return nil, err
	}
	if len(rows.Lines) == 0 {
		return nil, head.Errorf(0, "there is no row of numbers")
	}
	stamps, clock, err := chooseClock(ctx, reader, s, rows, d.Time != problem.Column{})
	if err == nil && clock == nil {
		stamps, clock, err = findOtherClock(ctx, reader, s, rows)
	}
	if err != nil {
		return nil, err
	}

	survey := &Survey{Columns: make([]Column, head.Width), Rows: len(rows.Lines), Binary: head.Binary, Values: make([][]float64, head.Width)}
	for c, read := range rows.Numbers {
		column := &survey.Columns[c]
		column.Name, column.Next = head.NameOf(c), l.nextOf(c)+1
		switch {
		case c == stamps:
			column.Holds = "time"
			column.Interval, column.Max = table.UsualInterval(clock.Ticks)*clock.Seconds(), table.Span(clock.Ticks)*clock.Seconds()
		case read.Other != "":
			column.Holds, column.Detail = "other", read.Other
		case read.Finite+read.Missing.N+read.Garbled.N == 0:
			column.Holds = "nothing"
		case read.Finite == 0 || read.Finite < read.Garbled.N:
			column.Holds = "text"
		default:
			survey.Values[c] = read.Values
			if column.measure(read.Values, clock); countsSteps(head, c, read.Values) || clock != nil && (c+1 == clock.Joined || isCalledTime(column.Name) && runsOneWay(read.Values)) {
				column.Marks = "rows"
			}
		}
	}
	if c := chooseRuns(head, s.Labels, rows.Labels, d.Run != problem.Column{}); c >= 0 {
		survey.Columns[c].Marks = "runs"
	}
	if clock != nil && newestFirst(clock.Ticks) {
		for _, values := range survey.Values {
			slices.Reverse(values)
		}
	}
	return survey, nil
}

// statedOr returns the column that a key states, or if it states none the candidates.
func (l *locator) statedOr(stated problem.Column, key string, candidates []int) ([]int, error) {
	if stated == (problem.Column{}) {
		return candidates, nil
	}
	return l.locate(request{Column: stated, key: key})
}

// nextOf returns the column NAME_next of column c, or -1.
func (l *locator) nextOf(c int) int {
	for _, stem := range stemsOf(l.NameOf(c)) {
		if found := l.lookup.Find(stem + "_next"); stem != "" && len(found) > 0 {
			return found[0]
		}
	}
	return -1
}

func (c *Column) measure(values []float64, clock *table.Clock) {
	c.Holds = "numbers"
	var ticks []float64
	last := math.NaN()
	for row, x := range values {
		if !table.Present(x) {
			continue
		}
		if c.Values++; c.Values == 1 {
			c.Min, c.Max = x, x
		} else if x != last {
			c.Changes++
		}
		c.Min, c.Max, last = min(c.Min, x), max(c.Max, x), x
		if clock != nil {
			ticks = append(ticks, clock.Ticks[row])
		}
	}
	if clock != nil {
		c.Interval = table.UsualInterval(ticks) * clock.Seconds()
	}
}
