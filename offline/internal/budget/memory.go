package budget

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/verifying/inequality"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Memory estimates the peak bytes of a compilation. Depends lists the inputs of
// each state's image table; rows counts the transitions to learn from.
func Memory(p *problem.Problem, g *grid.Grid, depends func(state int) []int, rows int) int64 {
	const pairSets = 3 // kept, hopeless, and those of recovery or of a second attempt
	bytes := common(g, rows) + int64(g.Cells)*pairSets*int64((g.ControlCells+7)/8)
	task := barrier.Task{Grid: g, Horizon: p.Horizon, Risk: p.Risk}
	for _, s := range p.States {
		law := noise.New(grid.Width(s.Axis)/2, 0) // a guess, until it is estimated
		if s.Noise != nil {
			law = noise.New(s.Noise.SD, s.Noise.Bound)
		}
		task.Noise = append(task.Noise, law)
	}
	bytes += expectation.Memory(task, depends)
	return bytes + bytes/5 + extras(p, g, rows) // a fifth is garbage between collections
}

// extras returns the bytes for what goes beyond one image box a pair.
func extras(p *problem.Problem, g *grid.Grid, rows int) int64 {
	const (
		perSlotCell = 56 // as in Cells, and copies of the grid's own tables
		perSplit    = 24 // a guess: few pairs have several boxes, or there are few pairs
		perFlow     = 3  // the risk of its path, and a share of the index of blocks
		holds       = 3  // the most lengths
	)
	blocks, scales := SlotBlocks(p), 4*int64(len(g.States))
	var perPair int64
	switch {
	case rows > 0 && p.Learn.Noise != problem.GaussianNoise:
		perPair = scales
	case p.Hold != 0 && p.Hold != 1:
		perPair = holds * (scales + 4)
	case rows == 0 && len(p.Disturbances) > 0:
		perPair = perSplit
	}
	if p.ODE != nil {
		perPair += perFlow
	}
	return blocks*int64(g.Pairs())*perPair + (blocks-1)*int64(g.Cells)*(perSlotCell+int64(g.ControlCells)/2)
}

// SlotBlocks returns how many combinations of past outputs a problem's shield
// tells apart. Each has its own copy of the state cells.
func SlotBlocks(p *problem.Problem) int64 {
	blocks := int64(1)
	for _, c := range p.Controls {
		for range c.Slots() {
			blocks *= int64(c.Cells)
		}
	}
	return blocks
}

// Verifying estimates the peak bytes of a verification.
func Verifying(g *grid.Grid, rows int) int64 { return common(g, rows) + inequality.Memory(g) }

// Cells returns the bytes that so many state cells take in any case: barriers,
// policies, work lists, distances and rules.
func Cells(cells int) int64 { return 32 * int64(cells) }

// common returns the bytes that compiling and verifying both take.
func common(g *grid.Grid, rows int) int64 {
	const (
		program  = 16 << 20
		learner  = 48 << 20 // with up to three inputs
		perInput = 40 << 20 // beyond those, as the rank grows
		perRow   = 512      // the logs, and the residuals
	)
	bytes := program + Cells(g.Cells)
	if rows > 0 {
		bytes += learner + perInput*int64(max(len(g.Inputs)-3, 0)) + int64(rows)*perRow
	}
	return bytes
}

// Format gives a number of bytes as people read it.
func Format(bytes int64) string {
	if bytes >= 1e9 {
		return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
	}
	return fmt.Sprintf("%.0f MB", math.Ceil(float64(bytes)/1e6))
}
