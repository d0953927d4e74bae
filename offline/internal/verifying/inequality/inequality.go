// Package inequality confirms the barrier inequality
//
//	E[b(m + w)] <= b(cell) + beta   for every m in the pair's image box
//
// for every control that a shield can output in a safe cell. It is the
// solver's second opinion, and so shares no code with it: a test holds its
// imports to the grid, the image boxes and the file format.
//
// A pair passes on the first of four upper bounds that is low enough:
//
//  1. the nested bound on its box rounded outward, which many pairs share;
//  2. the nested bound on the box itself;
//  3. the sorting rule on the box;
//  4. the same two on ever smaller parts of the box, up to [MaxParts].
//
// docs/verify.md derives them.
package inequality

import (
	"context"
	"fmt"
	"sync"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// margin is the relative allowance for the few roundings that no bound
	// accounts for itself, such as that of b + beta.
	margin = 1e-12

	// A worker holds about batchPairs pairs at a time. It takes them in parts
	// where they span more than batchEntries entries of an image table, or where
	// their spreads would have more than batchPieces pieces in all.
	batchPairs   = 1 << 18
	batchEntries = 1 << 19
	batchPieces  = 1 << 19
)

// A Claim is a barrier and the shield that it is said to certify.
type Claim struct {
	Grid   *grid.Grid
	Images image.Source
	Noise  []problem.Noise // by state

	Shield *artifact.Artifact // valid, and on Grid
	Values []float64          // the barrier by state cell: in [0, 1], and 1 on avoided cells
	Beta   float64

	// Steps gives, by state, the parts of a cell to which boxes are rounded for
	// the first bound; nil or 0 for a default. Any values are sound.
	Steps []int
}

func (c *Claim) axes() (axes []axis) {
	// The tails that are cut off use up a millionth of beta.
	cutoff := max(1e-6*c.Beta/float64(len(c.Noise)), leastCutoff)
	for d, a := range c.Grid.States {
		steps := 0
		if d < len(c.Steps) {
			steps = c.Steps[d]
		}
		axes = append(axes, newAxis(a, c.Noise[d], steps, cutoff))
	}
	return axes
}

// A Tally counts the pairs that passed, by what decided them.
type Tally struct {
	Trivial int64 // b + beta is 1 or more
	Rounded int64
	Exact   int64
	Sorted  int64
	Split   int64
}

// Total returns the number of pairs that passed.
func (t Tally) Total() int64 { return t.Trivial + t.Rounded + t.Exact + t.Sorted + t.Split }

func (t *Tally) add(u Tally) {
	*t = Tally{t.Trivial + u.Trivial, t.Rounded + u.Rounded, t.Exact + u.Exact, t.Sorted + u.Sorted, t.Split + u.Split}
}

// A Failure is a pair for which the inequality is false or undecided.
type Failure struct {
	Cell, Control int
	Limit         float64 // b + beta

	// Point, in the image box, is where the expectation is Value, above Limit.
	// For an undecided pair Point is nil, and Value is the bound on a part of
	// the box that was left.
	Point []float64
	Value float64
}

func (f *Failure) Error() string {
	return fmt.Sprintf("cell %d, control cell %d: %g exceeds %g", f.Cell, f.Control, f.Value, f.Limit)
}

// Inequality checks every pair that the shield can output. If any fails, the
// error is the *Failure of the first in the grid's order.
func Inequality(ctx context.Context, c *Claim) (Tally, error) {
	var (
		g       = c.Grid
		axes    = c.axes()
		workers = make([]*checker, work.Workers())
		mu      sync.Mutex
		total   Tally
		done    int
	)
	err := work.For(ctx, g.Cells, batchCells(g), func(worker, first, end int) error {
		if workers[worker] == nil {
			workers[worker] = newChecker(c, axes)
		}
		tally, err := workers[worker].batch(ctx, first, end)
		mu.Lock()
		defer mu.Unlock()
		total.add(tally)
		done += end - first
		work.Report(ctx, "checking the barrier", float64(done)/float64(g.Cells))
		return err
	})
	return total, err
}

// batchCells returns the cells of a batch. Even a small grid is cut into enough
// batches to occupy several cores.
func batchCells(g *grid.Grid) int { return max(1, min(batchPairs/g.ControlCells, g.Cells/8)) }

// Memory estimates the bytes that Inequality holds on a grid, whatever the noise.
func Memory(g *grid.Grid) int64 {
	const perPair, perSide, perPiece, perResult = 20, 28, 16, 16
	pairs := int64(batchCells(g) * g.ControlCells)
	bytes := pairs * (perPair + perSide*int64(len(g.States)))
	bytes += 2 * batchPieces * perPiece // each part leaves the last one's as garbage
	results := g.Cells
	for _, a := range g.States {
		results /= a.Cells
		bytes += int64(results) * perResult
	}
	return int64(work.Workers()) * bytes
}

// passes reports whether a computed bound on the expectation is within the limit.
func passes(bound, limit float64) bool { return bound*(1+margin) <= limit }
