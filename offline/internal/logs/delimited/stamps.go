package delimited

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// stampFields are the fields of a column of stamps, and their lines.
type stampFields struct {
	stamps []string
	lines  []int32
}

// readClock reads the stamps of column at.
func (l *layout) readClock(r stampFields, at int, s table.Selection) (*table.Clock, error) {
	dates, numbers := 0, 0
	for i := 0; i < len(r.stamps) && dates+numbers < 9; i++ {
		if _, ok := parseNumber(r.stamps[i]); ok {
			numbers++
		} else if isDate(r.stamps[i]) {
			dates++
		}
	}
	if dates > numbers || s.TimeFormat != "" && numbers == 0 {
		return l.readDates(r, at, s.TimeFormat)
	}
	stamps := column{decimal: s.Decimal, stamps: true}
	stamps.Values = make([]float64, 0, len(r.stamps))
	for i, field := range r.stamps {
		stamps.add(field, r.lines[i])
	}
	if g := stamps.Garbled; stamps.Finite == 0 && g.N > 0 {
		return nil, l.notStamp(g, at)
	}
	if err := stamps.settle(l, at); err != nil {
		return nil, err
	}
	return l.NewClock(at, stamps.Values, stamps.origin, s.TimeUnit), nil
}

func (l *layout) notStamp(s table.Sighting, at int) error {
	return l.Errorf(s.Line, "%s in %s is neither a number nor a date; write stamps as numbers, or as 2024-03-01 12:00:00.5", table.Quote(s.Field), l.Title(at))
}

// readDates reads stamps that are dates or times of day. Of format it heeds the
// order of Y, M and D, and whether a time without a day has hours.
func (l *layout) readDates(r stampFields, at int, format string) (*table.Clock, error) {
	orders := []string{"dmy", "mdy"}
	if stated := dayOrder(format); stated != "" {
		orders = []string{stated}
	}
	var clocks []*table.Clock
	var unread []int // by clock, the fields that are no dates
	var failure table.Sighting
	for _, order := range orders {
		c, bad, own := datesInOrder(r, order, format)
		if !tooMany(bad.N, len(r.stamps)) && bad.N < len(r.stamps) {
			clocks, unread = append(clocks, c), append(unread, bad.N)
		} else if failure.N == 0 || bad.N < failure.N {
			failure = bad
		}
		if own {
			break
		}
	}
	switch {
	case len(clocks) == 0:
		return nil, l.notStamp(failure, at)
	case len(clocks) == 1:
		return clocks[0], nil
	}
	// A wrong order makes days that do not exist, or a month's gap of midnight.
	a, b := clocks[0], clocks[1]
	if order := cmp.Or(cmp.Compare(unread[0], unread[1]), cmp.Compare(table.Span(a.Ticks), table.Span(b.Ticks))); order > 0 {
		a, b = b, a
	}
	if unread[0] == unread[1] && table.Span(a.Ticks) != table.Span(b.Ticks) {
		first := slices.IndexFunc(a.Ticks, table.Present)
		if table.UsualInterval(a.Ticks) >= table.UnitSeconds["d"] {
			return nil, l.Errorf(r.lines[first], "%s may have the day or the month first; set data.time_format to DD/MM/YYYY or MM/DD/YYYY", table.Quote(r.stamps[first]))
		}
		part := map[bool]string{true: "day", false: "month"}[a == clocks[0]]
		a.Guess = fmt.Sprintf("took the dates in %s to have the %s first; if they do not, set data.time_format", l.Title(at), part)
	}
	return a, nil
}

// datesInOrder also returns the fields that are no dates, and whether the others
// all showed their own order.
func datesInOrder(r stampFields, order, format string) (c *table.Clock, bad table.Sighting, own bool) {
	c, own = &table.Clock{Ticks: make([]float64, len(r.stamps)), Unit: "s", Dates: true}, true
	minutes := strings.EqualFold(format, "mm:ss")
	for i, field := range r.stamps {
		c.Ticks[i] = math.NaN()
		d, ok := parseDate(field)
		var midnight int64
		if ok {
			own = own && (d.order != "" || !d.hasDay)
			midnight, ok = d.midnight(cmp.Or(d.order, order))
		}
		if !ok {
			if !isMissing(field) {
				bad.Add(r.lines[i], field)
			}
			continue
		}
		if d.clock == 2 && !d.hasDay && minutes {
			d.seconds /= 60
		} else if d.clock == 2 && !d.hasDay && format == "" {
			c.Guess = "took the stamps for hours and minutes; if they are not, set data.time_format to mm:ss"
		}
		c.Origin = cmp.Or(c.Origin, midnight)
		c.Ticks[i] = float64(midnight-c.Origin) + d.seconds
	}
	if !slices.ContainsFunc(c.Ticks, table.Present) && bad.N < len(r.stamps) {
		bad.Add(r.lines[0], r.stamps[0])
		bad.N = len(r.stamps)
	}
	return c, bad, own
}

// dayOrder returns "dmy" for such as DD/MM/YYYY hh:mm or %d.%m.%y, and "" for a
// format without a day.
func dayOrder(format string) string {
	format = strings.ToLower(format)
	letters := []byte("dmy")
	slices.SortFunc(letters, func(a, b byte) int { return strings.IndexByte(format, a) - strings.IndexByte(format, b) })
	if strings.IndexByte(format, letters[0]) < 0 {
		return ""
	}
	return string(letters)
}
