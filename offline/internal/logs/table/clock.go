package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Clock holds the time stamps of a log's rows.
type Clock struct {
	Ticks  []float64 // since Origin; NaN where a row has no stamp
	Origin int64     // kept apart, since stamps can have more digits than a float64
	Unit   string    // of both: a key of UnitSeconds, or empty when it is unknown
	Dates  bool      // the stamps were written as dates or times of day
	Joined int       // the position, from 1, of a column that gave their fractions of a second

	// Ambiguous is set where another unit is about as likely as Unit. A stated
	// period may confirm Unit, but no period may be inferred from it.
	Ambiguous bool

	Guess string // what had to be assumed, as a note says it
	Err   error  // why the column cannot serve as stamps
}

// OriginOf returns the Origin for stamps that start at first, which is 0 unless
// they are large.
func OriginOf(first float64) int64 {
	if size := math.Abs(first); size >= 1e9 && size < 1<<62 {
		return int64(first)
	}
	return 0
}

// Seconds returns the length of a tick, or 0 unless it is known.
func (c *Clock) Seconds() float64 {
	if c.Ambiguous {
		return 0
	}
	return UnitSeconds[c.Unit]
}

// UnitSeconds gives the length of each unit of time.
var UnitSeconds = map[string]float64{"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}

// UnitWords gives the unit that a word in lower case stands for.
var UnitWords = map[string]string{
	"ns": "ns", "nsec": "ns", "nanos": "ns", "nanoseconds": "ns",
	"us": "us", "μs": "us", "usec": "us", "micros": "us", "microseconds": "us",
	"ms": "ms", "msec": "ms", "millis": "ms", "milliseconds": "ms",
	"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s",
	"min": "min", "mins": "min", "minutes": "min",
	"h": "h", "hr": "h", "hours": "h", "days": "d",
}

// NewClock returns the clock of column c, whose stamps are numbers, and of which
// at least one is present. Its unit is the one stated, else the one that the log
// gives the column, else one that the stamps suggest.
func (h *Head) NewClock(c int, ticks []float64, origin int64, stated string) *Clock {
	clock := &Clock{Ticks: ticks, Origin: origin, Unit: cmp.Or(stated, h.TimeUnit(c))}
	if clock.Unit == "" {
		clock.inferUnit(h.Title(c))
	}
	return clock
}

// TimeUnit returns the unit of time that the log gives column c, below its name
// or as the last word of it; or "".
func (h *Head) TimeUnit(c int) string {
	for _, row := range [][]string{h.Units, h.Names} {
		if c >= len(row) {
			continue
		}
		var spaced strings.Builder
		last := rune(0)
		for _, r := range row[c] {
			if 'a' <= last && last <= 'z' && 'A' <= r && r <= 'Z' && r != 'S' {
				spaced.WriteByte(' ') // as in TimeUS, but not in mS
			}
			spaced.WriteRune(r)
			last = r
		}
		name, unit := CutUnit(spaced.String())
		parts := strings.FieldsFunc(strings.ToLower(name+" "+unit), func(r rune) bool { return strings.ContainsRune(" _-./", r) })
		if len(parts) > 0 && UnitWords[parts[len(parts)-1]] != "" {
			return UnitWords[parts[len(parts)-1]]
		}
	}
	return ""
}

// A window is the stamps that some count of time takes in the years of logs.
type window struct{ from, to float64 }

func (w window) has(x float64) bool { return w.from <= x && x < w.to }

var (
	unixSeconds       = window{1e9, 2.6e9}       // 2001 to 2052
	likelyUnixSeconds = window{1.325e9, 2.147e9} // 2012 to 2037
	spreadsheetDays   = window{36526, 55000}     // 2000 to 2050, like the next two
	matlabDays        = window{730486, 749000}
	julianDays        = window{2451544, 2470000}
)

// inferUnit sets the unit that the stamps suggest. A wrong unit would put a wrong
// period in the shield, so in doubt it is ambiguous, or stays unknown.
func (c *Clock) inferUnit(title string) {
	first := float64(c.Origin) + c.Ticks[slices.IndexFunc(c.Ticks, Present)]
	step := UsualInterval(c.Ticks)
	for _, unit := range []string{"s", "ms", "us", "ns"} {
		// Microseconds since a boot reach 1e9 too, but mostly in steps of thousands.
		if unixSeconds.has(first*UnitSeconds[unit]) && step*UnitSeconds[unit] <= 900 {
			c.Unit = unit
			c.weighUnixTime(title, first, step)
			return
		}
	}
	if step >= 10 || spreadsheetDays.has(first) && step < 0.05 {
		return
	}
	c.Unit, c.Ambiguous = "s", mayBeDays(first, step)
	if c.Ambiguous {
		c.Guess = fmt.Sprintf("the unit of %s is ambiguous: rows are %.3g s apart if it counts seconds, and %.5g s if it counts days; set data.time_unit", title, step, step*UnitSeconds["d"])
	} else if step >= 1 {
		c.Guess = fmt.Sprintf("took %s for seconds; if it is not, set data.time_unit", title)
	}
}

// weighUnixTime weighs a Unix time against a count of finer units since a boot,
// which passes through the same numbers after twenty minutes or two weeks.
func (c *Clock) weighUnixTime(title string, first, step float64) {
	seconds := step * UnitSeconds[c.Unit]
	fractions := first != math.Floor(first) || step != math.Floor(step)
	if c.Unit == "ns" || fractions && seconds < 10 || seconds < 0.1 {
		return // a counter is seldom so large, so fine, or logged at over 10 kHz
	}
	onTheClock := seconds < 10 || isMultiple(seconds, 60) || isMultiple(60, seconds) && !isMultiple(seconds, 20)
	c.Ambiguous = !onTheClock || !likelyUnixSeconds.has(first*UnitSeconds[c.Unit])
	c.Guess = fmt.Sprintf("the unit of %s is ambiguous: rows are %.5g s apart if it is a Unix time, and far less if it counts from a boot; ", title, seconds)
	if c.Ambiguous {
		c.Guess += "set data.time_unit"
	} else {
		c.Guess += "took it for a Unix time; if it is not, set data.time_unit"
	}
}

// mayBeDays reports whether stamps that pass for seconds may well count days.
func mayBeDays(first, step float64) bool {
	ifDays := step * UnitSeconds["d"]
	return matlabDays.has(first) || julianDays.has(first) ||
		spreadsheetDays.has(first) && (step <= 1 && isMultiple(ifDays, 1800) || step == 7) ||
		slices.ContainsFunc([]float64{1, 2, 5, 10, 15, 30, 60, 300, 600, 900}, func(s float64) bool { return math.Abs(ifDays/s-1) < 1e-3 })
}

// isMultiple reports whether x is a whole number of units, within 0.1%.
func isMultiple(x, unit float64) bool {
	n := x / unit
	return math.Abs(n-math.Round(n)) < 1e-3*n
}

// Span returns the distance from the first stamp to the last.
func Span(ticks []float64) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, t := range ticks {
		if Present(t) {
			lo, hi = min(lo, t), max(hi, t)
		}
	}
	return hi - lo
}

// UsualInterval returns the median distance between neighbouring stamps that
// differ, or 0 if none do. Of a long log it takes a sample.
func UsualInterval(ticks []float64) float64 {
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
