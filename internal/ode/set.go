package ode

import (
	"math"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

const (
	// roundoff bounds the error of a sum of up to 60 products, relative to the
	// sum of their sizes; generous does the same for up to 4,000.
	roundoff = 0x1p-47
	generous = 1 + 0x1p-40

	// underflow is added to every error, and is far above what underflow can lose.
	underflow = 1e-100

	// maxGenerations is how many steps' errors are carried apart before they are
	// joined in one box. A box that is turned and boxed again grows, so the
	// fewer joins the better.
	maxGenerations = 16
)

// A Map gives the states, to within an error, from where the states and the
// controls started: with z the start,
//
//	|state[i] - Centre[i] - sum over j of Row(i)[j]*(z[j] - Origin[j])| <= Error[i].
//
// Error has room for the rounding of that sum in float64.
type Map struct {
	Origin []float64 // by state and control
	Centre []float64 // by state
	Slopes []float64 // a row for each state
	Error  []float64 // by state
}

// Row returns the slopes of a state.
func (m *Map) Row(state int) []float64 {
	return m.Slopes[state*len(m.Origin) : (state+1)*len(m.Origin)]
}

// Side encloses a state, for starts within a part of the map's box.
func (m *Map) Side(state int, starts []interval.Interval) interval.Interval {
	return m.side(state, starts, -1)
}

// Change encloses a state less its own start, likewise.
func (m *Map) Change(state int, starts []interval.Interval) interval.Interval {
	return m.side(state, starts, state)
}

func (m *Map) side(state int, starts []interval.Interval, less int) interval.Interval {
	lo, hi := m.Centre[state]-m.Error[state], m.Centre[state]+m.Error[state]
	row := m.Row(state)
	origins, starts := m.Origin[:len(row)], starts[:len(row)]
	for j, slope := range row {
		if j == less {
			slope, lo, hi = slope-1, lo-origins[j], hi-origins[j]
		}
		// No processor can predict the sign, so it picks the ends without a branch.
		ends, falls := [2]float64{starts[j].Lo, starts[j].Hi}, math.Float64bits(slope)>>63
		lo, hi = lo+slope*(ends[falls]-origins[j]), hi+slope*(ends[falls^1]-origins[j])
	}
	return interval.Interval{Lo: lo, Hi: hi}
}

// A Step holds one move of the states over a box of inputs: with z the states
// and the controls before it,
//
//	|state[i] - Offset[i] - sum over j of Matrix[i][j]*(z[j] - Domain[j].Mid())| <= Error[i].
type Step struct {
	Domain formula.Box // holds the inputs throughout the move
	Matrix [][]float64
	Offset []float64
	Error  []float64

	// Curved is about the part of Error that a smaller Domain could remove.
	Curved []float64

	// For a flow, Travel bounds each state's change during the step. At the share
	// s of the step, a state is within 4s(1 - s)*Stray of the straight line
	// between its ends.
	Travel, Stray []float64
	Duration      float64
}

// NewStep returns room for a step.
func NewStep(l axes.Layout) *Step {
	vector := func() []float64 { return make([]float64, l.States) }
	return &Step{
		Matrix: newMatrix(l.States, l.States+l.Controls),
		Offset: vector(), Error: vector(), Curved: vector(), Travel: vector(), Stray: vector(),
	}
}

func newMatrix(rows, columns int) [][]float64 {
	m, all := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = all[i*columns : (i+1)*columns]
	}
	return m
}

// A Set follows all the runs that start in a box, as a linear function of the
// start plus the errors of the steps so far. Unlike a box, it does not grow by
// being turned or sheared.
type Set struct {
	layout axes.Layout
	start  formula.Box
	origin []float64 // the middle of the start, by state and control
	radius []float64

	centre []float64
	slopes [][]float64 // by state, then by state and control at the start
	errors []float64   // vectors of the states: the error is a sum of these, each times a number in [-1, 1]
	curved []float64

	// Noise, if it is not nil, is a part of the states that is kept apart.
	Noise *Noise

	scratch []float64
}

// NewSet returns room for a set.
func NewSet(l axes.Layout) *Set {
	n, m := l.States, l.States+l.Controls
	return &Set{
		layout: l, origin: make([]float64, m), radius: make([]float64, m),
		centre: make([]float64, n), slopes: newMatrix(n, m), curved: make([]float64, n), scratch: make([]float64, 2*n),
	}
}

// Start begins anew from a bounded box of all the inputs.
func (s *Set) Start(box *formula.Box) {
	s.start, s.errors = *box, s.errors[:0]
	for j := range s.origin {
		s.origin[j], s.radius[j] = box[j].MidRadius()
	}
	for i, row := range s.slopes {
		clear(row)
		row[i], s.centre[i], s.curved[i] = 1, s.origin[i], 0
	}
	if s.Noise != nil {
		s.Noise.reset()
	}
}

