package logs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A clock holds the time stamps of a file's rows.
type clock struct {
	ticks  []float64 // since origin; NaN where a row has no stamp
	origin int64
	unit   string // of both: a key of unitSeconds, or empty when it is unknown

	guess   string // what had to be assumed, as a note says it
	missing sighting
}

var unitSeconds = map[string]float64{"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}

var unitWords = map[string]string{
	"ns": "ns", "nsec": "ns", "nanos": "ns", "nanoseconds": "ns",
	"us": "us", "μs": "us", "usec": "us", "micros": "us", "microseconds": "us",
	"ms": "ms", "msec": "ms", "millis": "ms", "milliseconds": "ms",
	"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s",
	"min": "min", "mins": "min", "minutes": "min",
	"h": "h", "hr": "h", "hours": "h", "days": "d",
}

// readClock reads the stamps of r, which are from column at.
func (l *layout) readClock(r *rows, at int, d problem.Data) (*clock, error) {
	dates, numbers := 0, 0
	for i := 0; i < len(r.stamps) && dates+numbers < 9; i++ {
		if _, ok := parseNumber(r.stamps[i]); ok {
			numbers++
		} else if isDate(r.stamps[i]) {
			dates++
		}
	}
	if dates > numbers || d.TimeFormat != "" && numbers == 0 {
		return l.readDates(r, at, d.TimeFormat)
	}
	stamps := column{decimal: decimalOf(d), stamps: true, values: make([]float64, 0, len(r.stamps))}
	for i, field := range r.stamps {
		stamps.add(field, r.lines[i])
	}
	if g := stamps.garbled; stamps.numbers == 0 && g.n > 0 {
		return nil, l.notStamp(g, at)
	}
	if err := stamps.settle(l, at); err != nil {
		return nil, err
	}
	c := &clock{ticks: stamps.values, origin: stamps.origin, unit: cmp.Or(d.TimeUnit, l.statedUnit(at))}
	if c.unit == "" {
		c.inferUnit(l.title(at))
	}
	return c, nil
}

func (l *layout) notStamp(s sighting, at int) error {
	return l.errorf(s.line, "%s in %s is neither a number nor a date; write stamps as numbers, or as 2024-03-01 12:00:00.5", quote(s.field), l.title(at))
}

func decimalOf(d problem.Data) byte {
	if d.Decimal == "" {
		return 0
	}
	return d.Decimal[0]
}

// statedUnit returns the unit of time that the file gives column at: below its
// name, or as the last word of it.
func (l *layout) statedUnit(at int) string {
	for _, row := range [][]string{l.units, l.header} {
		if at >= len(row) {
			continue
		}
		var spaced strings.Builder
		last := rune(0)
		for _, r := range row[at] {
			if 'a' <= last && last <= 'z' && 'A' <= r && r <= 'Z' && r != 'S' {
				spaced.WriteByte(' ') // as in TimeUS, but not in mS
			}
			spaced.WriteRune(r)
			last = r
		}
		name, unit := cutUnit(spaced.String())
		parts := strings.FieldsFunc(strings.ToLower(name+" "+unit), func(r rune) bool { return strings.ContainsRune(" _-./", r) })
		if len(parts) > 0 && unitWords[parts[len(parts)-1]] != "" {
			return unitWords[parts[len(parts)-1]]
		}
	}
	return ""
}

// inferUnit sets the unit where the stamps leave little doubt. A wrong unit
// would put a wrong period in the shield, so otherwise it stays unknown.
func (c *clock) inferUnit(title string) {
	const (
		epochFrom, epochTo   = 1e9, 2.6e9   // the years 2001 to 2052, in Unix seconds
		serialFrom, serialTo = 36526, 55000 // 2000 to 2050, in a spreadsheet's days
	)
	first := float64(c.origin) + c.ticks[slices.IndexFunc(c.ticks, present)]
	step := usualInterval(c.ticks)
	for _, unit := range []string{"s", "ms", "us", "ns"} {
		// Microseconds since a boot reach 1e9 too, but in steps of thousands.
		if at := first * unitSeconds[unit]; epochFrom <= at && at < epochTo && step*unitSeconds[unit] <= 900 {
			c.unit = unit
			return
		}
	}
	if step >= 10 || serialFrom <= first && first < serialTo && step < 0.05 {
		return
	}
	c.unit = "s"
	if step >= 1 {
		c.guess = fmt.Sprintf("took %s for seconds; if it is not, set data.time_unit", title)
	}
}

// readDates reads stamps that are dates or times of day. Of format it heeds the
// order of Y, M and D, and whether a time without a day has hours.
func (l *layout) readDates(r *rows, at int, format string) (*clock, error) {
	orders := []string{"dmy", "mdy"}
	if stated := dayOrder(format); stated != "" {
		orders = []string{stated}
	}
	var clocks []*clock
	var failure sighting
	for _, order := range orders {
		c, bad, own := datesInOrder(r, order, format)
		if !tooMany(bad.n, len(r.stamps)) && bad.n < len(r.stamps) {
			c.missing = bad
			clocks = append(clocks, c)
		} else if failure.n == 0 || bad.n < failure.n {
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
	if order := cmp.Or(cmp.Compare(a.missing.n, b.missing.n), cmp.Compare(span(a.ticks), span(b.ticks))); order > 0 {
		a, b = b, a
	}
	if a.missing.n == b.missing.n && span(a.ticks) != span(b.ticks) {
		first := slices.IndexFunc(a.ticks, present)
		if usualInterval(a.ticks) >= unitSeconds["d"] {
			return nil, l.errorf(r.lines[first], "%s may have the day or the month first; set data.time_format to DD/MM/YYYY or MM/DD/YYYY", quote(r.stamps[first]))
		}
		part := map[bool]string{true: "day", false: "month"}[a == clocks[0]]
		a.guess = fmt.Sprintf("took the dates in %s to have the %s first; if they do not, set data.time_format", l.title(at), part)
	}
	return a, nil
}

// datesInOrder also returns the fields that are no dates, and whether the others
// all showed their own order.
func datesInOrder(r *rows, order, format string) (c *clock, bad sighting, own bool) {
	c, own = &clock{ticks: make([]float64, len(r.stamps)), unit: "s"}, true
	minutes := strings.EqualFold(format, "mm:ss")
	for i, field := range r.stamps {
		c.ticks[i] = math.NaN()
		d, ok := parseDate(field)
		var midnight int64
		if ok {
			own = own && (d.order != "" || !d.hasDay)
			midnight, ok = d.midnight(cmp.Or(d.order, order))
		}
		if !ok {
			if !isMissing(field) {
				bad.add(r.lines[i], field)
			}
			continue
		}
		if d.clock == 2 && !d.hasDay && minutes {
			d.seconds /= 60
		} else if d.clock == 2 && !d.hasDay && format == "" {
			c.guess = "took the stamps for hours and minutes; if they are not, set data.time_format to mm:ss"
		}
		c.origin = cmp.Or(c.origin, midnight)
		c.ticks[i] = float64(midnight-c.origin) + d.seconds
	}
	if !slices.ContainsFunc(c.ticks, present) && bad.n < len(r.stamps) {
		bad.add(r.lines[0], r.stamps[0])
		bad.n = len(r.stamps)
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

// present reports whether a value was read: NaN stands for a missing one.
func present(x float64) bool { return !math.IsNaN(x) }

func countNaN(values []float64) (n int) {
	for _, x := range values {
		if math.IsNaN(x) {
			n++
		}
	}
	return n
}

func span(ticks []float64) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, t := range ticks {
		if present(t) {
			lo, hi = min(lo, t), max(hi, t)
		}
	}
	return hi - lo
}

// usualInterval returns the median distance between neighbouring stamps that
// differ, or 0 if none do. Of a long log it takes a sample.
func usualInterval(ticks []float64) float64 {
	const most = 1 << 14
	var intervals []float64
	for i := 1; i < len(ticks); i++ {
		// The golden ratio picks rows in step with no pattern of the log's.
		if _, f := math.Modf(float64(i) * math.Phi); f*float64(len(ticks)) > most {
			continue
		}
		if d := math.Abs(ticks[i] - ticks[i-1]); d > 0 {
			intervals = append(intervals, d)
		}
	}
	if len(intervals) == 0 {
		return 0
	}
	slices.Sort(intervals)
	return intervals[(len(intervals)-1)/2]
}
