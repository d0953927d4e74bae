package paper

import (
	"context"
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// maxTurns is how often a window may wind round a periodic axis. Beyond that,
// every cell gets the interval [0, 1].
const maxTurns = 64

// An interval bounds a probability.
type interval struct{ lower, upper float64 }

// A landing bounds where m + w falls along one axis, for every m in one side
// of an image box. The noise is independent between axes, so a pair's
// transition intervals are the products of its landings.
type landing struct {
	first int        // cells[k] is of cell first+k, modulo the axis's cells
	cells []interval // the window: the cells within the noise's reach
	exit  float64    // at least the chance of missing the window, which counts as unsafe
	spare float64    // at least 1 minus the sum of the lower bounds
}

// A line is a state axis with its noise.
type line struct {
	artifact.Axis
	law   noise.Law
	reach float64 // the noise is negligible beyond this
}

// A table holds the landings of one state, laid out like its image boxes.
type table struct {
	image.Layout
	landings []landing
}

// newTables bounds the transitions of every pair, one axis at a time. Noise is
// cut off where its tail has the mass negligible.
func newTables(ctx context.Context, t barrier.Task, negligible float64) ([]table, error) {
	tables := make([]table, len(t.Grid.States))
	stored := 0
	for d, axis := range t.Grid.States {
		a := line{axis, t.Noise[d], t.Noise[d].Reach(negligible)}
		layout := image.NewLayout(t.Grid, t.Images.Depends(d))
		lo, hi := make([]float64, layout.Entries), make([]float64, layout.Entries)
		err := work.For(ctx, layout.Entries, 256, func(_, from, to int) error {
			return t.Images.Fill(d, from, lo[from:to], hi[from:to])
		})
		if err != nil {
			return nil, err
		}
		for e := range lo {
			first, last, _ := a.window(lo[e], hi[e])
			stored += min(last-first+1, a.Cells)
		}
		if stored > maxIntervals {
			return nil, fmt.Errorf("method: paper stores at most %d transition intervals, and the noise on %s spans too many cells for that: %s",
				maxIntervals, a.Name, tooLargeAdvice)
		}
		landings := make([]landing, layout.Entries)
		err = work.For(ctx, layout.Entries, 64, func(_, from, to int) error {
			for e := from; e < to; e++ {
				landings[e] = a.transitionIntervals(lo[e], hi[e])
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		tables[d] = table{layout, landings}
	}
	return tables, nil
}

// pad bounds how far a state near [lo, hi] can lie outside the cell that the
// runtime picks for it. Wrapping adds an error that grows with the state.
func (a line) pad(lo, hi float64) float64 {
	if a.Periodic {
		return grid.Pad(a.Axis) + 0x1p-48*(max(math.Abs(lo), math.Abs(hi))+a.reach)
	}
	return grid.Pad(a.Axis)
}

// edge returns the lower edge of cell k of the unwrapped line.
func (a line) edge(k int) float64 {
	if k == a.Cells {
		return a.Max
	}
	return a.Min + float64((a.Max-a.Min)*(float64(k)/float64(a.Cells)))
}

// window returns the cells of the unwrapped line that the noise can reach from
// [lo, hi]; last is first-1 if there are none. If a periodic window is too long
// or too far off to follow, it is the whole axis, and ok is false.
func (a line) window(lo, hi float64) (first, last int, ok bool) {
	margin, width, n := a.reach+a.pad(lo, hi), grid.Width(a.Axis), float64(a.Cells)
	from, to := math.Floor((lo-margin-a.Min)/width), math.Floor((hi+margin-a.Min)/width)
	if !a.Periodic {
		return int(min(max(from, 0), n)), int(max(min(to, n-1), -1)), true
	}
	if to-from < maxTurns*n && math.Abs(from) < 1<<30 {
		return int(from), int(to), true
	}
	return 0, a.Cells - 1, false
}

// transitionIntervals is Proposition 1 along one axis: it bounds the chance
// that the runtime places m + w in each cell, over all m in [lo, hi].
//
// Every law is symmetric and unimodal, so the chance of landing in an interval
// falls as m moves away from the interval's centre: it is greatest at the
// nearest m and least at an end of [lo, hi]. Upper bounds use the cell grown by
// the pad, and lower bounds the cell shrunk by it. The turns of a periodic axis
// are disjoint events, so their bounds add.
func (a line) transitionIntervals(lo, hi float64) landing {
	first, last, ok := a.window(lo, hi)
	l := landing{first: (first%a.Cells + a.Cells) % a.Cells, cells: make([]interval, min(last-first+1, a.Cells)), spare: 1}
	switch {
	case len(l.cells) == 0:
		l.exit = 1
	case !ok || a.law.None():
		for k := range l.cells {
			l.cells[k].upper = 1
		}
		if !a.Periodic && (lo < a.Min || hi > a.Max) {
			l.exit = 1
		} else if len(l.cells) == 1 {
			l.cells[0].lower, l.spare = 1, 0
		}
	default:
		pad := a.pad(lo, hi)
		for k := first; k <= last; k++ {
			left, right := a.edge(k), a.edge(k+1)
			nearest := min(max((left+right)/2, lo), hi)
			lower := min(a.law.Mass(left+pad-lo, right-pad-lo), a.law.Mass(left+pad-hi, right-pad-hi))
			in := &l.cells[(k-first)%a.Cells]
			in.upper = min(1, in.upper+a.law.Mass(left-pad-nearest, right+pad-nearest))
			in.lower += lower
			l.spare -= lower
		}
		l.spare = min(1, max(0, l.spare)+float64(last-first+2)*0x1p-51)
		l.exit = a.miss(first, last, lo, hi)
	}
	return l
}

// miss bounds the chance that m + w falls outside the cells first to last. It
// is greatest at an end of [lo, hi].
func (a line) miss(first, last int, lo, hi float64) float64 {
	// The ends of the range are exact, so there only the subtraction rounds.
	exact := 0x1p-50 * a.reach
	left, right := a.pad(lo, hi), a.pad(lo, hi)
	if !a.Periodic && first == 0 {
		left = exact
	}
	if !a.Periodic && last == a.Cells-1 {
		right = exact
	}
	at := func(m float64) float64 {
		return a.law.Tail(m-a.edge(first)-left) + a.law.Tail(a.edge(last+1)-m-right)
	}
	return min(1, max(at(lo), at(hi)))
}
