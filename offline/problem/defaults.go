package problem

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

const defaultConfidence = 0.99

// WithDefaults returns a deep copy of the problem in which a zero Confidence,
// Method, Kernel, noise model, Stride, Weight or Fallback has its default. The
// Values of a discrete axis are sorted, and set its Min, Max and Cells. A
// discrete state has no noise.
func (p *Problem) WithDefaults() *Problem {
	q := p.clone()
	q.Confidence = cmp.Or(q.Confidence, defaultConfidence)
	q.Method = cmp.Or(q.Method, Region)
	if q.Method == Paper {
		q.Learn.Kernel = cmp.Or(q.Learn.Kernel, SE)
	}
	q.Learn.Kernel = cmp.Or(q.Learn.Kernel, LinearSE)
	q.Data.Stride = cmp.Or(q.Data.Stride, 1)
	q.Learn.Noise = cmp.Or(q.Learn.Noise, AutoNoise)
	for i := range q.States {
		s := &q.States[i]
		orderValues(&s.Axis)
		if s.Values != nil && s.Noise == nil {
			s.Noise = new(Noise)
		}
	}
	for i := range q.Disturbances {
		orderValues(&q.Disturbances[i])
	}
	for i := range q.Controls {
		c := &q.Controls[i]
		orderValues(&c.Axis)
		c.Weight = cmp.Or(c.Weight, 1)
		c.Fallback = cmp.Or(c.Fallback, nearestZero(c.Axis))
	}
	return q
}

func orderValues(a *artifact.Axis) {
	if n := len(a.Values); n > 0 {
		slices.Sort(a.Values)
		a.Min, a.Max, a.Cells = a.Values[0], a.Values[n-1], n
	}
}

// nearestZero returns the axis's value nearest 0; of two, the lower.
func nearestZero(a artifact.Axis) float64 {
	if len(a.Values) == 0 {
		return min(max(0, a.Min), a.Max)
	}
	return slices.MinFunc(a.Values, func(x, y float64) int { return cmp.Compare(math.Abs(x), math.Abs(y)) })
}

func (p *Problem) clone() *Problem {
	q := *p
	q.States, q.Controls, q.Avoid = slices.Clone(p.States), slices.Clone(p.Controls), slices.Clone(p.Avoid)
	for i, s := range p.States {
		q.States[i].Noise, q.States[i].Values = clonePointer(s.Noise), slices.Clone(s.Values)
	}
	q.Disturbances = slices.Clone(p.Disturbances)
	for i, a := range p.Disturbances {
		q.Disturbances[i].Values = slices.Clone(a.Values)
	}
	q.Obstacles, q.Goal = cloneShapes(p.Obstacles), cloneShapes(p.Goal)
	q.Define, q.ODE, q.PlantODE = slices.Clone(p.Define), slices.Clone(p.ODE), slices.Clone(p.PlantODE)
	q.BetweenSteps = clonePointer(p.BetweenSteps)
	for i, c := range p.Controls {
		q.Controls[i].Values = slices.Clone(c.Values)
	}
	for i, box := range p.Avoid {
		q.Avoid[i] = slices.Clone(box)
	}
	q.Initial, q.Dynamics, q.Plant = slices.Clone(p.Initial), slices.Clone(p.Dynamics), slices.Clone(p.Plant)
	q.Data.Files, q.Data.ControlFiles = slices.Clone(p.Data.Files), slices.Clone(p.Data.ControlFiles)
	q.Data.Columns, q.Learn.States = maps.Clone(p.Data.Columns), maps.Clone(p.Learn.States)
	for name, prior := range p.Learn.States {
		q.Learn.States[name] = Prior{
			Amplitude:    clonePointer(prior.Amplitude),
			Linear:       clonePointer(prior.Linear),
			Lengthscales: maps.Clone(prior.Lengthscales),
			NormBound:    clonePointer(prior.NormBound),
		}
	}
	return &q
}

func clonePointer[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}
