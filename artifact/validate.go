package artifact

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"
)

// Validate checks every rule of the format. Its error matches [ErrInvalid].
// A valid artifact is safe to run; whether its guarantee is true is for the
// certificate to show.
func (a *Artifact) Validate() error {
	if a == nil {
		return invalid(errors.New("the artifact is nil"))
	}
	if err := a.checkHead(); err != nil {
		return invalid(err)
	}
	return invalid(a.checkTables())
}

// checkHead checks all but the sets, rules and cells.
func (a *Artifact) checkHead() error {
	if err := a.checkAxes(); err != nil {
		return err
	}
	if err := a.Guarantee.check(); err != nil {
		return fmt.Errorf("guarantee: %w", err)
	}
	if a.Undecided < 0 {
		return fmt.Errorf("the count of undecided pairs is %d", a.Undecided)
	}
	previous := 0.0
	for i, level := range a.Levels {
		if !(previous <= level && level <= 1) {
			return fmt.Errorf("level %d is %v; levels ascend from 0 to 1", i, level)
		}
		previous = level
	}
	return nil
}

func (a *Artifact) checkAxes() error {
	if n := len(a.States); n < 1 || n > MaxStates {
		return fmt.Errorf("%d states; the limits are 1 and %d", n, MaxStates)
	}
	if n := len(a.Controls); n < 1 || n > MaxControls {
		return fmt.Errorf("%d controls; the limits are 1 and %d", n, MaxControls)
	}
	names := make([]string, 0, MaxStates+MaxControls)
	for _, s := range a.States {
		if err := s.Validate(); err != nil {
			return fmt.Errorf("state %.40q: %w", s.Name, err)
		}
		if s.Values != nil {
			return fmt.Errorf("state %.40q: only a control can have values", s.Name)
		}
		names = append(names, s.Name)
	}
	for _, c := range a.Controls {
		if err := c.check(); err != nil {
			return fmt.Errorf("control %.40q: %w", c.Name, err)
		}
		names = append(names, c.Name)
	}
	for i, name := range names {
		if name == "" || !utf8.ValidString(name) || slices.Contains(names[:i], name) {
			return fmt.Errorf("the axis name %.40q is empty, repeated or not UTF-8", name)
		}
	}
	if cellCount(a.States) > MaxCells {
		return fmt.Errorf("more than %d state cells", MaxCells)
	}
	if a.controlCells() > MaxControlCells {
		return fmt.Errorf("more than %d control cells", MaxControlCells)
	}
	return nil
}

// Limits on an axis, within which no step of the runtime overflows or
// underflows, and a cell spans at least 4,096 float64 values.
const (
	maxMagnitude     = 1e150
	minWidth         = 1e-150
	minRelativeWidth = 0x1p-40
)

// Validate checks an axis's range, cells and values, but not its name.
func (a Axis) Validate() error {
	magnitude := max(math.Abs(a.Min), math.Abs(a.Max))
	switch {
	case a.Cells < 1 || a.Cells > MaxAxisCells:
		return fmt.Errorf("%d cells; the limits are 1 and %d", a.Cells, MaxAxisCells)
	case !(magnitude <= maxMagnitude):
		return fmt.Errorf("the range [%v, %v] is not within ±%v; change its unit", a.Min, a.Max, maxMagnitude)
	case a.Values != nil:
		return a.checkValues()
	case a.Min >= a.Max:
		return fmt.Errorf("the range [%v, %v] is empty", a.Min, a.Max)
	case (a.Max-a.Min)/float64(a.Cells) < max(minWidth, minRelativeWidth*magnitude):
		return fmt.Errorf("%d cells in [%v, %v] are too narrow for float64; use fewer, or change the axis's origin or unit", a.Cells, a.Min, a.Max)
	}
	return nil
}

func (a Axis) checkValues() error {
	if a.Periodic {
		return errors.New("an axis with values cannot be periodic")
	}
	if len(a.Values) != a.Cells || a.Values[0] != a.Min || a.Values[a.Cells-1] != a.Max {
		return errors.New("the values do not match the range and the number of cells")
	}
	for k := 1; k < a.Cells; k++ {
		if !(a.Values[k-1] < a.Values[k]) {
			return fmt.Errorf("the values do not ascend at %v", a.Values[k])
		}
	}
	return nil
}

func (c Control) check() error {
	if err := c.Validate(); err != nil {
		return err
	}
	if !(0 < c.Weight && c.Weight <= math.MaxFloat64) {
		return fmt.Errorf("the weight %v is not positive and finite", c.Weight)
	}
	if !(c.Min <= c.Fallback && c.Fallback <= c.Max) || c.Values != nil && !slices.Contains(c.Values, c.Fallback) {
		return fmt.Errorf("the fallback %v is not a value of the control", c.Fallback)
	}
	return nil
}

func (a *Artifact) checkTables() error {
	var taken [MaxControlCells / 64]uint64
	for i, set := range a.Sets {
		if err := set.check(a.Controls, taken[:(a.controlCells()+63)/64]); err != nil {
			return fmt.Errorf("set %d: %w", i, err)
		}
	}
	for i, r := range a.Rules {
		switch {
		case r.Kind > Certified:
			return fmt.Errorf("rule %d has an unknown kind", i)
		case r.Level < 0 || r.Level >= len(a.Levels):
			return fmt.Errorf("rule %d names level %d of %d", i, r.Level, len(a.Levels))
		case min(r.Set, r.Recovery) < 0 || max(r.Set, r.Recovery) >= len(a.Sets):
			return fmt.Errorf("rule %d names sets %d and %d of %d", i, r.Set, r.Recovery, len(a.Sets))
		}
	}
	if want := cellCount(a.States); int64(len(a.Cells)) != want {
		return fmt.Errorf("the table has %d cells and the grid %d", len(a.Cells), want)
	}
	for i, rule := range a.Cells {
		if int64(rule) >= int64(len(a.Rules)) {
			return fmt.Errorf("cell %d names rule %d of %d", i, rule, len(a.Rules))
		}
	}
	return nil
}

// cellCount returns the cells of valid axes, or some number above MaxCells.
func cellCount(axes []Axis) int64 {
	n := int64(1)
	for _, a := range axes {
		n = min(n*int64(a.Cells), MaxCells+1)
	}
	return n
}

func (a *Artifact) controlCells() int64 {
	n := int64(1)
	for _, c := range a.Controls {
		n *= int64(c.Cells)
	}
	return n
}
