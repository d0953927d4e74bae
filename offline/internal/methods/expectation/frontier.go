package expectation

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// maxTiles keeps a frontier's bookkeeping far cheaper than a sweep.
const maxTiles = 1 << 14

// A Frontier finds the cells whose bounds may move when some barrier values do.
// It works on tiles, cubes of cells, and so may name more cells than it must.
type Frontier struct {
	*Table
	side    int      // of a tile, in cells
	along   []int    // tiles along each axis
	strides []int    // of sums
	runs    [][]span // by tile: its runs of cells that have pairs, hi excluded
	reads   []span   // [tile*axes+d]: the tiles that its pairs read, hi excluded
	sums    []int32  // summed-area table of the changed tiles, with a border of zeros
}

// NewFrontier finds which tiles each tile's pairs read.
func (t *Table) NewFrontier(ctx context.Context) (*Frontier, error) {
	n := len(t.grid.States)
	f := &Frontier{Table: t, along: make([]int, n), strides: make([]int, n)}
	tiles, sums := math.MaxInt, 0
	for tiles > maxTiles || sums > 8*maxTiles {
		f.side++
		tiles, sums = 1, 1
		for d := n - 1; d >= 0; d-- {
			f.along[d], f.strides[d] = (t.grid.States[d].Cells+f.side-1)/f.side, sums
			tiles, sums = tiles*f.along[d], min(sums*(f.along[d]+1), 8*maxTiles+1)
		}
	}
	f.sums, f.runs, f.reads = make([]int32, sums), make([][]span, tiles), make([]span, tiles*n)
	return f, work.For(ctx, tiles, 64, func(_, lo, hi int) error {
		for tile := lo; tile < hi; tile++ {
			f.survey(tile)
		}
		return nil
	})
}

// survey lists a tile's safe cells and the tiles that their windows cover.
func (f *Frontier) survey(tile int) {
	n := len(f.grid.States)
	corner, position := make([]int, n), make([]int, n)
	reads := f.reads[tile*n : (tile+1)*n]
	size := 1
	for d, rest := n-1, tile; d >= 0; d-- {
		rest, corner[d] = rest/f.along[d], rest%f.along[d]*f.side
		reads[d] = span{lo: int32(f.grid.States[d].Cells)}
		size *= min(f.side, f.grid.States[d].Cells)
	}
	rows := make([]span, 0, size/f.side)
	var walk func(d, cell int)
	walk = func(d, cell int) {
		if d < n {
			for position[d] = corner[d]; position[d] < min(corner[d]+f.side, f.grid.States[d].Cells); position[d]++ {
				walk(d+1, cell*f.grid.States[d].Cells+position[d])
			}
		} else if !f.grid.Avoided[cell] && !f.grid.Goal[cell] {
			if last := len(rows) - 1; last >= 0 && int(rows[last].hi) == cell {
				rows[last].hi++
			} else {
				rows = append(rows, span{int32(cell), int32(cell + 1)})
			}
			for k := range f.families {
				f.cover(&f.families[k], cell, position, reads)
			}
		}
	}
	walk(0, 0)
	f.runs[tile] = rows
	for d, r := range reads {
		if r.lo < 0 || int(r.hi) > f.grid.States[d].Cells { // it wraps
			r = span{0, int32(f.grid.States[d].Cells)}
		}
		side := int32(f.side)
		reads[d] = span{min(r.lo, r.hi) / side, (r.hi + side - 1) / side}
	}
}

// cover grows reads to hold the cells that a family's pairs read from one cell.
func (f *Frontier) cover(family *family, cell int, position []int, reads []span) {
	controls := family.grid.ControlCells
	if family.nested != nil {
		family.nested.cover(position, cell*controls, reads)
		return
	}
	first, _ := family.split(cell * controls)
	_, end := family.split((cell+1)*controls - 1)
	for d := range family.axes {
		a, r := &family.axes[d], span{lo: math.MaxInt32}
		include := func(side uint32) {
			if w := &a.windows[side]; w.first < w.end {
				r = span{min(r.lo, w.first), max(r.hi, w.end)}
			}
		}
		side := a.side[a.layout.Base(position):]
		for _, offset := range a.layout.Controls {
			include(side[offset])
		}
		for _, side := range a.splitSides[first:end] {
			include(side)
		}
		if origin := int32(f.rows[d].origin); r.lo < r.hi {
			reads[d].include(&a.Axis, span{r.lo - origin, r.hi - origin})
		}
	}
}

// include grows s to hold some cells of an axis, hi excluded. What lies beyond
// an end counts as the cell there.
func (s *span) include(a *artifact.Axis, cells span) {
	if n := int32(a.Cells); !a.Periodic {
		cells = span{min(max(cells.lo, 0), n-1), max(min(cells.hi, n), 1)}
	}
	*s = span{min(s.lo, cells.lo), max(s.hi, cells.hi)}
}

// Tiles returns the number of tiles, which is what a call of Readers costs.
func (f *Frontier) Tiles() int { return len(f.runs) }

// Readers appends to cells every safe cell that is wanted and has a pair that
// reads one of the changed cells.
func (f *Frontier) Readers(cells, changed []int32, wanted func(cell int32) bool) []int32 {
	n := len(f.grid.States)
	position := make([]int, n)
	clear(f.sums)
	for _, cell := range changed {
		grid.Split(f.grid.States, int(cell), position)
		at := 0
		for d, k := range position {
			at += (k/f.side + 1) * f.strides[d]
		}
		f.sums[at] = 1
	}
	for d, stride := range f.strides {
		block := stride * (f.along[d] + 1)
		for start := 0; start < len(f.sums); start += block {
			for at := start + stride; at < start+block; at++ {
				f.sums[at] += f.sums[at-stride]
			}
		}
	}
	for tile, rows := range f.runs {
		if f.changedIn(f.reads[tile*n:(tile+1)*n], 0, 0) == 0 {
			continue
		}
		for _, row := range rows {
			for cell := row.lo; cell < row.hi; cell++ {
				if wanted(cell) {
					cells = append(cells, cell)
				}
			}
		}
	}
	return cells
}

// changedIn counts the changed tiles in a box, by inclusion and exclusion.
func (f *Frontier) changedIn(box []span, d, at int) int32 {
	lo, hi := at+int(box[d].lo)*f.strides[d], at+int(box[d].hi)*f.strides[d]
	if d == len(box)-1 {
		return f.sums[hi] - f.sums[lo]
	}
	return f.changedIn(box, d+1, hi) - f.changedIn(box, d+1, lo)
}
