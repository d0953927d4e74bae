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

	// Each column of errors is a vector of the states. The error is a sum of the
	// first so many, each times a number in [-1, 1].
	errors  [][]float64
	vectors int

	curved []float64

	// Noise, if it is not nil, is a part of the states that is kept apart.
	Noise *Noise

	scratch                []float64
	nextSlopes, nextErrors [][]float64
}

// NewSet returns room for a set.
func NewSet(l axes.Layout) *Set {
	n, m := l.States, l.States+l.Controls
	return &Set{
		layout: l, origin: make([]float64, m), radius: make([]float64, m),
		centre: make([]float64, n), slopes: newMatrix(n, m), curved: make([]float64, n), scratch: make([]float64, 2*n),
		nextSlopes: newMatrix(n, m), errors: newMatrix(n, maxGenerations*n), nextErrors: newMatrix(n, maxGenerations*n),
	}
}

// Start begins anew from a bounded box of all the inputs.
func (s *Set) Start(box *formula.Box) {
	s.start, s.vectors = *box, 0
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
	for _, x := range s.errors[state][:s.vectors] {
		byErrors += math.Abs(x)
	}
	return byStart * generous, byErrors * generous
}

// Bounds writes a box that holds all the inputs.
func (s *Set) Bounds(box *formula.Box) {
	*box = s.start
	if s.vectors == 0 { // no step yet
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
	if s.vectors == maxGenerations*n {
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
	for i, row := range step.Matrix {
		slopes, errors := s.nextSlopes[i], s.nextErrors[i][:s.vectors]
		clear(slopes)
		clear(errors)
		for k, weight := range row[:n] {
			if weight != 0 {
				addTimes(slopes, weight, s.slopes[k])
				addTimes(errors, weight, s.errors[k])
			}
		}
		addTimes(slopes[n:], 1, row[n:])
	}
	s.slopes, s.nextSlopes, s.errors, s.nextErrors = s.nextSlopes, s.slopes, s.nextErrors, s.errors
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
		added := s.errors[i][s.vectors:][:len(radii)]
		clear(added)
		added[i] = radius
	}
	s.vectors += len(radii)
}

// join replaces the errors by the box around them.
func (s *Set) join() {
	radii := s.scratch[:s.layout.States]
	for i := range radii {
		_, radii[i] = s.extents(i)
	}
	s.vectors = 0
	s.addErrors(radii)
}
