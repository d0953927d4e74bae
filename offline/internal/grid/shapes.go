package grid

import (
	"cmp"
	"fmt"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/shape"
	"github.com/parapet-shield/parapet/offline/problem"
)

// markShapes adds to Avoided each cell that an obstacle may meet, and to Goal
// each other cell that lies wholly in a goal.
func (g *Grid) markShapes(p *problem.Problem) {
	if len(p.Obstacles)+len(p.Goal) == 0 {
		return
	}
	avoided, avoidedErr := shape.Avoided(p)
	goals, goalErr := shape.Goal(p)
	if err := cmp.Or(avoidedErr, goalErr); err != nil {
		panic(fmt.Sprintf("grid: the problem was not validated: %v", err))
	}
	for _, s := range avoided[len(p.Avoid):] {
		g.search(s, formula.Maybe, func(cell int) { g.Avoided[cell] = true })
	}
	for _, s := range goals {
		g.search(s, formula.Always, func(cell int) { g.Goal[cell] = !g.Avoided[cell] })
	}
}

// search calls f for each cell over which the shape is at least as true as
// wanted. It halves blocks of cells, and so looks closely only along the edge.
func (g *Grid) search(s *shape.Shape, wanted formula.Truth, f func(cell int)) {
	block := make([][]int, len(g.States)) // the cells along each axis
	for d, a := range g.States {
		block[d] = cellsWhere(a, func(int) bool { return true })
	}
	lo, hi := make([]float64, len(block)), make([]float64, len(block))
	var halve func()
	halve = func() {
		longest := s.Uses()[0]
		for _, d := range s.Uses() {
			lo[d], _ = Span(g.States[d], block[d][0])
			_, hi[d] = Span(g.States[d], block[d][len(block[d])-1])
			if len(block[d]) > len(block[longest]) {
				longest = d
			}
		}
		switch truth, cells := s.Over(lo, hi), block[longest]; {
		case truth == formula.Maybe && len(cells) > 1:
			for _, half := range [...][]int{cells[:len(cells)/2], cells[len(cells)/2:]} {
				block[longest] = half
				halve()
			}
			block[longest] = cells
		case truth >= wanted:
			g.walk(block, 0, f)
		}
	}
	halve()
}
