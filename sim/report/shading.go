package report

import (
	"math"
	"strconv"

	"github.com/parapet-shield/parapet/artifact"
)

// A shading gives the shades of a shield's state cells.
type shading struct {
	artifact *artifact.Artifact
	values   []float64 // the barrier, or nil
	kept     []float64 // by set: its share of the control cells
	decades  int       // that the barrier's scale spans, down from 1
}

func newShading(a *artifact.Artifact, barrier []float64) *shading {
	s := &shading{artifact: a, values: barrier, decades: 4}
	if risk := a.Guarantee.Risk; risk > 0 {
		// Lesser values add under a thousandth to the risk.
		s.decades = min(3-int(math.Floor(math.Log10(risk))), 30)
	}
	all := 1
	for _, c := range a.Controls {
		all *= c.Cells
	}
	for _, set := range a.Sets {
		size := 0
		for _, box := range set {
			size += boxSize(box, 0)
		}
		s.kept = append(s.kept, float64(size)/float64(all))
	}
	return s
}

// boxSize counts the cells of a box over the controls from first on.
func boxSize(box artifact.Box, first int) int {
	n := 1
	for d := first; d < len(box.First); d++ {
		n *= box.Last[d] - box.First[d] + 1
	}
	return n
}

func (s *shading) rule(cell int) artifact.Rule { return s.artifact.Rules[s.artifact.Cells[cell]] }

// removed shades a cell by the share of the controls that it forbids.
func (s *shading) removed(cell int) shade {
	switch r := s.rule(cell); r.Kind {
	case artifact.Avoided:
		return avoidedShade
	case artifact.Uncertified:
		return uncertifiedShade
	case artifact.Goal:
		return goalShade
	default:
		return shadeOf(1 - s.kept[r.Set])
	}
}

// removedAlong shades each cell of the first control, in one state cell, by the
// share of the other controls that are forbidden beside it.
func (s *shading) removedAlong(cell int) []shade {
	r, controls := s.rule(cell), s.artifact.Controls
	others := 1
	for _, c := range controls[1:] {
		others *= c.Cells
	}
	kept := make([]int, controls[0].Cells)
	for _, box := range s.artifact.Sets[r.Set] {
		for k := box.First[0]; k <= box.Last[0]; k++ {
			kept[k] += boxSize(box, 1)
		}
	}
	shades := make([]shade, len(kept))
	for k, n := range kept {
		shades[k] = shadeOf(1 - float64(n)/float64(others))
		if r.Kind != artifact.Certified {
			shades[k] = s.removed(cell)
		}
	}
	return shades
}

// removedOverall shades each cell of a plane by all the cells behind it: by the
// mean over the certified ones or, with none, by the best of the others.
func (s *shading) removedOverall(p plane) func(column, row int) shade {
	type pile struct {
		removed               float64
		certified, safe, goal int
	}
	columns, rows, xStride, yStride := p.states[p.x].Cells, p.states[p.y].Cells, p.stride(p.x), p.stride(p.y)
	piles := make([]pile, columns*rows)
	for cell := range s.artifact.Cells {
		r, at := s.rule(cell), &piles[cell/xStride%columns*rows+cell/yStride%rows]
		if r.Kind != artifact.Avoided {
			at.safe++
		}
		if r.Kind == artifact.Goal {
			at.goal++
		}
		if r.Kind == artifact.Certified {
			at.certified++
			at.removed += 1 - s.kept[r.Set]
		}
	}
	return func(column, row int) shade {
		switch at := piles[column*rows+row]; {
		case at.certified > 0:
			return shadeOf(at.removed / float64(at.certified))
		case at.goal > 0:
			return goalShade
		case at.safe > 0:
			return uncertifiedShade
		}
		return avoidedShade
	}
}

// value returns an upper bound on a cell's barrier value.
func (s *shading) value(cell int) float64 {
	if s.values != nil {
		return s.values[cell]
	}
	r := s.rule(cell)
	if r.Kind == artifact.Certified {
		return min(s.artifact.Levels[r.Level], s.artifact.Guarantee.Eta)
	}
	return s.artifact.Levels[r.Level]
}

func (s *shading) floor() float64 { return math.Pow10(-s.decades) }

// height places a barrier value on the logarithmic scale, from 0 to 1.
func (s *shading) height(value float64) float64 {
	return 1 + math.Log10(min(max(value, s.floor()), 1))/float64(s.decades)
}

// barrier shades a cell by its barrier value.
func (s *shading) barrier(cell int) shade {
	if kind := s.rule(cell).Kind; kind == artifact.Avoided || kind == artifact.Goal {
		return s.removed(cell)
	}
	return shadeOf(s.height(s.value(cell)))
}

// barrierVaries reports whether a map of the barrier would show more than which
// cells are certified: whether over a hundredth of the safe cells have a value
// that adds a tenth to the risk, and yet is under a half.
func (s *shading) barrierVaries() bool {
	safe, between := 0, 0
	for cell := range s.artifact.Cells {
		if kind := s.rule(cell).Kind; kind == artifact.Uncertified || kind == artifact.Certified {
			safe++
			if b := s.value(cell); s.artifact.Guarantee.Risk/10 < b && b < 0.5 {
				between++
			}
		}
	}
	return 100*between > safe
}

func (s *shading) barrierScale() *scale {
	sc := &scale{title: "barrier value", colours: browns}
	step := (s.decades + 7) / 8
	for decade := 0; decade <= s.decades; decade += step {
		text := "1e-" + strconv.Itoa(decade)
		switch decade {
		case 0:
			text = "1"
		case s.decades:
			text = "≤ " + text
		}
		sc.ticks = append(sc.ticks, tick{1 - float64(decade)/float64(s.decades), text})
	}
	return sc
}
