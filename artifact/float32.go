package artifact

import (
	"fmt"
	"math"
)

// Float32Within returns the least and the greatest float32 in the interval from
// lo to hi. If it holds none, first is above last.
func Float32Within(lo, hi float64) (first, last float64) {
	return ceil32(lo), -ceil32(-hi)
}

// ceil32 returns the least float32 that is not below x, or +Inf.
func ceil32(x float64) float64 {
	f := float32(min(max(x, -math.MaxFloat32), math.MaxFloat32))
	if float64(f) < x {
		f = math.Nextafter32(f, float32(math.Inf(1)))
	}
	return float64(f)
}

// Limits on a control, within which single precision neither overflows nor
// underflows, and a cell holds at least four float32 values.
const (
	maxMagnitude32     = 1e30
	minWidth32         = 1e-30
	minRelativeWidth32 = 0x1p-21
)

// CheckFloat32 reports why float32 outputs cannot serve a valid control of a
// grid shield: some permitted set might hold none that the control can reach. On a
// discrete control, the float32 nearest a value stands for that value.
//
// It refuses a range beyond ±1e30, cells narrower than 1e-30 or than 2^-21 of the
// largest value, and two values with the same float32. It also refuses a MaxStep
// that is a whole number of cells, unless floats hold it and the cells' edges exactly.
func (c Control) CheckFloat32() error {
	if c.magnitude() > maxMagnitude32 {
		return fmt.Errorf("the range of the control %.40q is not within ±%v, as float32 needs; change its unit", c.Name, maxMagnitude32)
	}
	if c.MaxStep > 0 && c.MaxStep < minWidth32 {
		return fmt.Errorf("the max_step of the control %.40q is too small for float32; change its unit", c.Name)
	}
	for k := 1; k < len(c.Values); k++ {
		if float32(c.Values[k-1]) == float32(c.Values[k]) {
			return fmt.Errorf("the values %v and %v of the control %.40q are the same float32; change its origin or unit",
				c.Values[k-1], c.Values[k], c.Name)
		}
	}
	if c.Values != nil {
		return nil
	}
	if !c.fitsFloat32() {
		return fmt.Errorf("the cells of the control %.40q are too narrow for float32; use fewer, or change its origin or unit", c.Name)
	}
	if c.MaxStep > 0 && !c.reachesInFloat32() {
		return fmt.Errorf("the max_step of the control %.40q is a whole number of its cells, which float32 can fall short of; "+
			"raise it to %.6g, and compile again", c.Name, c.MaxStep*1.00001+4*minRelativeWidth32*c.magnitude())
	}
	return nil
}

// fitsFloat32 reports whether a continuous axis is within the limits above.
func (a Axis) fitsFloat32() bool {
	return a.magnitude() <= maxMagnitude32 && a.width() >= max(minWidth32, minRelativeWidth32*a.magnitude())
}

// reachesInFloat32 reports whether the float32 values of each cell reach those
// of all its Reachable cells, with MaxStep rounded down to a float32.
func (c Control) reachesInFloat32() bool {
	_, step := Float32Within(0, c.MaxStep)
	for k := range c.Cells {
		first, last := c.Reachable(k)
		lo, hi := Float32Within(c.Bounds(k))
		_, below := Float32Within(c.Bounds(first))
		above, _ := Float32Within(c.Bounds(last))
		if sumDown(lo, step) < above || -sumDown(-hi, step) > below {
			return false
		}
	}
	return true
}
