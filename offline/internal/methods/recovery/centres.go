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
	coarse   bool              // some layout is not nil
}

func newCentres(task barrier.Task) centres {
	c := centres{families: task.Families()}
	for _, f := range c.families {
		layouts := make([]*image.Layout, len(f.Grid.States))
		for d, a := range f.Grid.States {
			if f.Envelope == nil && f.Noise[d].None() && a.Values == nil {
				layout := image.NewLayout(f.Grid, f.Images.Depends(d))
				layouts[d], c.coarse = &layout, true
			}
		}
		c.layouts = append(c.layouts, layouts)
	}
	return c
}

// exact returns the centre of a pair's side along an axis, in cells, if the table's
// is too coarse. It costs more, and gives more varied control sets. Ends is
// scratch space.
func (c centres) exact(d int, position []int, choice int32, ends *[2]float64) (x float64, found bool, err error) {
	k, control := 0, int(choice)
	for ; control >= c.families[k].Grid.ControlCells; k++ {
		control -= c.families[k].Grid.ControlCells
	}
	layout := c.layouts[k][d]
	if layout == nil {
		return 0, false, nil
	}
	err = c.families[k].Images.Fill(d, layout.Base(position)+layout.Controls[control], ends[:1], ends[1:])
	a := &c.families[k].Grid.States[d]
	x, cells := ((ends[0]+ends[1])/2-a.Min)/grid.Width(*a), float64(a.Cells)
	if a.Periodic {
		x -= cells * math.Floor(x/cells)
	}
	return x, -cells <= x && x <= 2*cells && (x >= 0 || !a.Periodic), err
}
