package shield

import (
	"errors"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// Float32 returns the same shield for an actuator that takes single precision.
// Each of its outputs is exactly a float32, and is permitted by s, whereas a
// cast can move an output of s just outside what is permitted. A proposal counts
// as the nearest float32. States are read as they are. On a discrete control
// the nearest float32 stands for each value, as a value such as 0.2 has no other.
//
// It fails where [artifact.Control.CheckFloat32] does, or for a predictive shield
// [artifact.Plans.Float32].
func (s *Shield) Float32() (*Shield, error) {
	if len(s.orNone().states) == 0 {
		return nil, errors.New("the shield did not come from Load")
	}
	narrow := *s
	narrow.controls, narrow.sides = slices.Clone(s.controls), slices.Clone(s.sides)
	set := narrow.setNarrowGrid
	if s.plans != nil {
		set = narrow.setNarrowPlans
	}
	if err := set(); err != nil {
		return nil, err
	}
	return &narrow, nil
}

func (s *Shield) setNarrowPlans() (err error) {
	if s.plans, err = s.plans.float32(); err != nil {
		return err
	}
	for d := range s.controls {
		s.controls[d].narrow, s.controls[d].fallback = true, s.plans.controls[d].fallback
	}
	return nil
}

func (s *Shield) setNarrowGrid() (err error) {
	for d := range s.controls {
		if err := s.controls[d].setNarrow(); err != nil {
			return err
		}
	}
	for i, bounds := range s.sides {
		s.sides[i] = s.controls[i%len(s.controls)].outputs(bounds)
	}
	s.rulers, s.inputs = rulers{}, 0
	if s.grid != nil {
		s.grid, err = s.grid.Float32()
	}
	return err
}

func (c *control) setNarrow() error {
	c.narrow, c.slack = true, 0 // the check shows that a float32 needs no slack
	_, c.maxStep = artifact.Float32Within(0, c.maxStep)
	if c.Values = slices.Clone(c.Values); c.Values != nil {
		for k, v := range c.Values {
			c.Values[k] = nearestFloat32(v)
		}
		c.Min, c.Max = c.Values[0], c.Values[c.Cells-1]
	}
	home := span{0, uint16(c.places - 1)}
	if c.slots > 0 {
		home = span{uint16(c.rest), uint16(c.rest)}
	}
	c.fallback = c.side(home).clamp(nearestFloat32(c.fallback))
	return c.source.CheckFloat32()
}

// outputs narrows a side to what the control can output.
func (c *control) outputs(s side) side {
	switch {
	case c.narrow && c.Values != nil:
		s = side{nearestFloat32(s.lo), nearestFloat32(s.hi)}
	case c.narrow:
		s.lo, s.hi = artifact.Float32Within(s.lo, s.hi)
	}
	return s
}

func nearestFloat32(x float64) float64 {
	return float64(float32(side{-math.MaxFloat32, math.MaxFloat32}.clamp(x)))
}
