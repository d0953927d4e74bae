package problem

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// A Shape is a set of states. Exactly one of its fields is set.
type Shape struct {
	Box       Box    // closed, and for a goal alone: the boxes to avoid are in Avoid
	Condition string // on the states, such as "hypot(x, y) < 1"
	Polygon   *Polygon
	Map       *Map
}

// A Plane names the two states in which a polygon or a map is drawn. The shape
// extends without end along every other state.
type Plane struct {
	X, Y string
}

// A Point is a place in a [Plane].
type Point struct {
	X, Y float64
}

// A Polygon is the inside of the closed line through its corners, in order.
// The line must not cross itself.
type Polygon struct {
	Plane   Plane
	Corners []Point
}

// A Map is an occupancy grid of square pixels. The shape is its occupied
// pixels, and all that lies beyond its edges.
type Map struct {
	Plane      Plane
	Origin     Point   // the outer corner of the first pixel
	Yaw        float64 // of the rows about Origin, counterclockwise, in radians
	Resolution float64 // the side of a pixel

	// Occupied holds Height rows of Width pixels, from the lowest Y and X up.
	// A pixel that is not known to be free is occupied.
	Width, Height int
	Occupied      []bool

	Sources []artifact.Input // its YAML file and its image; nil for a map built in Go
}

// MapSources returns the files that the problem's maps were read from, each
// once. A shield is stale when one of them changes.
func (p *Problem) MapSources() []artifact.Input {
	var sources []artifact.Input
	for _, s := range slices.Concat(p.Obstacles, p.Goal) {
		if s.Map == nil {
			continue
		}
		for _, source := range s.Map.Sources {
			if !slices.Contains(sources, source) {
				sources = append(sources, source)
			}
		}
	}
	return sources
}

func cloneShapes(shapes []Shape) []Shape {
	clones := slices.Clone(shapes)
	for i, s := range shapes {
		c := &clones[i]
		c.Box, c.Polygon, c.Map = slices.Clone(s.Box), clonePointer(s.Polygon), clonePointer(s.Map)
		if s.Polygon != nil {
			c.Polygon.Corners = slices.Clone(s.Polygon.Corners)
		}
		if s.Map != nil {
			c.Map.Occupied, c.Map.Sources = slices.Clone(s.Map.Occupied), slices.Clone(s.Map.Sources)
		}
	}
	return clones
}
