// Package stated gives the image boxes of dynamics that are stated as formulas.
//
// A box holds the formula's exact value at every point of the pair's padded
// cells. A formula must have a value all over the safe set; in an avoided cell
// where it may have none, the box is the whole line.
package stated

import (
	"errors"
	"fmt"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A source holds a table for each state.
type source []*table

// New returns the image boxes of p.Dynamics on a grid of p's axes. It
// is an error if a formula may be undefined at a pair that is not avoided.
func New(p *problem.Problem, g *grid.Grid) (image.Source, error) {
	if len(p.Dynamics) != len(g.States) {
		return nil, errors.New("dynamics: every state needs a formula")
	}
	names := make([]string, len(g.Inputs))
	spans := make([][]interval.Interval, len(g.Inputs))
	for d, a := range g.Inputs {
		names[d], spans[d] = a.Name, make([]interval.Interval, a.Cells)
		for k := range spans[d] {
			spans[d][k].Lo, spans[d][k].Hi = grid.Span(a, k)
		}
	}
	s := make(source, len(p.Dynamics))
	for d, text := range p.Dynamics {
		f, err := formula.Parse(text, names)
		if err != nil {
			return nil, p.Errorf("dynamics."+names[d], "%v", err)
		}
		s[d] = newTable(f, g.Inputs, d, spans)
		if place, fault := findFault(f, &s[d].part, g); fault != "" {
			return nil, p.Errorf("dynamics."+names[d], "%.80q may have no value for %s: %s", text, place, fault)
		}
	}
	return s, nil
}

func (s source) Depends(state int) []int { return s[state].depends }

func (s source) Fill(state, first int, lo, hi []float64) error {
	t := s[state]
	if first < 0 || len(lo) != len(hi) || len(lo) > t.entries-first {
		return fmt.Errorf("entries %d to %d are not all in a table of %d", first, first+len(lo)-1, t.entries)
	}
	t.fill(first, lo, hi)
	return nil
}
