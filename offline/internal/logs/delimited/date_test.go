package delimited

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestDatesAgreeWithTheTimePackage(t *testing.T) {
	layouts := []string{time.RFC3339Nano, "2006/01/02 15:04:05.000 -0700", "2 Jan 2006 3:04:05.000 PM -07:00", "02.01.2006 15:04:05,000Z07:00"}
	rapid.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 900*rapid.IntRange(-48, 56).Draw(t, "zone"))
		when := time.UnixMilli(rapid.Int64Range(0, 4e12).Draw(t, "when")).In(zone)
		field := when.Format(rapid.SampledFrom(layouts).Draw(t, "layout"))
		d, ok := parseDate(field)
		if d.order == "" {
			d.order = "dmy"
		}
		midnight, valid := d.midnight(d.order)
		if off := float64(midnight*1000-when.UnixMilli()) + 1000*d.seconds; !ok || !valid || off*off > 1e-6 {
			t.Fatalf("%s is off by %v ms (%v, %v)", field, off, ok, valid)
		}
	})
}

func TestNumbersAreNoDates(t *testing.T) {
	for _, field := range []string{"1.5", "1,2,3", "10 11 12", "2024 10 11", "1.2.3", "12", "1:2:3:4", "1-2", "May"} {
		if isDate(field) {
			t.Errorf("%q is taken for a date", field)
		}
	}
}
