package artifact

import (
	"errors"
	"slices"

	"github.com/parapet-shield/parapet/artifact/internal/wire"
)

// FormatVersion returns the version of the file that [Encode] writes for a valid
// artifact: 1, unless a reader of that version would refuse or misread it.
func (a *Artifact) FormatVersion() int {
	switch {
	case a.NeedsLoop(), a.Guarantee.Expires, a.hasZeros(),
		slices.ContainsFunc(a.States, func(s Axis) bool { return s.Values != nil || s.Low != Unsafe || s.High != Unsafe }),
		slices.ContainsFunc(a.Rules, func(r Rule) bool { return r.Kind == Goal }):
		return 2
	}
	return 1
}

// writeOptions sets the keys of a body that are left out when they say nothing.
func (a *Artifact) writeOptions(b *wire.Body) {
	b.Sensors = column(a.States, func(s Axis) float64 { return s.Sensor })
	b.FullRecovery = a.FullRecovery
	b.Ends = column(a.States, func(s Axis) wire.Ends { return wire.Ends{Low: uint8(s.Low), High: uint8(s.High)} })
	b.Delays = column(a.Controls, func(c Control) int32 { return int32(c.Delay) })
	b.MaxSteps = column(a.Controls, func(c Control) float64 { return c.MaxStep })
	b.Expires = a.Guarantee.Expires
	if a.Plans != nil {
		b.Plans = packPlans(a.Plans)
	}
	if a.holds() {
		b.Holds = packHolds(a.Rules)
	}
}

// column returns one field of each axis, or nil if all are zero.
func column[A any, T comparable](axes []A, field func(A) T) []T {
	var zero T
	values := convert(axes, field)
	if !slices.ContainsFunc(values, func(v T) bool { return v != zero }) {
		return nil
	}
	return values
}

// addOptions reads the optional keys of a body, but for its packed tables.
func (a *Artifact) addOptions(b *wire.Body) error {
	fits := func(entries, axes int) bool { return entries == 0 || entries == axes }
	if !fits(len(b.Sensors), len(a.States)) || !fits(len(b.Ends), len(a.States)) {
		return errors.New("the sensors or the ends are not one for each state")
	}
	if !fits(len(b.Delays), len(a.Controls)) || !fits(len(b.MaxSteps), len(a.Controls)) {
		return errors.New("the delays or the largest steps are not one for each control")
	}
	for d, sensor := range b.Sensors {
		a.States[d].Sensor = sensor
	}
	for d, ends := range b.Ends {
		a.States[d].Low, a.States[d].High = End(ends.Low), End(ends.High)
	}
	for d, delay := range b.Delays {
		a.Controls[d].Delay = int(delay)
	}
	for d, step := range b.MaxSteps {
		a.Controls[d].MaxStep = step
	}
	a.FullRecovery, a.Guarantee.Expires = b.FullRecovery, b.Expires
	return nil
}
