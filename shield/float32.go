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
// It fails for a predictive shield, whose margins do not cover the rounding, and
// where [artifact.Control.CheckFloat32] does.
func (s *Shield) Float32() (*Shield, error) {
	s = s.orNone()
	if s.rules == nil && s.grid == nil {
		return nil, errors.New("only a grid shield has float32 outputs: the margins of a predictive one do not cover the rounding")
	}
	narrow := *s
	narrow.quick, narrow.controls, narrow.sides = false, slices.Clone(s.controls), slices.Clone(s.sides)
	for d := range narrow.controls {
		if err := narrow.controls[d].setNarrow(); err != nil {
			return nil, err
		}
	}
	for i, bounds := range narrow.sides {
		narrow.sides[i] = narrow.controls[i%len(narrow.controls)].outputs(bounds)
	}
	if s.grid != nil {
		narrow.grid, _ = s.grid.Float32() // its controls have passed above
	}
	return &narrow, nil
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
