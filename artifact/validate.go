package artifact

import (
	"cmp"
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

// checkHead checks all but the sets, rules, cells and plans.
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
	maxStates, checkState, checkControl := MaxStates, Axis.Validate, Axis.Validate
	if a.Plans != nil {
		maxStates, checkState, checkControl = MaxPredictiveStates, Axis.checkOpen, Axis.checkUncut
	}
	if n := len(a.States); n < 1 || n > maxStates {
		return fmt.Errorf("%d states; the limits are 1 and %d", n, maxStates)
	}
	if n := len(a.Controls); n < 1 || n > MaxControls {
		return fmt.Errorf("%d controls; the limits are 1 and %d", n, MaxControls)
	}
	names := make([]string, 0, MaxPredictiveStates+MaxControls)
	for _, s := range a.States {
		if err := cmp.Or(checkState(s), s.checkEnds()); err != nil {
			return fmt.Errorf("state %.40q: %w", s.Name, err)
		}
		names = append(names, s.Name)
	}
	for _, c := range a.Controls {
		if err := cmp.Or(checkControl(c.Axis), c.check()); err != nil {
			return fmt.Errorf("control %.40q: %w", c.Name, err)
		}
		names = append(names, c.Name)
	}
	for i, name := range names {
		if name == "" || !utf8.ValidString(name) || slices.Contains(names[:i], name) {
			return fmt.Errorf("the axis name %.40q is empty, repeated or not UTF-8", name)
		}
	}
	return a.checkGridSize()
}

func (a *Artifact) checkGridSize() error {
	switch {
	case a.Plans != nil:
		return nil
	case a.slots() > MaxSlots:
		return fmt.Errorf("the grid remembers %d past outputs; the limit is %d", a.slots(), MaxSlots)
	case cellCount(a.TableAxes()) > MaxCells:
		return fmt.Errorf("more than %d state cells", MaxCells)
	case a.controlCells() > MaxControlCells:
		return fmt.Errorf("more than %d control cells", MaxControlCells)
	}
	return nil
}

// checkEnds checks what only a state has.
func (a Axis) checkEnds() error {
	switch {
	case a.Low > Exit || a.High > Exit:
		return errors.New("an end is of an unknown kind")
	case a.Periodic && (a.Low != Unsafe || a.High != Unsafe):
		return errors.New("a periodic state has no ends")
	case !(0 <= a.Sensor && a.Sensor <= maxMagnitude):
		return fmt.Errorf("the sensor's error %v is not between 0 and %v", a.Sensor, maxMagnitude)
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
	magnitude := a.magnitude()
	switch {
	case a.Cells < 1 || a.Cells > MaxAxisCells:
		return fmt.Errorf("%d cells; the limits are 1 and %d", a.Cells, MaxAxisCells)
	case !(magnitude <= maxMagnitude):
		return fmt.Errorf("the range [%v, %v] is not within ±%v; change its unit", a.Min, a.Max, maxMagnitude)
	case a.Values != nil:
		return a.checkValues()
	case a.Min >= a.Max:
		return fmt.Errorf("the range [%v, %v] is empty", a.Min, a.Max)
	case a.width() < max(minWidth, minRelativeWidth*magnitude):
		return fmt.Errorf("%d cells in [%v, %v] are too narrow for float64; use fewer, or change the axis's origin or unit", a.Cells, a.Min, a.Max)
	}
	return nil
}

// checkUncut checks an axis that has no cells, unless it is discrete.
func (a Axis) checkUncut() error {
	if a.Values == nil {
		if a.Cells != 0 {
			return fmt.Errorf("%d cells in a shield with no grid", a.Cells)
		}
		a.Cells = 1
	}
	return a.Validate()
}

// checkOpen is checkUncut for an axis whose range may have an infinite end.
func (a Axis) checkOpen() error {
	if math.IsInf(a.Min, -1) {
		a.Min = -maxMagnitude
	}
	if math.IsInf(a.Max, 1) {
		a.Max = maxMagnitude
	}
	return a.checkUncut()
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

func (a *Artifact) checkTables() error {
	if a.Plans != nil {
		if len(a.Levels)+len(a.Sets)+len(a.Rules)+len(a.Cells)+len(a.Table) > 0 || a.FullRecovery {
			return errors.New("a shield has both plans and a grid")
		}
		if err := a.Plans.check(a); err != nil {
			return fmt.Errorf("plans: %w", err)
		}
		return nil
	}
	var taken [MaxControlCells / 64]uint64
	for i, set := range a.Sets {
		if err := set.check(a.Controls, taken[:(a.controlCells()+63)/64]); err != nil {
			return fmt.Errorf("set %d: %w", i, err)
		}
	}
	for i, r := range a.Rules {
		switch {
		case r.Kind > Goal:
			return fmt.Errorf("rule %d has an unknown kind", i)
		case r.Level < 0 || r.Level >= len(a.Levels):
			return fmt.Errorf("rule %d names level %d of %d", i, r.Level, len(a.Levels))
		case min(r.Set, r.Recovery) < 0 || max(r.Set, r.Recovery) >= len(a.Sets):
			return fmt.Errorf("rule %d names sets %d and %d of %d", i, r.Set, r.Recovery, len(a.Sets))
		case r.Hold < 0 || r.Hold > MaxHold:
			return fmt.Errorf("rule %d holds for %d steps; the limits are 0 and %d", i, r.Hold, MaxHold)
		}
	}
	return cmp.Or(a.checkZeros(), a.checkCells())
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
