package logs

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// stamped returns a log with a row for each stamp, in which x counts from 1.
func stamped(header string, stamps ...string) string {
	text := header + ";x;u\n"
	for i, stamp := range stamps {
		text += fmt.Sprintf("%s;%d;0\n", stamp, i+1)
	}
	return text
}

func TestStampsGiveThePeriod(t *testing.T) {
	for _, c := range []struct {
		header, stamps, data string
		period               float64
		note                 string
	}{
		{"t", "0|0.02|0.04", "", 0.02, ""},
		{"t", "0|4|8", "", 4, "for seconds"},
		{"t", "0|20|40", "", 0, "set data.time_unit"},
		{"t", "0|20|40", "time_unit: ms", 0.02, ""},
		{"t", "45000.5|45000.75|45001", "time_unit: d", 21600, ""},
		{"t", "45000.5|45000.501|45000.502", "", 0, "set data.time_unit"},
		{"Time (ms)", "0|20|40", "", 0.02, ""},
		{"t [\u00b5s]", "0|20|40", "", 2e-5, ""},
		{"TimeUS", "0|2500|5000", "", 0.0025, ""},
		{"time_min", "0|2|4", "", 120, ""},
		{"t;x;u\nms", "0|20|40", "", 0.02, ""},
		{"t", "1700000000.01|1700000000.02|1700000000.03", "", 0.01, ""},
		{"t", "1700000000000|1700000000020|1700000000040", "", 0.02, ""},
		{"t", "1700000000000000|1700000000020000|1700000000040000", "", 0.02, ""},
		{"%time", "1700000000123456789|1700000000123456889|1700000000123456989", "", 1e-7, ""},
		{"timestamp", "1700000000|1700004000|1700008000", "", 0, "set data.time_unit"},
		{"t", "1700000000|1700000060|1700000120", "", 60, "took it for a Unix time"},
		{"t", "1200000000|1200000500|1200001000", "", 0, "is ambiguous"},
		{"t", "1700000000|1700000100|1700000200", "", 0, "is ambiguous"},
		{"t", "1700000000|1700000020|1700000040", "", 0, "is ambiguous"},
		{"t", "1100000000|1100000005|1100000010", "", 0, "is ambiguous"},
		{"t", "1100000000000|1100000000500|1100000001000", "", 0, "is ambiguous"},
		{"t", "1100000000|1100000100|1100000200", "time_unit: ms", 0.1, ""},
		{"t", "45000|45000.08333333|45000.16666667", "", 0, "7200 s if it counts days"},
		{"t", "45000|45001|45002", "", 0, "86400 s if it counts days"},
		{"t", "1100000000.25|1100000100.25|1100000200.25", "", 0, "is ambiguous"},
		{"t", "45000|45000.1|45000.2", "", 0.1, ""},
		{"t", "739000|739000.0000231481|739000.0000462963", "", 0, "2 s if it counts days"},
		{"t", "2460000.5|2460000.6|2460000.7", "", 0, "if it counts days"},
		{"t", "19800|19800.000694444|19800.001388889", "", 0, "60 s if it counts days"},
		{"t", "0|0.004166667|0.008333333", "", 0.00416667, ""},
		{"t", "2024-02-29T23:59:59.5Z|2024-03-01T00:00:00Z|2024-03-01T05:30:00.5+05:30", "", 0.5, ""},
		{"t", "31.12.2023 23:59|01.01.2024 00:00|01.01.2024 00:01", "", 60, ""},
		{"t", "3/13/24 11:59:59 AM|3/13/24 12:00:00 PM|3/13/24 12:00:01 PM", "", 1, ""},
		{"t", "01-Mar-2024 10:00:00|1 March 2024 10:00:02|Mar 1, 2024 10:00:04", "", 2, ""},
		{"t", "01/02/2024 10:00:00|01/02/2024 10:00:01|01/02/2024 10:00:02", "", 1, ""},
		{"t", "01/02/2024 23:59:59|01/03/2024 00:00:00|01/03/2024 00:00:01", "", 1, "the month first"},
		{"t", "01/02/2024|02/02/2024|03/02/2024", "time_format: DD/MM/YYYY", 86400, ""},
		{"t", "2024-03-01 10:00:00 CET|2024-03-01 10:00:00:500 CET|20240301T100001", "", 0.5, ""},
		{"t", "0 sec|0.1 sec|200 ms", "", 0.1, ""},
		{"t", "0 days 23:59:59|1 days 00:00:00|1 days 00:00:01", "", 1, ""},
		{"t", "09:59:59,9|10:00:00,0|10:00:00,1", "", 0.1, ""},
		{"t", "00:59.5|01:00.0|01:00.5", "", 0.5, ""},
		{"t", "00:59|01:00|01:01", "", 60, "hours and minutes"},
		{"t", "00:59|01:00|01:01", "time_format: 'mm:ss'", 1, ""},
	} {
		t.Run(c.stamps, func(t *testing.T) {
			text := strings.Replace(stamped(c.header, strings.Split(c.stamps, "|")...), "ms;x;u", "ms;m;V", 1)
			steps := read(t, rig(t, "time: 1, "+c.data), text)
			if c.note == "" {
				wantSteps(t, steps, "1,0>2 2,0>3")
			} else {
				wantSteps(t, steps, "1,0>2 2,0>3", c.note)
			}
			if steps.Period != c.period {
				t.Errorf("period %v, want %v", steps.Period, c.period)
			}
		})
	}
}

