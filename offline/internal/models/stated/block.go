package stated

import (
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A block is the cells from first to last, both included, along each input.
type block struct{ first, last position }

func wholeGrid(g *grid.Grid) (all block) {
	for d, a := range g.Inputs {
		all.last[d] = a.Cells - 1
	}
	return all
}

func (b *block) cells(input int) int { return b.last[input] - b.first[input] + 1 }

func (b *block) halves(input int) (low, high block) {
	low, high = *b, *b
	low.last[input] = (b.first[input] + b.last[input]) / 2
	high.first[input] = low.last[input] + 1
	return low, high
}

func (b *block) box(spans [][]interval.Interval) *formula.Box {
	var box formula.Box
	for d := range spans {
		box[d] = interval.Interval{Lo: spans[d][b.first[d]].Lo, Hi: spans[d][b.last[d]].Hi}
	}
	return &box
}

// ended reports whether all of the block's state cells are avoided or in a goal,
// given the number that the states before d make up.
func (b *block) ended(g *grid.Grid, d, cell int) bool {
	if d == len(g.States) {
		return g.Avoided[cell] || g.Goal[cell]
	}
	for k := b.first[d]; k <= b.last[d]; k++ {
		if !b.ended(g, d+1, cell*g.States[d].Cells+k) {
			return false
		}
	}
	return true
}

// each visits the number of each of the block's positions in a grid with so many
// cells along each input, given the number that the inputs before d make up.
func (b *block) each(cells []int, d, number int, visit func(int)) {
	for ; d < len(cells) && b.first[d] == b.last[d]; d++ {
		number = number*cells[d] + b.first[d]
	}
	if d == len(cells) {
		visit(number)
		return
	}
	for k := b.first[d]; k <= b.last[d]; k++ {
		b.each(cells, d+1, number*cells[d]+k, visit)
	}
}
