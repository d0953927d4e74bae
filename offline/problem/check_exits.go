package problem

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

// checkBeyondExits refuses an obstacle that lies wholly beyond an exit. It would
// remove no cell, so a run that ends in it would count as having ended well.
func (p *Problem) checkBeyondExits() error {
	if p.Method == Predictive { // it has no exits, and its ranges may be infinite
		return nil
	}
	for d, s := range p.States {
		if s.Low != artifact.Exit && s.High != artifact.Exit {
			continue
		}
		const advice = "it lies wholly outside the ranges, so it would not stop a run that leaves by the exit of %q; let it reach into the range [%v, %v]"
		for i, box := range p.Avoid {
			if s.Values == nil && s.beyondExit(box[d]) {
				return p.Errorf(item("avoid", i), advice, s.Name, s.Min, s.Max)
			}
		}
		for i, shape := range p.Obstacles {
			if shape.Polygon != nil && s.beyondExit(shape.Polygon.extent(s.Name)) || shape.Condition != "" && p.holdsOnlyOutside(shape.Condition, d) {
				return p.Errorf(item("obstacles", i), advice, s.Name, s.Min, s.Max)
			}
		}
	}
	return nil
}

func (s State) beyondExit(open Interval) bool {
	return s.Low == artifact.Exit && open.Hi <= s.Min || s.High == artifact.Exit && open.Lo >= s.Max
}

// extent returns the polygon's shadow on a state.
func (p *Polygon) extent(state string) Interval {
	var along []float64
	for _, corner := range p.Corners {
		switch state {
		case p.Plane.X:
			along = append(along, corner.X)
		case p.Plane.Y:
			along = append(along, corner.Y)
		default:
			return Interval(interval.Whole())
		}
	}
	return Interval{Lo: slices.Min(along), Hi: slices.Max(along)}
}

// holdsOnlyOutside reports whether a condition uses a state, and is shown to be
// false all over the ranges. One that cannot be read is left to checkShapes.
func (p *Problem) holdsOnlyOutside(condition string, state int) bool {
	scope, err := p.scope()
	if err != nil {
		return false
	}
	c, err := scope.ParseCondition(condition)
	if err != nil || !c.Variables().Has(state) {
		return false
	}
	var ranges formula.Box
	for d, s := range p.States {
		ranges[d] = interval.Interval{Lo: s.Min, Hi: s.Max}
	}
	return c.Over(&ranges) == formula.Never
}
