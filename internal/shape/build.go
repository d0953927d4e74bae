package shape

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A purpose is what a shape is to a problem.
type purpose uint8

const (
	obstacle purpose = iota
	goal
)

// A builder makes the shapes of one purpose.
type builder struct {
	purpose purpose
	states  []artifact.Axis
	scope   *formula.Scope
}

func build(p *problem.Problem, purpose purpose, shapes []problem.Shape) (union Union, err error) {
	if len(shapes) == 0 {
		return nil, nil
	}
	inputs := p.WithDefaults().Inputs()
	b := &builder{purpose: purpose, states: inputs[:len(p.States)]}
	if b.scope, err = formula.ScopeOf(inputs, p.Define, p.Errorf); err != nil {
		return nil, err
	}
	union = make(Union, len(shapes))
	for i, s := range shapes {
		if union[i], err = b.shape(s); err != nil {
			return nil, p.Errorf("", "%v", err)
		}
	}
	return union, nil
}

func (b *builder) shape(s problem.Shape) (*Shape, error) {
	switch {
	case s.Box != nil && b.purpose == obstacle:
		figure, uses := newCuboid(b.states, s.Box)
		return &Shape{figure, b.states, uses}, nil
	case s.Box != nil:
		return b.tolerant(newCuboid(b.states, s.Box)), nil
	case s.Polygon != nil:
		x, y := b.plane(s.Polygon.Plane)
		return b.tolerant(newPolygon(x, y, s.Polygon.Corners), []int{min(x, y), max(x, y)}), nil
	case s.Map != nil:
		x, y := b.plane(s.Map.Plane)
		return b.tolerant(newRaster(x, y, s.Map), []int{min(x, y), max(x, y)}), nil
	}
	c, err := b.scope.ParseCondition(s.Condition)
	if err != nil {
		return nil, err
	}
	uses := c.Variables().List()
	return &Shape{condition{c, uses}, b.states, uses}, nil
}

func (b *builder) plane(p problem.Plane) (x, y int) {
	index := func(name string) int {
		return slices.IndexFunc(b.states, func(a artifact.Axis) bool { return a.Name == name })
	}
	return index(p.X), index(p.Y)
}

func (b *builder) tolerant(o outline, uses []int) *Shape {
	t := &tolerant{outline: o, purpose: b.purpose, uses: uses}
	for _, d := range uses {
		t.slack[d] = slack(b.states[d])
	}
	return &Shape{t, b.states, uses}
}
