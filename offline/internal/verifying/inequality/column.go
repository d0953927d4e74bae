package inequality

import (
	"fmt"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A column holds the stretch of one state's image table that a batch can need.
// It asks the model only for the pages of it that some pair does need.
type column struct {
	fill   filler
	layout image.Layout
	sides  *sideSet

	first   int     // the stretch's first entry
	bases   []int32 // by cell of the batch, its first entry in the stretch
	lo, hi  []float64
	rounded []int32 // by entry, into sides; -1 where not yet known
	pages   []pageState
}

const pageEntries = 64

type pageState uint8

const (
	pageEmpty pageState = iota
	pageWanted
	pageFilled
)

// cellEntries returns the number of entries of a cell, which lie together.
func (col *column) cellEntries() int { return col.layout.Controls[len(col.layout.Controls)-1] + 1 }

// moveTo takes up the stretch of a batch. If that is the last batch's too, what
// is known of it stays.
func (col *column) moveTo(b *batch) {
	col.bases = append(col.bases[:0], 0)
	for d := len(b.extent) - 1; d >= 0; d-- {
		later, stride := len(col.bases), int32(col.layout.Strides[d])
		bases := resize(col.bases, later*b.extent[d])
		for cell := later; cell < len(bases); cell++ {
			bases[cell] = bases[cell-later] + stride
		}
		col.bases = bases
	}
	first, size := col.layout.Base(b.corner), int(col.bases[len(col.bases)-1])+col.cellEntries()
	if first == col.first && size == len(col.lo) {
		return
	}
	col.first, col.lo, col.hi, col.rounded = first, resize(col.lo, size), resize(col.hi, size), resize(col.rounded, size)
	col.pages = resize(col.pages, (size+pageEntries-1)/pageEntries)
	clear(col.pages)
	col.forgetRounding()
}

func (col *column) forgetRounding() { fill(col.rounded, -1) }

// fetch fills the pages of some cells of the batch.
func (col *column) fetch(cells []int32) error {
	entries := col.cellEntries()
	for _, cell := range cells {
		base := int(col.bases[cell])
		for page := base / pageEntries; page*pageEntries < base+entries; page++ {
			col.pages[page] = max(col.pages[page], pageWanted)
		}
	}
	for page := 0; page < len(col.pages); page++ {
		from := page * pageEntries
		for ; page < len(col.pages) && col.pages[page] == pageWanted; page++ {
			col.pages[page] = pageFilled
		}
		if to := min(page*pageEntries, len(col.lo)); from < to {
			if err := col.fill(col.first+from, col.lo[from:to], col.hi[from:to]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (col *column) entry(p *pair) int { return int(col.bases[p.cell]) + col.layout.Controls[p.control] }

// side returns the side of the one box that holds a pair's image.
func (col *column) side(p *pair) problem.Interval {
	e := col.entry(p)
	return problem.Interval{Lo: col.lo[e], Hi: col.hi[e]}
}

// noInterval is the error for a side of a pair that is no interval.
func (c *checker) noInterval(d int, p *pair, s problem.Interval) error {
	return fmt.Errorf("the image of %s is [%v, %v], which is no interval, at %s", c.axes[d].Name,
		s.Lo, s.Hi, grid.Describe(c.Grid.States, c.batch.first+int(p.cell)))
}