func TestUnusableStamps(t *testing.T) {
	p := rig(t, "time: t")
	wantRefusal(t, p, "set data.time_format", stamped("t", "01/02/2024", "02/02/2024", "03/02/2024"))
	wantRefusal(t, p, `a.csv:2: "day 1" in column "t" is neither a number nor a date`, stamped("t", "day 1", "day 2"))
	wantRefusal(t, p, "neither a number nor a date", stamped("t", "2024-02-30", "2024-02-31"))
	wantRefusal(t, p, "choose a finer time column", stamped("t", "0", "0", "0", "1", "1", "1"))
}

// A shield may hold the period that ambiguous stamps were once taken to give.
func TestAmbiguousStampsKeepTheirLikelyPeriod(t *testing.T) {
	text := stamped("t", "1100000000", "1100000100", "1100000200")
	if steps := read(t, rig(t, "time: t"), text); steps.Period != 0 || steps.UnsurePeriod != 100 {
		t.Errorf("period %v, or unsure %v", steps.Period, steps.UnsurePeriod)
	}
	wantSteps(t, read(t, rig(t, "time: t, period: 200"), text), "1,0>3", "is ambiguous")
}

func TestSecondsAreJoinedToTheirFractions(t *testing.T) {
	log := func(perSecond int, other func(row int) int) (text string) {
		for row := range 40 {
			text += fmt.Sprintf("%d,%d,base,%v,0\n", 1700000000+row/perSecond, other(row), math.Sin(float64(row)))
		}
		return text
	}
	p := rig(t, "time: 1, columns: {x: 4, u: 5}")
	for _, unit := range []int{1e3, 1e6, 1e9} {
		for _, perSecond := range []int{2, 10} {
			steps := read(t, p, log(perSecond, func(row int) int { return row % perSecond * unit / perSecond }))
			if wantNotes(t, steps, "joined the whole seconds"); steps.Len() != 39 || steps.Period != 1/float64(perSecond) {
				t.Errorf("%d a second in units of 1/%d: %d steps of %v s", perSecond, unit, steps.Len(), steps.Period)
			}
		}
	}
	for _, millis := range []int{1, 100, 1500} {
		text := "stamp.nsecs,frame,stamp.secs,x,u\n"
		for row := range 40 {
			text += fmt.Sprintf("%d,base,%d,%v,0\n", row*millis%1000*1e6, 1700000000+row*millis/1000, math.Sin(float64(row)))
		}
		if steps := read(t, rig(t, "time: stamp.secs"), text); steps.Len() != 39 || steps.Period != float64(millis)/1000 {
			t.Errorf("every %d ms: %d steps of %v s", millis, steps.Len(), steps.Period)
		}
	}
	wantRefusal(t, p, "choose a finer time column", log(10, func(row int) int { return 500 + row }))
	wantRefusal(t, p, "choose a finer time column", log(10, func(row int) int { return row * row * 7919 % 1000 }))
}
