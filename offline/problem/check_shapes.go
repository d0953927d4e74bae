package problem

import (
	"cmp"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/internal/occupancy"
)

// Limits on shapes. The boxes of Avoid are not counted.
const (
	maxShapes  = 4096
	maxCorners = 2048 // of one polygon
	maxMaps    = 8

	tooManyMaps = "there are more than %d maps; merge them"
)

func (p *Problem) checkShapes() error {
	if len(p.Obstacles)+len(p.Goal) == 0 {
		return nil
	}
	scope, err := p.scope()
	if err != nil {
		return err
	}
	maps := 0
	for i, s := range slices.Concat(p.Obstacles, p.Goal) {
		key, isGoal := item("obstacles", i), i >= len(p.Obstacles)
		if isGoal {
			key = item("goal", i-len(p.Obstacles))
		}
		if s.Map != nil {
			maps++
		}
		switch {
		case i >= maxShapes:
			err = p.Errorf(key, "there are more than %d goals, conditions and polygons; draw them in a map", maxShapes)
		case maps > maxMaps:
			err = p.Errorf(key, tooManyMaps, maxMaps)
		case isGoal:
			err = cmp.Or(p.checkShape(key, s, scope), p.checkGoal(key, s))
		case s.Box != nil:
			err = p.Errorf(key, "it is a box; put it in Avoid")
		default:
			err = p.checkShape(key, s, scope)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) checkShape(key string, s Shape, scope *formula.Scope) error {
	kinds := []bool{s.Box != nil, s.Condition != "", s.Polygon != nil, s.Map != nil}
	switch first := slices.Index(kinds, true); {
	case first < 0 || slices.Contains(kinds[first+1:], true):
		return p.Errorf(key, "give exactly one of a box, a condition, a polygon and a map")
	case s.Box != nil:
		return p.checkPart(key, s.Box)
	case s.Polygon != nil:
		return cmp.Or(p.checkPlane(key, s.Polygon.Plane), p.checkPolygon(key+".polygon", s.Polygon.Corners))
	case s.Map != nil:
		return cmp.Or(p.checkPlane(key, s.Map.Plane), p.checkMap(key+".map", s.Map))
	}
	return p.checkCondition(key, s.Condition, scope)
}

// checkGoal refuses a goal that no run could enter, or that a run would enter
// by leaving a map.
func (p *Problem) checkGoal(key string, s Shape) error {
	if s.Map != nil {
		return p.Errorf(key, "a map is not supported as a goal, as all that it does not know would count; use a polygon")
	}
	for d, in := range s.Box[:min(len(s.Box), len(p.States))] {
		if a := p.States[d]; !a.Periodic && a.Values == nil && (in.Lo >= a.Max || in.Hi <= a.Min) {
			return p.Errorf(key+"."+a.Name, "[%v, %v] lies outside the range [%v, %v]; for a run to end well by leaving the range, give the state `low: exit` or `high: exit`", in.Lo, in.Hi, a.Min, a.Max)
		}
	}
	return nil
}

func (p *Problem) checkCondition(key, text string, scope *formula.Scope) error {
	c, err := scope.ParseCondition(text)
	if err != nil {
		return p.Errorf(key, "%v", err)
	}
	used := c.Variables().List()
	if len(used) == 0 {
		return p.Errorf(key, "the condition uses no state, so it is true everywhere or nowhere; write one such as `%s > 1`", p.States[0].Name)
	}
	if last := used[len(used)-1]; last >= len(p.States) {
		return p.Errorf(key, "the condition depends on %q, which is no state; a shape is a set of states", p.names()[last])
	}
	return nil
}

func (p *Problem) checkPlane(key string, plane Plane) error {
	key += ".axes"
	if plane.X == plane.Y || plane.X == "" || plane.Y == "" {
		return p.Errorf(key, "%q and %q make no plane; name two different states", plane.X, plane.Y)
	}
	return cmp.Or(p.oneOf(key, plane.X, p.stateNames()...), p.oneOf(key, plane.Y, p.stateNames()...))
}

func (a Point) moderate() bool { return max(math.Abs(a.X), math.Abs(a.Y)) <= maxMagnitude }

func (p *Problem) checkMap(key string, m *Map) error {
	switch err := occupancy.CheckSize(m.Width, m.Height); {
	case err != nil:
		return p.Errorf(key, "%v", err)
	case len(m.Occupied) != m.Width*m.Height:
		return p.Errorf(key, "there are %d pixels for a size of %d by %d; give one for each", len(m.Occupied), m.Width, m.Height)
	case !moderate(m.Resolution):
		return p.Errorf(key, "the resolution %v is out of range; give %s", m.Resolution, moderateRange)
	case !m.Origin.moderate() || !(math.Abs(m.Yaw) <= 2*math.Pi+1e-3):
		return p.Errorf(key, "the origin [%v, %v, %v] is out of range; give finite numbers, and the yaw in radians", m.Origin.X, m.Origin.Y, m.Yaw)
	case !slices.Contains(m.Occupied, false):
		return p.Errorf(key, "no pixel of the map is free; check its negate and free_thresh")
	}
	return nil
}

func (p *Problem) checkPolygon(key string, corners []Point) error {
	if len(corners) < 3 || len(corners) > maxCorners {
		return p.Errorf(key, "there are %d corners; give 3 to %d", len(corners), maxCorners)
	}
	flat := true
	for i, a := range corners {
		if !a.moderate() {
			return p.Errorf(item(key, i), "[%v, %v] is out of range; give numbers within ±%v", a.X, a.Y, maxMagnitude)
		}
		b := corners[(i+1)%len(corners)]
		flat = flat && side(corners[0], a, b) == 0
		for j, c := range corners[:i] {
			if d := corners[j+1]; side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0 {
				return p.Errorf(item(key, i), "the side from this corner crosses the side from corner %d; list the corners in order around the polygon", j+1)
			}
		}
	}
	if flat {
		return p.Errorf(key, "the corners lie on one line; give the polygon a width")
	}
	return nil
}

// side returns 1 if c is to the left of the line from a to b, -1 if it is to the
// right, and 0 if it is on it.
func side(a, b, c Point) int {
	return cmp.Compare(float64((b.X-a.X)*(c.Y-a.Y)), float64((b.Y-a.Y)*(c.X-a.X)))
}
