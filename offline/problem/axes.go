package problem

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
)

// MaxPairs is the most state-control pairs that a grid may have.
const MaxPairs = 2_000_000_000

// MaxDisturbances is the most disturbances that a problem may have.
const MaxDisturbances = formula.MaxDisturbances

const (
	maxNameLength = 200 // bytes

	// Sizes stay where their squares and quotients fit a float64.
	minMagnitude  = 1e-100
	maxMagnitude  = 1e100
	moderateRange = "a number from 1e-100 to 1e100"

	// minCellWidth, as a share of the size of an axis's ends, keeps the rounding
	// of a state far below a cell.
	minCellWidth = 1e-9
)

func moderate(x float64) bool { return x >= minMagnitude && x <= maxMagnitude }

// names returns the names of the inputs.
func (p *Problem) names() []string {
	var names []string
	for _, a := range p.Inputs() {
		names = append(names, a.Name)
	}
	return names
}

func (p *Problem) stateNames() []string { return p.names()[:len(p.States)] }

// inputKey returns the key of input d.
func (p *Problem) inputKey(d int) string {
	role, place := axes.NewLayout(p.Counts()).Role(d)
	return item(role.String()+"s", place)
}

// checkNames checks the number of axes and every name.
func (p *Problem) checkNames() error {
	if err := p.checkMethod(); err != nil { // it sets the limits
		return err
	}
	fail := p.Errorf
	switch {
	case len(p.States) == 0:
		return fail("states", "there is none; add one, such as {name: x, range: [0, 1]}")
	case len(p.States) > artifact.MaxPredictiveStates:
		return fail("states", "there are %d, and the limit is %d, or %d on a grid; split the system into parts", len(p.States), artifact.MaxPredictiveStates, artifact.MaxStates)
	case len(p.States) > artifact.MaxStates && p.Method != Predictive:
		return fail("states", "there are %d, and the limit is %d on a grid; use `method: predictive`, or split the system into parts", len(p.States), artifact.MaxStates)
	case len(p.Disturbances) > MaxDisturbances:
		return fail("disturbances", "there are %d, and the limit is %d; merge those that act together", len(p.Disturbances), MaxDisturbances)
	case len(p.Controls) == 0:
		return fail("controls", "there is none; add one, which the formulas need not use, such as {name: u, values: [0]}")
	case len(p.Controls) > artifact.MaxControls:
		return fail("controls", "there are %d, and the limit is %d; split the system into parts", len(p.Controls), artifact.MaxControls)
	}
	names := p.names()
	for d, name := range names {
		key := p.inputKey(d) + ".name"
		if strings.TrimSpace(name) == "" {
			return fail(key, "the name is empty; give one")
		}
		if first := slices.Index(names, name); first < d {
			return fail(key, "%q is also the name of %s; rename one", name, p.inputKey(first))
		}
		if err := p.checkName(key, name); err != nil {
			return err
		}
	}
	return p.checkName("name", p.Name)
}

func (p *Problem) checkName(key, name string) error {
	if len(name) > maxNameLength {
		return p.Errorf(key, "the name has %d bytes, and the limit is %d; shorten it", len(name), maxNameLength)
	}
	if !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return p.Errorf(key, "%q holds a line break or another character that does not print; remove it", name)
	}
	return nil
}

// checkAxis checks the range or the values of an axis.
func (p *Problem) checkAxis(key string, a artifact.Axis) error {
	if a.Values != nil {
		return p.checkValues(key, a)
	}
	return p.checkRange(key, a)
}

// checkInput is checkAxis for a control or a disturbance.
func (p *Problem) checkInput(key string, a artifact.Axis) error {
	if a.Low != artifact.Unsafe || a.High != artifact.Unsafe || a.Sensor != 0 {
		return p.Errorf(key, "only a state has kinds of end, or a sensor; remove them")
	}
	return p.checkAxis(key, a)
}

