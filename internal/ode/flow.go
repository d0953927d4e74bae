package ode

import (
	"errors"
	"math"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

// MaxSubsteps is the most substeps in one period.
const MaxSubsteps = 1 << 12

// The reasons why a set cannot be followed.
var (
	ErrUndefined = errors.New("a formula may have no value, or no bound")
	ErrTooFast   = errors.New("the flow cannot be enclosed in the shortest substep")
)

// A Linearizer encloses a formula for each state, as a [formula.Linearizer] does.
type Linearizer interface {
	Ranges(box *formula.Box, ranges []interval.Interval)
	Over(box *formula.Box) ([]formula.Linear, bool)
}

// A Mover moves sets by formulas, with every error bounded. It is not safe from
// several goroutines.
type Mover struct {
	layout   axes.Layout
	formulas Linearizer
	step     *Step
	speeds   []interval.Interval
	taylor   *taylor
}

// NewMover returns the mover for a formula for each state.
func NewMover(l axes.Layout, formulas Linearizer) *Mover {
	return &Mover{layout: l, formulas: formulas, step: NewStep(l), speeds: make([]interval.Interval, l.States), taylor: newTaylor(l.States)}
}

// Jump takes the formulas as the next states, and moves the set once. The step
// that it returns lasts until the next call.
func (m *Mover) Jump(s *Set) (*Step, error) {
	s.Bounds(&m.step.Domain)
	if _, ok := m.linearize(); !ok {
		return nil, ErrUndefined
	}
	s.Apply(m.step)
	return m.step, nil
}

// linearize makes the step that of the formulas themselves over its domain. The
// disturbances, whatever they do, count as an error.
func (m *Mover) linearize() ([]formula.Linear, bool) {
	step := m.step
	for _, x := range step.Domain[:m.layout.Len()] {
		if !x.Bounded() {
			return nil, false
		}
	}
	forms, ok := m.formulas.Over(&step.Domain)
	if !ok {
		return nil, false
	}
	first, end := m.layout.Span(axes.Disturbance)
	for i := range forms {
		copy(step.Matrix[i], forms[i].Slopes[:])
		step.Offset[i], step.Curved[i] = forms[i].Rest.MidRadius()
		step.Error[i] = step.Curved[i]
		for v := first; v < end; v++ {
			_, radius := step.Domain[v].MidRadius()
			step.Error[i] += math.Abs(forms[i].Slopes[v]) * radius
		}
		step.Error[i] *= generous
	}
	return forms, true
}

// Flow takes the formulas as derivatives, and moves the set for one period. The
// set then holds every solution, whatever the disturbances do within their
// ranges, and however the solution slides along a jump in a derivative.
//
// It takes at least the given number of substeps, a power of two, and returns the
// number that it came to need. It calls visit after each, with the share of the
// period that has passed.
func (m *Mover) Flow(s *Set, period float64, substeps int, visit func(step *Step, share float64)) (int, error) {
	var start formula.Box
	for done := 0; done < substeps; done++ {
		s.Bounds(&start)
		for {
			err := m.substep(&start, period/float64(substeps))
			if err == nil {
				break
			}
			if substeps >= MaxSubsteps {
				return substeps, err
			}
			substeps, done = 2*substeps, 2*done
		}
		s.Apply(m.step)
		visit(m.step, float64(done+1)/float64(substeps))
	}
	return substeps, nil
}

// substep forms the step that lasts h from a box.
func (m *Mover) substep(start *formula.Box, h float64) error {
	if err := m.enclosePaths(start, h); err != nil {
		return err
	}
	forms, ok := m.linearize()
	if !ok {
		return ErrUndefined
	}
	m.step.Duration = h
	for i := range forms {
		m.step.Travel[i] = h * interval.Meet(forms[i].Range, m.speeds[i]).Magnitude() * generous
	}
	if !m.taylor.integrate(m.step, h) {
		return ErrTooFast
	}
	return nil
}

// picardTries is how often a guess at the paths is widened, besides once for each state.
const picardTries = 5

// enclosePaths sets the step's domain to a box whose interior holds every path
// of length h from start, and the speeds to the derivatives over it.
//
// If start + [0, h]*f(guess) lies in the interior of a guess, no path can be the
// first to reach the guess's boundary, and so all of them stay in that sum.
func (m *Mover) enclosePaths(start *formula.Box, h float64) error {
	guess := &m.step.Domain
	*guess = *start
	for range picardTries + m.layout.States {
		m.formulas.Ranges(guess, m.speeds)
		var reached formula.Box
		inside := true
		for i, speed := range m.speeds {
			if !speed.Bounded() {
				return ErrUndefined
			}
			reached[i] = interval.Add(start[i], interval.Mul(interval.Interval{Hi: h}, speed))
			reached[i] = interval.Add(reached[i], interval.Within(hair(reached[i])))
			inside = inside && guess[i].Lo <= reached[i].Lo && reached[i].Hi <= guess[i].Hi
		}
		if inside {
			copy(guess[:m.layout.States], reached[:])
			return nil
		}
		for i, speed := range m.speeds {
			guess[i] = interval.Add(reached[i], interval.Within(0.13*h*speed.Magnitude()+hair(reached[i])))
		}
	}
	return ErrTooFast
}

// hair returns a distance just beyond the rounding of x.
func hair(x interval.Interval) float64 { return roundoff*x.Magnitude() + underflow }
