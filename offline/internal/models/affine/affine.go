// Package affine fits a linear model to a problem's formulas over a box, and
// bounds what the fit misses.
package affine

import (
	"errors"
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/ode"
	"github.com/parapet-shield/parapet/offline/internal/models/stated"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Far stands for an infinite end of a box. The exact factors of a step are seldom
// float64 numbers, so no bound holds on the whole line. Beyond Far, the rounding
// in a remainder grows in proportion.
const Far = 1e6

const (
	// substeps is the fewest in a period. Each is fitted over the box that its
	// paths can reach, so more of them keep the early ones to a smaller box.
	substeps = 4

	// spare is the share that Fit adds to a remainder, for a verifier whose
	// processor rounds otherwise.
	spare = 0.01
)

// A Map is the linear model s' = A s + B u + C.
type Map struct {
	A, B [][]float64 // a row for each state
	C    []float64
}

// A Model is the step of a problem's dynamics or ode. It is safe from many goroutines.
type Model struct {
	problem  *problem.Problem
	layout   axes.Layout
	inputs   []artifact.Axis
	formulas []*formula.Formula
	key      string
}

// New reads a problem's formulas.
func New(p *problem.Problem) (*Model, error) {
	formulas, key, err := stated.Formulas(p)
	if err != nil {
		return nil, err
	}
	return &Model{p, axes.NewLayout(p.Counts()), p.Inputs(), formulas, key}, nil
}

// Fit returns a map that is near the best over a box of the states and controls,
// and a remainder for each state: |f(s, u, d) - (A s + B u + C)| <= remainder all
// over the box, whatever the disturbances do.
func (m *Model) Fit(box []interval.Interval) (fit Map, remainder []float64, err error) {
	e, err := m.enclose(box)
	if err != nil {
		return Map{}, nil, err
	}
	n := m.layout.States
	for i, centre := range e.Centre {
		row := append([]float64(nil), e.Row(i)...)
		for j, slope := range row {
			centre -= slope * e.Origin[j]
		}
		fit.A, fit.B, fit.C = append(fit.A, row[:n:n]), append(fit.B, row[n:]), append(fit.C, centre)
	}
	remainder = e.distance(fit)
	for i := range remainder {
		size := math.Abs(fit.C[i])
		for j, slope := range e.Row(i) {
			size += math.Abs(slope) * e.box[j].Magnitude()
		}
		remainder[i] += spare*remainder[i] + 0x1p-48*size
	}
	return fit, remainder, nil
}

// Remainder bounds, for each state, what a given map misses over a box. It adds
// to the remainder of its own fit how far the map is from that, so it is tight for
// a map that is near the fit, and sound for any.
func (m *Model) Remainder(box []interval.Interval, given Map) ([]float64, error) {
	n := m.layout.States
	ok := len(given.A) == n && len(given.B) == n && len(given.C) == n
	for i := 0; ok && i < n; i++ {
		ok = len(given.A[i]) == n && len(given.B[i]) == m.layout.Controls
	}
	if !ok {
		return nil, fmt.Errorf("the linear model is not one of %d states and %d controls", n, m.layout.Controls)
	}
	e, err := m.enclose(box)
	if err != nil {
		return nil, err
	}
	return e.distance(given), nil
}

// Stray bounds, for each state, how far the flow of an ode from a box is from the
// straight line between its ends, at the same share of the step. For dynamics it is 0.
//
// Over all the paths, a derivative is a linear function plus a remainder. The
// first changes no faster than the states' speeds allow, and bends a path by at
// most period²/8 times that. The second bends it by at most period/2 times its size.
func (m *Model) Stray(box []interval.Interval) ([]float64, error) {
	stray := make([]float64, m.layout.States)
	if m.problem.ODE == nil {
		return stray, nil
	}
	e, err := m.enclose(box)
	if err != nil {
		return nil, err
	}
	forms, ok := m.newFitter().Over(&e.reached)
	if !ok {
		return nil, m.fault(&e.reached, ode.ErrUndefined)
	}
	period := m.problem.Period
	for i, form := range forms {
		bend := period / 2 * form.Rest.Width() / 2 // the fitter's rest holds the disturbances
		for j, travel := range e.travel {
			bend += period / 8 * math.Abs(form.Slopes[j]) * travel
		}
		stray[i] = min(bend, e.travel[i]/2) * (1 + 0x1p-40)
	}
	return stray, nil
}

// An enclosure is one step from a box.
type enclosure struct {
	ode.Map
	box     formula.Box // of all the inputs, and bounded
	reached formula.Box // holds the paths
	travel  []float64   // by state, the period times the highest speed
}

func (m *Model) enclose(box []interval.Interval) (*enclosure, error) {
	e := &enclosure{travel: make([]float64, m.layout.States)}
	if err := m.bound(box, &e.box); err != nil {
		return nil, err
	}
	set, fitter := ode.NewSet(m.layout), m.newFitter()
	mover := ode.NewMover(m.layout, fitter)
	set.Start(&e.box)
	e.reached = e.box
	var err error
	if m.problem.ODE == nil {
		_, err = mover.Jump(set)
	} else {
		_, err = mover.Flow(set, m.problem.Period, substeps, func(step *ode.Step, _ float64) {
			for i, travel := range step.Travel {
				e.reached[i] = interval.Hull(e.reached[i], step.Domain[i])
				e.travel[i] = max(e.travel[i], travel*m.problem.Period/step.Duration)
			}
		})
	}
	if err != nil {
		return nil, m.fault(&e.reached, err)
	}
	e.Map = set.Map()
	return e, nil
}

// bound writes a box with Far for its infinite ends, and with the disturbances.
func (m *Model) bound(box []interval.Interval, bounded *formula.Box) error {
	if len(box) != m.layout.States+m.layout.Controls {
		return fmt.Errorf("the box has %d sides, for %d states and %d controls", len(box), m.layout.States, m.layout.Controls)
	}
	var endless formula.Set
	for v, a := range m.inputs {
		x := interval.Interval{Lo: a.Min, Hi: a.Max}
		if v < len(box) {
			x = box[v]
		}
		if !x.Bounded() {
			endless |= 1 << v
		}
		if math.IsInf(x.Lo, -1) {
			x.Lo = min(x.Hi, 0) - Far
		}
		if math.IsInf(x.Hi, 1) {
			x.Hi = max(x.Lo, 0) + Far
		}
		if bounded[v] = x; !x.Bounded() {
			return fmt.Errorf("the box gives %s the range [%v, %v]", a.Name, x.Lo, x.Hi)
		}
	}
	for i, f := range m.formulas {
		if curved := (f.Curved() & endless).List(); len(curved) > 0 {
			return m.problem.Errorf(m.key+"."+m.inputs[i].Name,
				"it is not linear in %s, whose range has no end; give %[1]s a finite range", m.inputs[curved[0]].Name)
		}
	}
	return nil
}

// distance bounds how far each state can be from a map.
func (e *enclosure) distance(from Map) []float64 {
	bounds := make([]float64, len(e.Centre))
	for i := range bounds {
		// The two maps differ by their gap at the origin, and by that of their slopes.
		gap := interval.Add(interval.Sub(interval.Point(e.Centre[i]), interval.Point(from.C[i])), interval.Within(e.Error[i]))
		for j, given := range append(from.A[i][:len(bounds):len(bounds)], from.B[i]...) {
			slope, origin := interval.Point(given), interval.Point(e.Origin[j])
			gap = interval.Sub(gap, interval.Mul(slope, origin))
			gap = interval.Add(gap, interval.Mul(interval.Sub(interval.Point(e.Row(i)[j]), slope), interval.Sub(e.box[j], origin)))
		}
		if bounds[i] = gap.Magnitude(); !gap.Defined() {
			bounds[i] = math.Inf(1)
		}
	}
	return bounds
}

// fault explains why a step could not be enclosed, given a box that it reached.
func (m *Model) fault(box *formula.Box, err error) error {
	if errors.Is(err, ode.ErrTooFast) {
		return m.problem.Errorf(m.key, "the flow is too stiff, or grows too fast, to be followed in %d substeps; shorten the period, or narrow the ranges", ode.MaxSubsteps)
	}
	for i, f := range m.formulas {
		if fault := f.Fault(box); fault != "" {
			return m.problem.Errorf(m.key+"."+m.inputs[i].Name, "it may have no value within the ranges: %s", fault)
		}
	}
	return m.problem.Errorf(m.key, "a formula may have no value, or no bound, within a step of the ranges; narrow them, or guard it, as in sqrt(max(x, 0))")
}
