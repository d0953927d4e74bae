package inequality

import (
	"context"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A filler writes the entries of one state's image table from first on.
type filler func(first int, lo, hi []float64) error

// mostStored returns the most entries of a table that is stored.
func mostStored(g *grid.Grid) int { return max(2*g.Cells, 1<<20) }

// newFiller returns the filler of a state's table. If the table ignores an axis
// on which each batch has one cell, its entries are needed again and again, so
// it is built once and stored, unless it is too large.
func newFiller(ctx context.Context, model *Model, state int, cut partition) (filler, error) {
	build := func(first int, lo, hi []float64) error { return model.Images.Fill(state, first, lo, hi) }
	layout := image.NewLayout(model.Grid, model.Images.Depends(state))
	if !slices.Contains(layout.Strides[:cut.along], 0) || layout.Entries > mostStored(model.Grid) {
		return build, nil
	}
	los, his := make([]float64, layout.Entries), make([]float64, layout.Entries)
	err := work.For(ctx, layout.Entries, 1<<12, func(_, first, end int) error { return build(first, los[first:end], his[first:end]) })
	return func(first int, lo, hi []float64) error {
		copy(lo, los[first:])
		copy(hi, his[first:])
		return nil
	}, err
}
