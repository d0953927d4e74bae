package action

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// A move is a pair's image box, seen from the pair's state cell. On each axis it
// gives how far the box's ends lie above the cell's, in cells.
type move []struct{ lo, hi float64 }

// sample calls f with the moves of some cells, spread over the grid, under each
// of a family's actions. A discrete axis counts in its own units.
func (f Family) sample(visit func(moves []move)) error {
	const pairs, stride = 1 << 13, 1_000_003 // a prime, which no grid's rows keep in step with
	g := f.Grid
	layouts := make([]image.Layout, len(g.States))
	for d := range layouts {
		layouts[d] = image.NewLayout(g, f.Images.Depends(d))
	}
	moves, position := make([]move, g.ControlCells), make([]int, len(g.States))
	for control := range moves {
		moves[control] = make(move, len(g.States))
	}
	var lo, hi [1]float64
	for k := range int64(min(g.Cells, max(pairs/g.ControlCells, 32))) {
		cell := int(k * stride % int64(g.Cells))
		if g.Avoided[cell] || g.Goal[cell] {
			continue
		}
		grid.Split(g.States, cell, position)
		for d, a := range g.States {
			from, to := a.Bounds(position[d])
			width := to - from
			if a.Values != nil {
				width = 1
			}
			for control, offset := range layouts[d].Controls {
				if err := f.Images.Fill(d, layouts[d].Base(position)+offset, lo[:], hi[:]); err != nil {
					return err
				}
				moves[control][d].lo, moves[control][d].hi = (lo[0]-from)/width, (hi[0]-to)/width
			}
		}
		visit(moves)
	}
	return nil
}

// CanStandStill reports whether, in most cells, some action keeps every state in
// its cell, leaving aside the noise and the periodic states.
func (f Family) CanStandStill() (bool, error) {
	stays := func(m move) bool {
		for d, a := range f.Grid.States {
			if !a.Periodic && (m[d].lo < 0 || m[d].hi > 0) {
				return false
			}
		}
		return true
	}
	balance := 0
	err := f.sample(func(moves []move) {
		if slices.ContainsFunc(moves, stays) {
			balance++
		} else {
			balance--
		}
	})
	return balance > 0, err
}

// Paces returns, by state, how many cells the fastest action carries it, as a
// mean over the cells. That is 0 for a discrete state, and one that never moves.
func (f Family) Paces() ([]float64, error) {
	sums, cells := make([]float64, len(f.Grid.States)), 0.0
	err := f.sample(func(moves []move) {
		cells++
		for d := range sums {
			fastest := 0.0
			for _, m := range moves {
				if distance := math.Abs(m[d].lo+m[d].hi) / 2; distance > fastest {
					fastest = min(distance, float64(f.Grid.States[d].Cells))
				}
			}
			sums[d] += fastest
		}
	})
	const still = 1e-6 // what the padding of a cell may look like
	paces := make([]float64, len(sums))
	for d, sum := range sums {
		if f.Grid.States[d].Values == nil && sum > still*cells {
			paces[d] = sum / cells
		}
	}
	return paces, err
}
