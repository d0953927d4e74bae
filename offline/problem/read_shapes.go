package problem

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// avoid reads the file's one list into the boxes and the other obstacles.
func (r *reader) avoid(v value, p *Problem) {
	for _, entry := range r.list(v) {
		key := item("obstacles", len(p.Obstacles))
		if s := r.shape(entry, p); s.Box == nil {
			p.Obstacles = append(p.Obstacles, s)
		} else {
			key = item("avoid", len(p.Avoid))
			p.Avoid = append(p.Avoid, s.Box)
		}
		if r.fileKeys == nil {
			r.fileKeys = map[string]string{}
		}
		r.fileKeys[key] = entry.key
	}
}

// shape reads text as a condition, and a mapping as a box unless it has the key
// of another kind of shape. The name of a state is never such a key.
func (r *reader) shape(v value, p *Problem) Shape {
	states := p.stateNames()
	has := func(key string) bool {
		return v.is(yaml.MappingNode) && slices.Contains(v.keys(), key) && !slices.Contains(states, key)
	}
	switch {
	case v.is(yaml.SequenceNode):
		r.expected(v, "a box such as {x: [0, 1]}, a condition, {polygon: [[X, Y], ...]} or {map: FILE}")
		return Shape{}
	case v.is(yaml.ScalarNode) && !v.blank():
		return Shape{Condition: r.condition(v)}
	case has("polygon"):
		m := r.mapping(v, "polygon", "axes")
		return Shape{Polygon: &Polygon{r.plane(m, states), r.corners(m.get("polygon"))}}
	case has("map"):
		m := r.mapping(v, "map", "axes")
		return Shape{Map: r.occupancyMap(m.get("map"), r.plane(m, states))}
	}
	return Shape{Box: r.box(v, p)}
}

func (r *reader) condition(v value) string {
	text := strings.TrimSpace(r.text(v))
	if v.node.Style == 0 && strings.Count(text, "(") > strings.Count(text, ")") && !strings.ContainsAny(text, ",`") {
		r.fail(v, "%.60q lacks a closing parenthesis; add it, or mind that %s", text, quoteTheFormula)
	}
	return text
}

// box reads a box. A single number fixes a discrete state, or any initial one.
func (r *reader) box(v value, p *Problem) Box {
	m := r.mapping(v, p.stateNames()...)
	box := make(Box, len(p.States))
	for d, s := range p.States {
		switch side := m.get(s.Name); {
		case !side.given():
			box[d] = Interval{math.Inf(-1), math.Inf(1)}
		case side.is(yaml.ScalarNode) && (v.key == "initial" || s.Values != nil):
			x := r.number(side)
			box[d] = Interval{x, x}
		default:
			box[d] = r.interval(side)
		}
	}
	return box
}

// plane reads the axes of a polygon or a map. They may be left out where there
// is no doubt: the states x and y, or the only two.
func (r *reader) plane(m mapping, states []string) Plane {
	switch v := m.get("axes"); {
	case v.is(yaml.SequenceNode) && len(v.node.Content) == 2:
		names := r.list(v)
		return Plane{r.text(names[0]), r.text(names[1])}
	case v.given():
		r.expected(v, "the names of two states, such as [x, y]")
	case slices.Contains(states, "x") && slices.Contains(states, "y"):
		return Plane{"x", "y"}
	case len(states) == 2:
		return Plane{states[0], states[1]}
	case len(states) == 1:
		r.fail(m.value, "a polygon or a map needs two states, and there is one; use a box")
	default:
		r.need(m, "axes", fmt.Sprintf("[%s, %s]", states[0], states[1]))
	}
	return Plane{}
}

func (r *reader) corners(v value) (corners []Point) {
	for _, corner := range r.list(v) {
		if !corner.is(yaml.SequenceNode) || len(corner.node.Content) != 2 {
			r.expected(corner, "a corner [X, Y] with decimal points")
			return nil
		}
		pair := r.interval(corner)
		corners = append(corners, Point{pair.Lo, pair.Hi})
	}
	return corners
}