// Influence returns how far the start of a state or control moves an input from
// its middle.
func (s *Set) Influence(start, input int) float64 {
	switch {
	case input < s.layout.States:
		return math.Abs(s.slopes[input][start]) * s.radius[start]
	case input == start:
		return s.radius[start]
	}
	return 0
}

// Curved returns about the part of a state's error that a smaller box or
// shorter substeps could remove.
func (s *Set) Curved(state int) float64 { return s.curved[state] }

// extents bounds the parts of a state that its start and its errors make.
func (s *Set) extents(state int) (byStart, byErrors float64) {
	for j, slope := range s.slopes[state] {
		byStart += math.Abs(slope) * s.radius[j]
	}
	for k := state; k < len(s.errors); k += s.layout.States {
		byErrors += math.Abs(s.errors[k])
	}
	return byStart * generous, byErrors * generous
}

// Bounds writes a box that holds all the inputs.
func (s *Set) Bounds(box *formula.Box) {
	*box = s.start
	if len(s.errors) == 0 { // no step yet
		return
	}
	for i, centre := range s.centre {
		byStart, byErrors := s.extents(i)
		radius := byStart + byErrors
		if s.Noise != nil {
			radius += s.Noise.Reach * s.Noise.Spread[i] * generous
		}
		box[i] = interval.Add(interval.Point(centre), interval.Within(radius))
	}
}

// Map returns the states, without the noise, as they now are.
func (s *Set) Map() Map {
	n, m := len(s.centre), len(s.origin)
	all := make([]float64, 0, m+n+n*m+n)
	all = append(append(all, s.origin...), s.centre...)
	for _, row := range s.slopes {
		all = append(all, row...)
	}
	for i, centre := range s.centre {
		byStart, byErrors := s.extents(i)
		all = append(all, byErrors+roundoff*(math.Abs(centre)+byStart+byErrors+math.Abs(s.origin[i])+s.radius[i]))
	}
	return Map{Origin: all[:m], Centre: all[m : m+n], Slopes: all[m+n : m+n+n*m], Error: all[m+n+n*m:]}
}

// Apply moves the set by a step whose domain holds its [Set.Bounds], and has the
// same controls.
func (s *Set) Apply(step *Step) {
	n := s.layout.States
	if len(s.errors) == maxGenerations*n*n {
		s.join()
	}
	before, added := s.scratch[:n], s.scratch[n:]
	var radius [formula.MaxVariables]float64
	for j := range s.origin {
		var mid float64
		if mid, radius[j] = step.Domain[j].MidRadius(); j < n {
			before[j] = s.centre[j] - mid
		}
	}
	for i, row := range step.Matrix {
		// The set lies in the domain, so this bounds all the terms that are rounded.
		size := math.Abs(step.Offset[i]) + dotSizes(row, radius[:])
		s.centre[i], added[i] = step.Offset[i]+dot(row[:n], before), step.Error[i]+roundoff*size+underflow
	}
	for j := range s.origin {
		for i, row := range s.slopes {
			before[i] = row[j]
		}
		for i, row := range step.Matrix {
			if s.slopes[i][j] = dot(row[:n], before); j >= n {
				s.slopes[i][j] += row[j]
			}
		}
	}
	for k := 0; k < len(s.errors); k += n {
		copy(before, s.errors[k:])
		for i, row := range step.Matrix {
			s.errors[k+i] = dot(row[:n], before)
		}
	}
	s.addErrors(added)
	copy(before, s.curved)
	for i, row := range step.Matrix {
		s.curved[i] = dotSizes(row[:n], before) + step.Curved[i]
	}
	if s.Noise != nil {
		s.Noise.apply(step.Matrix)
	}
}

// addErrors adds a box with the given radii.
func (s *Set) addErrors(radii []float64) {
	for i, radius := range radii {
		s.errors = append(s.errors, make([]float64, len(radii))...)
		s.errors[len(s.errors)-len(radii)+i] = radius
	}
}

// join replaces the errors by the box around them.
func (s *Set) join() {
	radii := s.scratch[:s.layout.States]
	for i := range radii {
		_, radii[i] = s.extents(i)
	}
	s.errors = s.errors[:0]
	s.addErrors(radii)
}

// dot returns the sum of x[k]*y[k] over x.
func dot(x, y []float64) (sum float64) {
	for k, a := range x {
		sum += a * y[k]
	}
	return sum
}

// dotSizes returns the sum of |x[k]|*y[k] over x.
func dotSizes(x, y []float64) (sum float64) {
	for k, a := range x {
		sum += math.Abs(a) * y[k]
	}
	return sum
}
