// Package match checks that a shield is made for a problem's axes.
package match

import (
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// MaxShieldBytes bounds a shield's memory. It admits whatever a compile can write.
const MaxShieldBytes = 1 << 30

// Axes returns a shield.ErrMismatch unless a shield has the problem's axes:
// the same names in the same order, with the same ranges. Their cells may differ.
func Axes(p *problem.Problem, s *shield.Shield) error {
	want := p.Inputs()[:len(p.States)+len(p.Controls)] // a shield has no disturbances
	names := make([]string, len(want))
	for d, a := range want {
		names[d] = a.Name
	}
	const cure = "compile the shield again from this problem"
	if err := s.Expect(names[:len(p.States)], names[len(p.States):]); err != nil {
		return fmt.Errorf("%w; %s", err, cure)
	}
	got := s.States()
	for _, c := range s.Controls() {
		got = append(got, c.Axis)
	}
	for d, a := range want {
		if b := got[d]; a.Min != b.Min || a.Max != b.Max || a.Periodic != b.Periodic || !slices.Equal(a.Values, b.Values) {
			return fmt.Errorf("%w: %q has %s in the shield and %s in the problem; %s",
				shield.ErrMismatch, a.Name, extent(b), extent(a), cure)
		}
	}
	return nil
}

func extent(a artifact.Axis) string {
	switch {
	case a.Values != nil:
		return fmt.Sprintf("the values %v", a.Values)
	case a.Periodic:
		return fmt.Sprintf("the periodic range [%v, %v]", a.Min, a.Max)
	}
	return fmt.Sprintf("the range [%v, %v]", a.Min, a.Max)
}
