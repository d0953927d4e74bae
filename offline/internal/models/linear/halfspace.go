package linear

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/offline/problem"
	"gonum.org/v1/gonum/floats"
)

// mostHalfSpaces leaves room among a shield's limits for those of the axes.
const mostHalfSpaces = 32

const notHalfSpace = "method: predictive can avoid only half-spaces, such as \"x + 2*y > 1\"; for other shapes use a grid, with method: region"

// addHalfSpaces adds a limit for each entry of avoid.
func (m *Machine) addHalfSpaces(p *problem.Problem) error {
	before := len(m.Limits)
	for i, box := range p.Avoid {
		if !m.addBox(box) {
			return p.Errorf(fmt.Sprintf("avoid[%d]", i+1), notHalfSpace)
		}
	}
	scope, err := formula.ScopeOf(p.Inputs(), p.Define, p.Errorf)
	if err != nil {
		return err
	}
	for i, shape := range p.Obstacles {
		if !m.addBox(shape.Box) && !m.addCondition(scope, shape.Condition) {
			return p.Errorf(fmt.Sprintf("obstacles[%d]", i+1), notHalfSpace)
		}
	}
	if n := len(m.Limits) - before; n > mostHalfSpaces {
		return p.Errorf("avoid", "there are %d half-spaces, and method: predictive takes %d; leave out those that others imply", n, mostHalfSpaces)
	}
	return nil
}

// addBox adds a box of which only one face cuts the safe set, and reports false for any other.
func (m *Machine) addBox(box problem.Box) bool {
	normal, bound, faces, name := make([]float64, len(m.States)), 0.0, 0, ""
	for d, side := range box {
		// A face on an end of the range leaves nothing beyond it but that end.
		if s := m.States[d]; side.Lo > s.Min {
			normal[d], bound, faces, name = 1, side.Lo, faces+1, fmt.Sprintf("%s > %v", s.Name, side.Lo)
		}
		if s := m.States[d]; side.Hi < s.Max {
			normal[d], bound, faces, name = -1, -side.Hi, faces+1, fmt.Sprintf("%s < %v", s.Name, side.Hi)
		}
	}
	if faces == 1 {
		m.addHalfSpace(name, normal, bound)
	}
	return faces == 1
}

func (m *Machine) addCondition(scope *formula.Scope, text string) bool {
	condition, err := scope.ParseCondition(text)
	if err != nil {
		return false
	}
	normals, bounds, ok := condition.HalfSpaces(len(m.States))
	for i, normal := range normals {
		if ok = ok && !math.IsInf(bounds[i], 0) && floats.Norm(normal, 1) > 0; ok {
			m.addHalfSpace(text, normal, bounds[i])
		}
	}
	return ok
}
