package stated

import (
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/ode"
)

// A leaf is a block that has been followed.
type leaf struct {
	err error // why it could not be; the rest is then unset

	end    ode.Map
	spread []float64 // by state, of the noise at the end

	// bow bounds, by state, how far the noiseless path leaves the straight line
	// from its start to its end.
	bow []float64
}

// tube encloses a state all along the noiseless path from the starts.
func (l *leaf) tube(state int, starts *formula.Box) interval.Interval {
	both := interval.Hull(l.end.Side(state, starts[:]), starts[state])
	return interval.Interval{Lo: both.Lo - l.bow[state], Hi: both.Hi + l.bow[state]}
}

// A leafIndex finds the leaf of a pair. Each input is cut wherever some block
// begins, and the pieces of all inputs make a coarser grid, with a leaf to a cell.
type leafIndex struct {
	leaves  []*leaf
	numbers []int32 // of the leaves, by place in that grid
	offsets [][]int // by input and cell: its share of the place
}

// newLeafIndex takes tasks that have leaves, and whose blocks cover a grid with
// so many cells along each input.
func newLeafIndex(tasks []*task, cells []int) leafIndex {
	x, pieces, size := leafIndex{offsets: make([][]int, len(cells))}, make([]int, len(cells)), 1
	strides := make([]int, len(cells))
	for d := len(cells) - 1; d >= 0; d-- {
		begins := make([]bool, cells[d])
		for _, t := range tasks {
			begins[t.first[d]] = true
		}
		for _, begin := range begins {
			if begin {
				pieces[d]++
			}
			x.offsets[d] = append(x.offsets[d], (pieces[d]-1)*size)
		}
		strides[d], size = size, size*pieces[d]
	}
	x.numbers = make([]int32, size)
	for number, t := range tasks {
		var coarse block
		for d, offsets := range x.offsets {
			coarse.first[d], coarse.last[d] = offsets[t.first[d]]/strides[d], offsets[t.last[d]]/strides[d]
		}
		coarse.each(pieces, 0, 0, func(place int) { x.numbers[place] = int32(number) })
		x.leaves = append(x.leaves, t.leaf)
	}
	return x
}

// A cursor goes through the entries of a subgrid. It finds the leaf of the pair
// that has the entry's cells on some inputs, and the first cell on the others.
type cursor struct {
	*leafIndex
	*subgrid
	inputs formula.Set
	at     position
	starts formula.Box // the spans of those cells
	place  int
}

// seek puts the cursor on an entry.
func (c *cursor) seek(entry int) {
	c.locate(entry, &c.at)
	c.place = 0
	for d, offsets := range c.offsets {
		if c.starts[d] = c.spans[d][c.at[d]]; c.inputs.Has(d) {
			c.place += offsets[c.at[d]]
		}
	}
}

func (c *cursor) leaf() *leaf { return c.leaves[c.numbers[c.place]] }

// advance moves to the next entry, and from the last to the first.
func (c *cursor) advance() {
	for k := len(c.depends) - 1; k >= 0; k-- {
		d := c.depends[k]
		spans, from := c.spans[d], c.at[d]
		to := from + 1
		if to == len(spans) {
			to = 0
		}
		if c.at[d], c.starts[d] = to, spans[to]; c.inputs.Has(d) {
			c.place += c.offsets[d][to] - c.offsets[d][from]
		}
		if to > 0 {
			return
		}
	}
}
