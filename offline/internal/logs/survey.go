package logs

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// maxSurveyed is the most fields that Survey looks at.
const maxSurveyed = 1 << 23

// A Column describes one column of a log.
type Column struct {
	Name     string
	Holds    string
	Min, Max float64
	Values   int
	Changes  int
	Interval float64
	Next     int
}

// Survey describes the columns of a log, and returns how many rows it took them
// from. Of d it heeds the keys on time and decimals. offline.LogColumn documents
// the result.
func Survey(ctx context.Context, f File, d problem.Data) ([]Column, int, error) {
	l, err := findLayout(f, nil, maxRows)
	if err != nil {
		return nil, 0, err
	}
	l.length = min(l.length, maxSurveyed/l.width())
	at := make([]int, l.width())
	for c := range at {
		at[c] = c
	}
	stamps := l.likelyTime(nil)
	if d.Time != (problem.Column{}) {
		found, err := l.locate([]request{{Column: d.Time}})
		if err != nil {
			return nil, 0, err
		}
		stamps = found[0]
	}
	r, err := l.readRows(ctx, at, max(stamps, 0), decimalOf(d))
	if err != nil {
		return nil, 0, err
	}
	if len(r.lines) == 0 {
		return nil, 0, l.errorf(l.body.number+1, "there is no row of numbers from here on")
	}
	clock, err := l.readClock(r, max(stamps, 0), d)
	switch {
	case d.Time != (problem.Column{}) && err != nil:
		return nil, 0, err
	case d.Time != (problem.Column{}):
	case err != nil || !ticksOn(clock.ticks, stamps < 0 && !isDate(r.stamps[0])):
		stamps = -1
	default:
		stamps = max(stamps, 0)
	}

	columns, names := make([]Column, len(at)), newNames(l.header)
	for c := range columns {
		s, values := &columns[c], &r.columns[c]
		if c < len(l.header) {
			s.Name = l.header[c]
		}
		switch err := values.settle(l, c); {
		case c == stamps:
			s.Holds, s.Interval = "time", usualInterval(clock.ticks)*unitSeconds[clock.unit]
			s.Max = span(clock.ticks) * unitSeconds[clock.unit]
		case values.numbers+values.missing.n+values.garbled.n == 0:
			s.Holds = "nothing"
		case err != nil && values.numbers > values.garbled.n:
			return nil, 0, err
		case err != nil || values.numbers < values.garbled.n:
			s.Holds = "text"
		case stamps >= 0:
			s.measure(values.values, clock)
		default:
			s.measure(values.values, nil)
		}
		bare, _ := cutUnit(s.Name)
		if next := slices.Concat(names.find(s.Name+"_next"), names.find(bare+"_next")); bare != "" && len(next) > 0 {
			s.Next = next[0] + 1
		}
	}
	return columns, len(r.lines), nil
}

// ticksOn reports whether stamps mostly run one way, as a clock does. With even,
// they must also rise at a steady rate, since nothing else says they are time.
func ticksOn(ticks []float64, even bool) bool {
	usual := usualInterval(ticks)
	up, down, steady := 0, 0, 0
	for i := 1; i < len(ticks); i++ {
		d := ticks[i] - ticks[i-1]
		if d > 0 {
			up++
		} else if d < 0 {
			down++
		}
		if math.Abs(d-usual) < offBeat*usual {
			steady++
		}
	}
	if even {
		return len(ticks) > 2 && 10*steady >= 9*(len(ticks)-1)
	}
	return up > 3*down || down > 9*up
}

func (s *Column) measure(values []float64, c *clock) {
	s.Holds = "numbers"
	var ticks []float64
	last := math.NaN()
	for row, x := range values {
		if !present(x) {
			continue
		}
		if s.Values++; s.Values == 1 {
			s.Min, s.Max = x, x
		} else if x != last {
			s.Changes++
		}
		s.Min, s.Max, last = min(s.Min, x), max(s.Max, x), x
		if c != nil {
			ticks = append(ticks, c.ticks[row])
		}
	}
	if c != nil {
		s.Interval = usualInterval(ticks) * unitSeconds[c.unit]
	}
}
