package delimited

import (
	"strconv"
	"strings"
	"time"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// A date is a field that holds a day, a time of day or both, before it is known
// in which order the day's numbers come.
type date struct {
	parts   [3]int // of the day, as written
	order   string // "ymd", "dmy" or "mdy" if the field itself shows it
	hasDay  bool
	clock   int     // how many numbers the time of day has: 0, 2 or 3
	seconds float64 // since midnight, less the zone's offset
}

func isDate(field string) bool {
	_, ok := parseDate(field)
	return ok
}

// parseDate reads such as 2024-03-01T12:00:00.5+01:00, 1.3.2024 12:00,
// 3/1/24 1:00:00 PM, 01-Mar-2024 12:00:00, 20240301T120000 and 12:00:00,5, and
// the durations of parseDuration.
func parseDate(field string) (d date, ok bool) {
	if len(field) > 64 {
		return d, false
	}
	if d, ok := parseDuration(field); ok {
		return d, true
	}
	if f := field; len(f) >= 15 && f[8] == 'T' && !strings.ContainsAny(f[:15], "-/.: ") {
		field = f[:4] + "-" + f[4:6] + "-" + f[6:11] + ":" + f[11:13] + ":" + f[13:]
	}
	c := cursor(field)
	if d.hasDay = d.readDay(&c); !d.hasDay {
		d, c = date{}, cursor(field)
	} else if c == "" {
		return d, true
	} else if !c.skip("T_, ") {
		return d, false
	}
	return d, d.readClock(&c) && c == ""
}

// parseDuration reads the elapsed times of MATLAB, "1.5 sec", and of pandas,
// "0 days 00:00:01.5".
func parseDuration(field string) (d date, ok bool) {
	amount, rest, _ := strings.Cut(field, " ")
	unit, rest, _ := strings.Cut(rest, " ")
	seconds := table.UnitSeconds[table.UnitWords[unit]]
	if seconds == 0 {
		return d, false
	}
	n, ok := parsePlain(amount, '.')
	if c := cursor(rest); !ok || !table.Present(n.x) || rest != "" && (!d.readClock(&c) || c != "") {
		return d, false
	}
	d.seconds += n.x * seconds
	return d, true
}

func (d *date) readDay(c *cursor) bool {
	for i := range d.parts {
		if i > 0 && !c.skip("-/., ") {
			return false
		}
		n, digits := c.integer()
		switch {
		case digits == 0 && i < 2:
			if n = c.month(); n == 0 {
				return false
			}
			if d.order == "" {
				d.order = []string{"mdy", "dmy"}[i]
			}
		case digits == 4 && i == 0:
			d.order = "ymd"
		case digits == 0, digits > 2 && (digits != 4 || i != 2), i == 2 && digits == 1 && d.order != "ymd":
			return false
		}
		// Blanks and commas part numbers, unless the month has a name.
		if i < 2 && digits > 0 && (d.order == "" || d.order == "ymd") && *c != "" && strings.IndexByte(", ", (*c)[0]) >= 0 {
			if ahead := cursor(strings.TrimLeft(string(*c), " ")); ahead.month() == 0 {
				return false
			}
		}
		d.parts[i] = n
	}
	return true
}

func (d *date) readClock(c *cursor) bool {
	var parts [3]int
	for d.clock == 0 || d.clock < 3 && c.take(":") {
		n, digits := c.integer()
		if digits == 0 || d.clock > 0 && (digits > 2 || n > 60) {
			return false
		}
		parts[d.clock] = n
		d.clock++
	}
	if d.clock < 2 {
		return false
	}
	fraction := 0.0
	ahead := *c
	if millis := ahead.take(":") && len(ahead.digits()) == 3; c.take(".") || c.take(",") || millis && c.take(":") {
		var err error
		if fraction, err = strconv.ParseFloat("."+c.digits(), 64); err != nil {
			return false
		}
		if d.clock == 2 { // minutes and seconds, as spreadsheets show them
			parts, d.clock = [3]int{0, parts[0], parts[1]}, 3
		}
	}
	c.skip(" ")
	if c.take("AM") {
		parts[0] %= 12
	} else if c.take("PM") {
		parts[0] = parts[0]%12 + 12
	}
	offset, ok := c.zone()
	d.seconds = float64(parts[0])*3600 + float64(parts[1]*60+parts[2]-offset) + fraction
	return ok
}

// midnight returns the start of the day in Unix seconds, if there is such a day
// when its numbers come in that order.
func (d date) midnight(order string) (int64, bool) {
	if !d.hasDay {
		return 0, true
	}
	part := func(letter byte) int { return d.parts[strings.IndexByte(order, letter)] }
	year, month, day := part('y'), time.Month(part('m')), part('d')
	if year < 100 {
		year += 2000
	}
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	_, m, n := t.Date()
	return t.Unix(), m == month && n == day
}

// A cursor is the unread part of a field.
type cursor string

// take moves past a word, in any case, if it comes next.
func (c *cursor) take(word string) bool {
	ok := len(*c) >= len(word) && strings.EqualFold(string(*c)[:len(word)], word)
	if ok {
		*c = (*c)[len(word):]
	}
	return ok
}

// skip moves past any bytes of a set, and reports whether there were some.
func (c *cursor) skip(set string) bool {
	before := len(*c)
	*c = cursor(strings.TrimLeft(string(*c), set))
	return len(*c) < before
}

func (c *cursor) digits() string {
	s, n := string(*c), 0
	for n < len(s) && s[n]-'0' <= 9 {
		n++
	}
	*c = (*c)[n:]
	return s[:n]
}

// integer returns a number of up to nine digits and how many they are, or zeros.
func (c *cursor) integer() (n, digits int) {
	s := c.digits()
	if s == "" || len(s) > 9 {
		return 0, 0
	}
	n, _ = strconv.Atoi(s) // digits that fit
	return n, len(s)
}

// month returns the number of a month named in English, or 0.
func (c *cursor) month() int {
	for m := time.January; m <= time.December; m++ {
		if c.take(m.String()) || c.take(m.String()[:3]) {
			return int(m)
		}
	}
	return 0
}

// zone returns the seconds east of Greenwich of such as Z or +05:30. A name such as
// CET counts for nothing, so a change of summer time splits a run.
func (c *cursor) zone() (offset int, ok bool) {
	c.skip(" ")
	if len(*c) > 2 || *c == "Z" {
		c.skip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	}
	sign := 1
	if c.take("-") {
		sign = -1
	} else if !c.take("+") {
		return 0, true
	}
	hours, digits := c.integer()
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if c.take(":") {
		minutes, _ = c.integer()
	}
	return sign * (hours*3600 + minutes*60), digits > 0 && hours < 24 && minutes < 60
}
