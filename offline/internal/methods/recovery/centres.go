package recovery

import (
	"math"

	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// centres gives the centres of image boxes. Along an axis without noise the
// table knows only whole cells, which cannot tell a slow control from a fast one.
// There the model itself can be asked.
type centres struct {
	families []action.Family
	layouts  [][]*image.Layout // by family and state; nil where the table is fine enough
}

func newCentres(task barrier.Task) centres {
	c := centres{families: task.Families()}
	for _, f := range c.families {
		layouts := make([]*image.Layout, len(f.Grid.States))
		for d, a := range f.Grid.States {
			if f.Envelope == nil && f.Noise[d].None() && a.Values == nil {
				layout := image.NewLayout(f.Grid, f.Images.Depends(d))
				layouts[d] = &layout
			}
		}
		c.layouts = append(c.layouts, layouts)
	}
	return c
}

// sharpen replaces the table's centre of a pair's box, in cells, by the exact
// one. That costs more, and gives more varied control sets.
func (c centres) sharpen(position []int, choice int32, centre []float64) error {
	k, control := 0, int(choice)
	for ; control >= c.families[k].Grid.ControlCells; k++ {
		control -= c.families[k].Grid.ControlCells
	}
	for d, layout := range c.layouts[k] {
		if layout == nil {
			continue
		}
		side := make([]float64, 2)
		if err := c.families[k].Images.Fill(d, layout.Base(position)+layout.Controls[control], side[:1], side[1:]); err != nil {
			return err
		}
		a := c.families[k].Grid.States[d]
		x, cells := ((side[0]+side[1])/2-a.Min)/grid.Width(a), float64(a.Cells)
		if a.Periodic {
			x -= cells * math.Floor(x/cells)
		}
		if -cells <= x && x <= 2*cells && (x >= 0 || !a.Periodic) {
			centre[d] = x
		}
	}
	return nil
}
