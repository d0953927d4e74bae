// Package regressor takes image boxes from a function that the user supplies.
package regressor

import (
	"context"
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// BytesPerPair is the memory that the boxes take, for each state.
const BytesPerPair = 16

// New asks once for the image box of every pair of a safe cell.
func New(ctx context.Context, g *grid.Grid, ask func(state, control, next []problem.Interval) error) (image.Source, error) {
	n := len(g.States)
	inputs := g.Inputs[:n+len(g.Controls)]
	b := &boxes{grid: g, sides: make([]problem.Interval, g.Pairs()*n)}
	return b, work.For(ctx, g.Pairs(), 1<<10, func(worker, lo, hi int) error {
		position, input := make([]int, len(inputs)), make([]problem.Interval, len(inputs))
		for pair := lo; pair < hi && ctx.Err() == nil; pair++ {
			if cell := pair / g.ControlCells; g.Avoided[cell] || g.Goal[cell] {
				continue
			}
			grid.Split(inputs, pair, position)
			for d, a := range inputs {
				input[d].Lo, input[d].Hi = grid.Span(a, position[d])
			}
			next := b.sides[pair*n : (pair+1)*n : (pair+1)*n]
			for d := range next { // so that a side left unset is noticed
				next[d] = problem.Interval{Lo: math.NaN(), Hi: math.NaN()}
			}
			if err := ask(input[:n:n], input[n:], next); err != nil {
				return fmt.Errorf("the regressor failed at %s: %w", grid.Describe(inputs, pair), err)
			}
			for d, side := range next {
				if !(side.Lo <= side.Hi) {
					return fmt.Errorf("the regressor gave %s the image [%v, %v] at %s; give Lo <= Hi, infinite where nothing is known",
						g.States[d].Name, side.Lo, side.Hi, grid.Describe(inputs, pair))
				}
			}
		}
		if worker == 0 {
			work.Report(ctx, "regressing", float64(hi)/float64(g.Pairs()))
		}
		return nil
	})
}

type boxes struct {
	grid  *grid.Grid
	sides []problem.Interval // [pair*states + state]
}

func (b *boxes) Depends(int) []int { return image.Everything(b.grid) }

func (b *boxes) Fill(state, first int, lo, hi []float64) error {
	for k := range lo {
		side := b.sides[(first+k)*len(b.grid.States)+state]
		lo[k], hi[k] = side.Lo, side.Hi
	}
	return nil
}
