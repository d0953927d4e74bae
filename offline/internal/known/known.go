// Package known gives the image boxes of dynamics that are stated as formulas.
package known

import (
	"math"

	"github.com/parapet-shield/parapet/offline/internal/formula"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/image"
	"github.com/parapet-shield/parapet/offline/internal/interval"
	"github.com/parapet-shield/parapet/offline/problem"
)

type source struct {
	g        *grid.Grid
	formulas []*formula.Formula
}

// New returns the image boxes of p.Dynamics.
func New(p *problem.Problem, g *grid.Grid) (image.Source, error) {
	var names []string
	for _, a := range g.Inputs {
		names = append(names, a.Name)
	}
	s := &source{g: g}
	for _, text := range p.Dynamics {
		f, err := formula.Parse(text, names)
		if err != nil {
			return nil, err
		}
		s.formulas = append(s.formulas, f)
	}
	return s, nil
}

func (s *source) Depends(state int) []int { return s.formulas[state].Variables().List() }

func (s *source) Fill(state, first int, lo, hi []float64) error {
	depends := s.Depends(state)
	box := make([]interval.Interval, len(s.g.Inputs))
	for i := range lo {
		for entry, k := first+i, len(depends)-1; k >= 0; k-- {
			a := s.g.Inputs[depends[k]]
			box[depends[k]].Lo, box[depends[k]].Hi = grid.Span(a, entry%a.Cells)
			entry /= a.Cells
		}
		y := s.formulas[state].Natural(box)
		if lo[i], hi[i] = y.Lo, y.Hi; !y.Defined() {
			lo[i], hi[i] = math.Inf(-1), math.Inf(1)
		}
	}
	return nil
}
