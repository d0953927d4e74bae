package gp

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/models/simd"
	"github.com/parapet-shield/parapet/offline/internal/models/stated"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// Images returns boxes that hold the dynamics over the pairs of any grid on the
// problem's ranges, with the problem's confidence.
func (m *Model) Images(ctx context.Context, g *grid.Grid) (image.Source, error) {
	const stage = "bounding the model"
	if err := m.checkGrid(g); err != nil {
		return nil, err
	}
	s := &source{grid: g, cursors: make([]sync.Pool, len(m.states))}
	if m.problem.Dynamics != nil {
		var err error
		if s.prior, err = stated.New(m.problem, g); err != nil {
			return nil, err
		}
	}
	// More pairs take longer to solve, and earn a finer lattice.
	budget := min(1e10+2e3*float64(g.Pairs()), 6e10)
	for d, state := range m.states {
		work.Report(ctx, stage, float64(d)/float64(len(m.states)))
		e, err := state.enclose(ctx, state.band, grid.Width(g.States[d])/500, budget)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(e.values, func(v float64) bool { return !(math.Abs(v) <= huge*huge) }) {
			return nil, fmt.Errorf("state %s: its error bound overflows; state a kernel and a norm bound nearer the size of the data", g.States[d].Name)
		}
		spans := m.cellSpans(g, e.lattice)
		s.cursors[d].New = func() any { return &filler{cursor: e.newCursor(spans)} }
		if s.prior != nil {
			s.layouts = append(s.layouts, image.NewLayout(g, s.prior.Depends(d)))
		}
	}
	work.Report(ctx, stage, 1)
	return s, nil
}

func (m *Model) checkGrid(g *grid.Grid) error {
	if len(g.States) != len(m.states) || len(g.Inputs) != len(m.sample.axes) {
		return fmt.Errorf("the grid has %d axes and the model %d", len(g.Inputs), len(m.sample.axes))
	}
	for d, a := range m.sample.axes {
		if b := g.Inputs[d]; b.Min < a.Min || b.Max > a.Max || !slices.Equal(a.Values, b.Values) {
			return fmt.Errorf("the grid's axis %s is not within the model's", b.Name)
		}
	}
	return nil
}

// cellSpans returns the padded cells of each input on a lattice. A disturbance
// has one span, so each box holds its worst.
func (m *Model) cellSpans(g *grid.Grid, l lattice) []*simd.Spans {
	spans := make([]*simd.Spans, len(g.Inputs))
	for d, a := range g.Inputs {
		own := m.sample.axes[d]
		spans[d] = simd.NewSpans(l.nodes[d])
		if role, _ := g.Layout.Role(d); role == axes.Disturbance {
			spans[d].Add(scaled(own, a.Min), scaled(own, a.Max))
			continue
		}
		for k := range a.Cells {
			lo, hi := grid.Span(a, k)
			spans[d].Add(scaled(own, lo), scaled(own, hi))
		}
	}
	return spans
}

// A source reads image boxes off each state's interpolant, and stores none.
type source struct {
	grid    *grid.Grid
	cursors []sync.Pool    // by state, of *filler
	prior   image.Source   // of the problem's dynamics, or nil
	layouts []image.Layout // of the prior's tables
}

// A filler keeps what one call of Fill can hand on to the next.
type filler struct {
	*cursor
	first  int // the entry of the prior's table that lo and hi start at
	lo, hi []float64
}

func (s *source) Depends(int) []int { return image.Everything(s.grid) }

func (s *source) Fill(state, first int, lo, hi []float64) error {
	f := s.cursors[state].Get().(*filler)
	defer s.cursors[state].Put(f)
	f.visit(first, len(lo), func(i int, bounds []float64) {
		lo, hi := lo[i:][:len(bounds)/2], hi[i:][:len(bounds)/2]
		for k := range lo {
			pair := (*[2]float64)(bounds[2*k:])
			lo[k], hi[k] = -pair[0], pair[1]
		}
	})
	if s.prior == nil {
		return nil
	}
	return s.addPrior(f, state, first, lo, hi)
}

// addPrior adds the enclosure of the problem's dynamics. It reads the prior's
// table a state cell at a time, and again only when the entries change.
func (s *source) addPrior(f *filler, state, first int, lo, hi []float64) error {
	g, layout := s.grid, &s.layouts[state]
	position := make([]int, len(g.States))
	count := layout.Controls[g.ControlCells-1] + 1
	for i := 0; i < len(lo); {
		cell, control := (first+i)/g.ControlCells, (first+i)%g.ControlCells
		grid.Split(g.States, cell, position)
		if base := layout.Base(position); f.lo == nil || base != f.first {
			f.first, f.lo, f.hi = base, slices.Grow(f.lo[:0], count)[:count], slices.Grow(f.hi[:0], count)[:count]
			if err := s.prior.Fill(state, base, f.lo, f.hi); err != nil {
				f.lo = nil
				return err
			}
		}
		for ; control < g.ControlCells && i < len(lo); control, i = control+1, i+1 {
			k := layout.Controls[control]
			lo[i], hi[i] = interval.AddDown(lo[i], f.lo[k]), interval.AddUp(hi[i], f.hi[k])
		}
	}
	return nil
}
