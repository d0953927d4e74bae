package expectation

import (
	"context"
	"math"
	"slices"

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
	side    int     // of a tile, in cells
	along   []int   // tiles along each axis
	strides []int   // of sums
	reads   []span  // [tile*axes+d]: the tiles that its pairs read, hi excluded
	sums    []int32 // summed-area table of the changed tiles, with a border of zeros
	hit     []int32 // the tiles that read a changed one, ascending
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
	f.sums, f.reads = make([]int32, sums), make([]span, tiles*n)
	return f, work.For(ctx, tiles, 64, func(_, lo, hi int) error {
		corner, position := make([]int, n), make([]int, n)
		var runs []span
		for tile := lo; tile < hi; tile++ {
			for d, rest := n-1, tile; d >= 0; d-- {
				rest, corner[d] = rest/f.along[d], rest%f.along[d]*f.side
			}
			runs = f.appendRuns(runs[:0], corner, 0, 0)
			f.survey(tile, runs, corner, position)
		}
		return nil
	})
}

// extent returns the cells that a tile has along an axis.
func (f *Frontier) extent(corner []int, d int) (first, end int) {
	return corner[d], min(corner[d]+f.side, f.grid.States[d].Cells)
}

// appendRuns appends the runs of a tile's cells that have pairs, among those
// whose position before axis d is numbered prefix.
func (f *Frontier) appendRuns(runs []span, corner []int, d, prefix int) []span {
	first, end := f.extent(corner, d)
	prefix *= f.grid.States[d].Cells
	for cell := prefix + first; cell < prefix+end; cell++ {
		switch last := len(runs) - 1; {
		case d < len(corner)-1:
			runs = f.appendRuns(runs, corner, d+1, cell)
		case f.grid.Avoided[cell] || f.grid.Goal[cell]:
		case last >= 0 && int(runs[last].hi) == cell:
			runs[last].hi++
		default:
			runs = append(runs, span{int32(cell), int32(cell + 1)})
		}
	}
	return runs
}

// survey finds the tiles that a tile's windows cover.
func (f *Frontier) survey(tile int, runs []span, corner, position []int) {
	n := len(f.grid.States)
	reads := f.reads[tile*n : (tile+1)*n]
	for d := range reads {
		reads[d] = span{lo: int32(f.grid.States[d].Cells)}
	}
	for k := 0; k < len(f.families) && len(runs) > 0; k++ {
		f.cover(&f.families[k], runs, corner, position, reads)
	}
	for d, r := range reads {
		if r.lo < 0 || int(r.hi) > f.grid.States[d].Cells { // it wraps
			r = span{0, int32(f.grid.States[d].Cells)}
		}
		side := int32(f.side)
		reads[d] = span{min(r.lo, r.hi) / side, (r.hi + side - 1) / side}
	}
}

// cover grows reads to hold the cells that a family's pairs read from a tile.
func (f *Frontier) cover(family *family, runs []span, corner, position []int, reads []span) {
	controls := family.grid.ControlCells
	if family.nested != nil {
		for _, run := range runs {
			for cell := int(run.lo); cell < int(run.hi); cell++ {
				grid.Split(f.grid.States, cell, position)
				family.nested.cover(position, cell*controls, reads)
			}
		}
		return
	}
	for d := range family.axes {
		a := &family.axes[d]
		r := f.coverTable(a, nothing, corner, 0, 0)
		for _, run := range runs {
			first, _ := family.split(int(run.lo) * controls)
			_, end := family.split(int(run.hi)*controls - 1)
			for _, side := range a.splitSides[first:end] {
				r = r.with(&a.windows[side])
			}
		}
		f.includeRows(&reads[d], d, r)
	}
}

// coverTable grows r by the windows of a tile's entries in a table, among those
// to which the axes before d contribute base. It visits each entry once.
func (f *Frontier) coverTable(a *axis, r span, corner []int, d, base int) span {
	first, end := f.extent(corner, d)
	stride := a.layout.Strides[d]
	if stride == 0 {
		end = first + 1
	}
	for k := first; k < end; k++ {
		if d < len(corner)-1 {
			r = f.coverTable(a, r, corner, d+1, base+k*stride)
			continue
		}
		for _, offset := range a.layout.Controls {
			r = r.with(&a.windows[a.side.at(base+k*stride+offset)])
		}
	}
	return r
}

// includeRows grows a span of cells along an axis to hold those of some rows, if there are any.
func (t *Table) includeRows(cells *span, d int, rows span) {
	if origin := int32(t.rows[d].origin); rows.lo < rows.hi {
		cells.include(&t.grid.States[d], span{rows.lo - origin, rows.hi - origin})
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
func (f *Frontier) Tiles() int { return len(f.reads) / len(f.along) }

// Readers appends to cells every cell that is below 1 in the barrier b, is in no
// goal, and has a pair that reads one of the changed cells. They come in the
// grid's order, in which a sweep shares the most work.
func (f *Frontier) Readers(cells, changed []int32, b []float64) []int32 {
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
	f.hit = f.hit[:0]
	for tile := range f.Tiles() {
		if f.changedIn(f.reads[tile*n:(tile+1)*n], 0, 0) != 0 {
			f.hit = append(f.hit, int32(tile))
		}
	}
	return f.appendCells(cells, f.hit, f.Tiles(), 0, 0, b)
}

// appendCells appends the readers in some tiles, among the cells whose position
// before axis d is numbered prefix. The tiles lie in one block of the given size,
// which spans the axes from d on.
func (f *Frontier) appendCells(cells, tiles []int32, block, d, prefix int, b []float64) []int32 {
	inner, size := block/f.along[d], f.grid.States[d].Cells
	if d == len(f.along)-1 {
		return f.appendLine(cells, tiles, prefix*size, b[prefix*size:][:size])
	}
	for len(tiles) > 0 {
		place := int(tiles[0]) % block / inner
		next := int32((int(tiles[0])/inner + 1) * inner)
		count, _ := slices.BinarySearch(tiles[:min(inner, len(tiles))], next)
		for k := place * f.side; k < min((place+1)*f.side, size); k++ {
			cells = f.appendCells(cells, tiles[:count], inner, d+1, prefix*size+k, b)
		}
		tiles = tiles[count:]
	}
	return cells
}

// appendLine is appendCells for the last axis, given a line's first cell and its values.
func (f *Frontier) appendLine(cells, tiles []int32, first int, line []float64) []int32 {
	goal, along := f.grid.Goal[first:][:len(line)], int32(f.along[len(f.along)-1])
	for at := 0; at < len(tiles); {
		start, place := at, int(tiles[at]%along)
		for at++; at < len(tiles) && tiles[at] == tiles[at-1]+1; {
			at++
		}
		for k, end := place*f.side, min((place+at-start)*f.side, len(line)); k < end; k++ {
			if line[k] < 1 && !goal[k] {
				cells = append(cells, int32(first+k))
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
