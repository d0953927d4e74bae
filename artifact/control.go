package artifact

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Control is an axis of the control set.
type Control struct {
	Axis
	Weight   float64 // in the distance that projection minimises
	Fallback float64 // the output when the state is unusable
	Delay    int     // steps until an output takes effect
	MaxStep  float64 // the most that the output changes in one step; 0 for no limit
}

// Slots returns how many of the control's past outputs a grid shield remembers.
func (c Control) Slots() int {
	if c.MaxStep > 0 {
		return max(c.Delay, 1)
	}
	return c.Delay
}

// Reach returns the interval of a continuous control that is within MaxStep of
// the last output. Its ends are rounded inward, and are not cut to the range.
func (c Control) Reach(last float64) (lo, hi float64) {
	return 0 - sumDown(-last, c.MaxStep), sumDown(last, c.MaxStep)
}

// sumDown returns x + y, rounded down.
func sumDown(x, y float64) float64 {
	if math.Abs(x) < math.Abs(y) {
		x, y = y, x
	}
	sum := x + y
	if sum-x > y { // the difference is exact
		return math.Nextafter(sum, math.Inf(-1))
	}
	return sum
}

// stepTolerance lets a MaxStep of 0.1 span cells, or values, that are 0.1 apart
// as the user wrote them, whichever way each number was rounded.
const stepTolerance = 1e-9

// Reachable returns the cells that every output in cell k can reach in one
// step, to within [Control.StepSlack]. Without a MaxStep that is all of them.
func (c Control) Reachable(k int) (first, last int) {
	switch {
	case c.MaxStep == 0:
		return 0, c.Cells - 1
	case c.Values != nil:
		step := c.MaxStep * (1 + stepTolerance)
		return sort.Search(k, func(i int) bool { return c.Values[k]-c.Values[i] <= step }),
			sort.Search(c.Cells, func(i int) bool { return c.Values[i]-c.Values[k] > step }) - 1
	}
	// Along a ramp the shortfalls of the steps add up, and so do their roundings.
	forgiven := stepTolerance*c.width()/float64(c.Cells) - float64(0x1p-51*c.magnitude())
	cells := int(min(max(c.MaxStep+forgiven, 0)/c.width(), float64(c.Cells)))
	return max(k-cells, 0), min(k+cells, c.Cells-1)
}

// StepSlack returns how far an output that obeys MaxStep can fall short of the
// cell that the runtime remembers for it. The compiler widens each of the
// control's cells by as much. It is 0 for a discrete control, or with no MaxStep.
func (c Control) StepSlack() float64 {
	if c.MaxStep == 0 || c.Values != nil {
		return 0
	}
	return float64(stepTolerance*c.width()) + float64(0x1p-48*c.magnitude())
}

func (a Axis) width() float64 { return (a.Max - a.Min) / float64(a.Cells) }

func (a Axis) magnitude() float64 { return max(math.Abs(a.Min), math.Abs(a.Max)) }

// Strongest returns what [Artifact.FullRecovery] leaves of the side of a box
// from lo to hi. A side that reaches just one end of a continuous range shrinks
// to that end. If the end is no float32, the side keeps the nearest one, so that
// a single-precision controller still has a permitted output.
func (c Control) Strongest(lo, hi float64) (newLo, newHi float64) {
	if c.Periodic || c.Values != nil || (lo == c.Min) == (hi == c.Max) {
		return lo, hi
	}
	nearMin, nearMax := Float32Within(c.Min, c.Max)
	if !c.fitsFloat32() {
		nearMin, nearMax = c.Min, c.Max
	}
	if lo == c.Min {
		return lo, nearMin
	}
	return nearMax, hi
}

func (c Control) check() error {
	switch {
	case c.Low != Unsafe || c.High != Unsafe || c.Sensor != 0:
		return errors.New("only a state has ends and a sensor")
	case c.Delay < 0 || c.Delay > MaxDelay:
		return fmt.Errorf("a delay of %d steps; the limits are 0 and %d", c.Delay, MaxDelay)
	case !(0 <= c.MaxStep && c.MaxStep <= maxMagnitude):
		return fmt.Errorf("the largest step %v is not between 0 and %v", c.MaxStep, maxMagnitude)
	case c.MaxStep > 0 && c.Periodic:
		return errors.New("a periodic control cannot have a largest step")
	}
	if !(0 < c.Weight && c.Weight <= math.MaxFloat64) {
		return fmt.Errorf("the weight %v is not positive and finite", c.Weight)
	}
	if !(c.Min <= c.Fallback && c.Fallback <= c.Max) || c.Values != nil && !slices.Contains(c.Values, c.Fallback) {
		return fmt.Errorf("the fallback %v is not a value of the control", c.Fallback)
	}
	return nil
}
