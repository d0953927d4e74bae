package image

import (
	"context"

	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Pair is a pair with the boxes that cover its image.
type Pair struct {
	Number   int
	Position []int               // of its state cell
	Boxes    []interval.Interval // an interval for each state, box after box
}

// A Reader gives the boxes of a source pair by pair, where its tables give them
// state by state.
type Reader struct {
	grid    *grid.Grid
	source  Source
	layouts []Layout
	tables  []table // by state; empty where there is an entry for every pair
}

type table struct{ lo, hi []float64 }

func newTable(entries int) table { return table{make([]float64, entries), make([]float64, entries)} }

// NewReader reads those of a source's tables whose entries serve several pairs.
func NewReader(ctx context.Context, g *grid.Grid, s Source) (*Reader, error) {
	r := &Reader{grid: g, source: s, tables: make([]table, len(g.States))}
	for d := range g.States {
		r.layouts = append(r.layouts, NewLayout(g, s.Depends(d)))
		if entries := r.layouts[d].Entries; entries < g.Pairs() {
			t := newTable(entries)
			r.tables[d] = t
			if err := work.For(ctx, entries, 1<<12, func(_, first, end int) error { return s.Fill(d, first, t.lo[first:end], t.hi[first:end]) }); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

// Visit calls f for each pair from first up to end whose cell is neither avoided
// nor in a goal, until f returns false. It is safe from many goroutines.
func (r *Reader) Visit(first, end int, f func(*Pair) bool) error {
	g := r.grid
	own := make([]table, len(g.States))
	for d := range own {
		if r.tables[d].lo == nil {
			own[d] = newTable(end - first)
			if err := r.source.Fill(d, first, own[d].lo, own[d].hi); err != nil {
				return err
			}
		}
	}
	splitter, _ := r.source.(Splitter)
	p := Pair{Position: make([]int, len(g.States))}
	for p.Number = first; p.Number < end; p.Number++ {
		cell, control := p.Number/g.ControlCells, p.Number%g.ControlCells
		if control == 0 || p.Number == first {
			grid.Split(g.States, cell, p.Position)
		}
		if g.Avoided[cell] || g.Goal[cell] {
			continue
		}
		if p.Boxes = p.Boxes[:0]; splitter != nil {
			p.Boxes = splitter.Split(p.Number, p.Boxes)
		}
		for d := len(p.Boxes); d < len(own); d++ {
			t, entry := own[d], p.Number-first
			if t.lo == nil {
				t, entry = r.tables[d], r.layouts[d].Base(p.Position)+r.layouts[d].Controls[control]
			}
			p.Boxes = append(p.Boxes, interval.Interval{Lo: t.lo[entry], Hi: t.hi[entry]})
		}
		if !f(&p) {
			break
		}
	}
	return nil
}