func (p *Problem) checkDisturbances() error {
	for i, a := range p.Disturbances {
		key := item("disturbances", i)
		if a.Periodic || a.Values == nil && a.Cells != 0 {
			return p.Errorf(key, "a disturbance has neither cells nor a period; give only its range or its values")
		}
		if err := p.checkInput(key, a); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) checkRange(key string, a artifact.Axis) error {
	fail := p.Errorf
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	switch width := (a.Max - a.Min) / float64(max(a.Cells, 1)); {
	case !(size <= maxMagnitude):
		return fail(key+".range", "[%v, %v] cannot be cut into cells; give ends within ±%v", a.Min, a.Max, maxMagnitude)
	case a.Min >= a.Max:
		return fail(key+".range", "%v is not below %v; write [LOW, HIGH]", a.Min, a.Max)
	case a.Cells < 0 || a.Cells > artifact.MaxAxisCells:
		return fail(key+".cells", "%d is out of range; give 1 to %d, or leave it to the compiler", a.Cells, artifact.MaxAxisCells)
	case width < max(minCellWidth*size, minMagnitude):
		return fail(key+".range", "cells %.3g wide are too narrow for float64 numbers near %.3g; measure %q from a nearer origin or in another unit, or use fewer cells", width, size, a.Name)
	}
	return nil
}

func (p *Problem) checkControls() error {
	for i, c := range p.Controls {
		key, fail := item("controls", i), p.Errorf
		switch err := cmp.Or(p.checkInput(key, c.Axis), p.checkActuator(key, c)); {
		case err != nil:
			return err
		case !moderate(c.Weight):
			return fail(key+".weight", "%v is out of range; give %s", c.Weight, moderateRange)
		case c.Values != nil && !slices.Contains(c.Values, c.Fallback):
			return fail(key+".fallback", "%v is not among the values of %q; give one of them", c.Fallback, c.Name)
		case !(c.Fallback >= c.Min && c.Fallback <= c.Max):
			return fail(key+".fallback", "%v is outside the range of %q; give a value from %v to %v", c.Fallback, c.Name, c.Min, c.Max)
		}
	}
	return nil
}

// checkActuator checks a control's delay and its largest step.
func (p *Problem) checkActuator(key string, c artifact.Control) error {
	fail := p.Errorf
	switch {
	case c.Delay < 0 || c.Delay > artifact.MaxDelay:
		return fail(key+".delay", "%d is out of range; give 0 to %d steps", c.Delay, artifact.MaxDelay)
	case c.MaxStep == 0:
		return nil
	case !moderate(c.MaxStep):
		return fail(key+".max_step", "%v is out of range; give %s", c.MaxStep, moderateRange)
	case c.Periodic:
		return fail(key+".max_step", "max_step is not supported on a periodic control; make %q a state, and its change the control", c.Name)
	}
	for k := 1; k < len(c.Values); k++ {
		if c.Values[k]-c.Values[k-1] > c.MaxStep*(1+1e-9) {
			return fail(key+".max_step", "with steps of %v, %q could never pass from %v to %v; raise it, or add values between them", c.MaxStep, c.Name, c.Values[k-1], c.Values[k])
		}
	}
	return nil
}

func (p *Problem) checkValues(key string, a artifact.Axis) error {
	fail := p.Errorf
	if a.Periodic {
		return fail(key+".periodic", "a list of values has no period; remove this key, or give a range")
	}
	if n := len(a.Values); n == 0 || n > artifact.MaxAxisCells {
		return fail(key+".values", "there are %d; give 1 to %d", n, artifact.MaxAxisCells)
	}
	for k, x := range a.Values {
		if !(math.Abs(x) <= maxMagnitude) {
			return fail(key+".values", "%v is out of range; give numbers within ±%v", x, maxMagnitude)
		}
		if k > 0 && x-a.Values[k-1] < minMagnitude {
			return fail(key+".values", "%v is there twice; keep one, and write decimals with a point", x)
		}
	}
	return nil
}

// checkGridSize counts one cell for an axis that is left to the compiler.
func (p *Problem) checkGridSize() error {
	if p.Method == Predictive {
		return nil
	}
	count := func(list []artifact.Axis) float64 {
		n := 1.0
		for _, a := range list {
			n *= float64(max(a.Cells, 1))
		}
		return n
	}
	layout, inputs, fail := axes.NewLayout(p.Counts()), p.Inputs(), p.Errorf
	switch cells, controls := count(axes.Of(layout, axes.State, inputs)), count(axes.Of(layout, axes.Control, inputs)); {
	case cells > artifact.MaxCells:
		return fail("states", "the grid has %.0f state cells, and the limit is %d; use fewer cells", cells, artifact.MaxCells)
	case controls > artifact.MaxControlCells:
		return fail("controls", "the grid has %.0f control cells, and the limit is %d; use fewer cells or values", controls, artifact.MaxControlCells)
	case cells*controls > MaxPairs:
		return fail("states", "%.0f state cells and %.0f control cells make %.0f pairs, and the limit is %d; use fewer cells", cells, controls, cells*controls, MaxPairs)
	}
	return nil
}
