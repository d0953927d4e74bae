package expectation

import (
	"context"
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// nested holds a family's boxes under a noise envelope. Box k of a pair is its
// image box widened by radius k times the pair's scale on each axis.
type nested struct {
	noise.Envelope
	axes []nestedAxis
}

type nestedAxis struct {
	artifact.Axis
	width, pad float64 // of a cell
	layout     image.Layout
	sides      []stretch // by entry of the layout
	scales     []float32 // by pair, in cells and rounded up; nil on a discrete axis
}

// A stretch is a side in cells from the axis's lower end, padded and rounded
// outward. It touches the cells from floor(lo) up to, but without, ceil(hi).
type stretch struct{ lo, hi float32 }

// farCells is beyond every grid, and well within an int32.
const farCells = 1 << 24

func newNested(ctx context.Context, from action.Family, report func(float64)) (*nested, error) {
	if err := from.Envelope.Check(); err != nil {
		return nil, err
	}
	g := from.Grid
	n := &nested{Envelope: from.Envelope.Envelope, axes: make([]nestedAxis, len(g.States))}
	for d := range n.axes {
		report(float64(d) / float64(len(n.axes)))
		a := &n.axes[d]
		a.Axis, a.layout = g.States[d], image.NewLayout(g, from.Images.Depends(d))
		a.width, a.pad = grid.Width(a.Axis), grid.Pad(a.Axis)
		if err := a.readSides(ctx, from.Images, d); err != nil {
			return nil, err
		}
		if err := a.readScales(ctx, from.Envelope.Scales, d, g.Pairs()); err != nil {
			return nil, err
		}
	}
	return n, nil
}

const nestedChunk = 1 << 12

func (a *nestedAxis) readSides(ctx context.Context, images image.Source, state int) error {
	a.sides = make([]stretch, a.layout.Entries)
	return work.For(ctx, len(a.sides), nestedChunk, func(_, first, end int) error {
		lo, hi := make([]float64, end-first), make([]float64, end-first)
		if err := images.Fill(state, first, lo, hi); err != nil {
			return err
		}
		for k := range lo {
			if !(lo[k] <= hi[k]) {
				return notAnInterval(a.Axis, lo[k], hi[k])
			}
			a.sides[first+k] = a.stretch(lo[k], hi[k])
		}
		return nil
	})
}

func (a *nestedAxis) readScales(ctx context.Context, scales image.Scales, state, pairs int) error {
	if a.Values == nil {
		a.scales = make([]float32, pairs)
	}
	return work.For(ctx, pairs, nestedChunk, func(_, first, end int) error {
		scale := make([]float64, end-first)
		scales.Fill(state, first, scale)
		for k, s := range scale {
			switch {
			case !(s >= 0) || a.scales == nil && s > 0:
				return fmt.Errorf("the noise envelope gave %s the scale %v", a.Name, s)
			case a.scales != nil:
				a.scales[first+k] = above32(min(s/a.width*(1+1e-12), math.MaxFloat32))
			}
		}
		return nil
	})
}

func (a *nestedAxis) stretch(lo, hi float64) stretch {
	if a.Values != nil {
		first, last := image.Reached(&a.Axis, lo, hi)
		return stretch{float32(first), float32(last + 1)}
	}
	cells, width, pad := float64(a.Cells), a.width, a.pad
	from, to := (lo-a.Min-pad)/width, (hi-a.Min+pad)/width
	if a.Periodic {
		if !(to-from < cells && math.Abs(from) < 64*cells) { // further out, too many digits are lost
			return stretch{0, float32(cells)}
		}
		shift := cells * math.Floor(from/cells)
		return stretch{-above32(shift - from), above32(to - shift)}
	}
	if lo >= a.Min { // the ends of the range are inside it
		from = max(from, 0)
	}
	if hi <= a.Max {
		to = min(to, cells)
	}
	if math.Abs(from) > farCells || math.Abs(to) > farCells {
		return stretch{-farCells, farCells}
	}
	return stretch{-above32(-from), above32(to)}
}

// above32 rounds up to a float32. It takes no branch on the rounding, which no
// processor can predict. The number must be within a float32's range.
func above32(x float64) float32 {
	y := float32(x + 0) // adding 0 turns -0 into +0
	bits, below := math.Float32bits(y), uint32(math.Float64bits(float64(y)-x+0)>>63)
	return math.Float32frombits(bits + (1-bits>>31*2)*below)
}

// A spread is a pair's side along one axis, with its scale.
type spread struct{ lo, hi, scale float64 }

func (a *nestedAxis) spread(position []int, pair, control int) spread {
	side := a.sides[a.layout.Base(position)+a.layout.Controls[control]]
	s := spread{lo: float64(side.lo), hi: float64(side.hi)}
	if a.scales != nil {
		s.scale = float64(a.scales[pair])
	}
	return s
}

// cells returns those that the side touches once it is widened by a radius.
func (s spread) cells(radius float64) span {
	by := float64(radius * s.scale)
	if !(by < farCells) {
		by = 4 * farCells
	}
	return span{int32(math.Floor(s.lo - by)), int32(math.Ceil(s.hi + by))}
}

// bound returns Σ Mass(k) × (the largest value in box k) + Beyond. The noise's
// radius is within radius k with at least the first k masses together, and the
// largest value can only grow with k, so this is at least the expectation. Once
// the sum is sure to pass the ceiling, it returns 1.
func (n *nested) bound(s *scanner, position []int, pair, control int, ceiling float64) float64 {
	for d := range n.axes {
		s.spreads[d] = n.axes[d].spread(position, pair, control)
	}
	s.restart()
	sum, rest := 0.0, 1.0
	for k, radius := range n.Radii {
		highest := s.widen(radius)
		if sum+float64(rest*highest) > ceiling {
			return 1
		}
		if highest >= 1 {
			break
		}
		sum, rest = sum+float64(n.Mass(k)*highest), n.Tails[k]
	}
	return sum + rest
}

// cover grows reads to hold the last boxes of a cell's pairs.
func (n *nested) cover(position []int, firstPair int, reads []span) {
	for d := range n.axes {
		a := &n.axes[d]
		for control := range a.layout.Controls {
			reads[d].include(&a.Axis, n.outermost(d, position, firstPair+control, control))
		}
	}
}

// outermost returns the cells that a pair's last box touches along an axis.
func (n *nested) outermost(d int, position []int, pair, control int) span {
	return n.axes[d].spread(position, pair, control).cells(n.Radii[len(n.Radii)-1])
}
