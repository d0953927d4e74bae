package expectation

import (
	"context"
	"errors"
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// readSplits rounds the boxes of the pairs that have several, and adds their
// sides to the axes.
func (f *family) readSplits(ctx context.Context, splitter image.Splitter) error {
	const chunk = 1 << 12
	g, n := f.grid, len(f.axes)
	rounders := make([]*rounder, n)
	for d := range rounders {
		rounders[d] = f.axes[d].rounder()
	}
	splits := make([]uint32, g.Pairs()+1)
	chunks := make([][]span, (g.Pairs()+chunk-1)/chunk)
	err := work.For(ctx, g.Pairs(), chunk, func(_, first, end int) error {
		var boxes []interval.Interval
		var sides []span
		for pair := first; pair < end; pair++ {
			if cell := pair / g.ControlCells; g.Avoided[cell] || g.Goal[cell] {
				continue
			}
			boxes = splitter.Split(pair, boxes[:0])
			splits[pair+1] = uint32(len(boxes) / n)
			for k, side := range boxes {
				if !(side.Lo <= side.Hi) {
					return notAnInterval(g.States[k%n], side.Lo, side.Hi)
				}
				sides = append(sides, rounders[k%n].one(side.Lo, side.Hi))
			}
		}
		chunks[first/chunk] = sides
		return nil
	})
	if err != nil {
		return err
	}
	var boxes int64
	for pair, count := range splits {
		boxes += int64(count)
		splits[pair] = uint32(boxes)
	}
	if boxes > math.MaxInt32 {
		return errors.New("the pairs have more than two billion image boxes; use fewer cells, or fewer branches")
	}
	if boxes > 0 {
		f.splits = splits
		for d := range f.axes {
			f.axes[d].numberSplits(chunks, d, n, int(boxes))
		}
	}
	return nil
}

// numberSplits takes every nth side from the first on.
func (a *axis) numberSplits(chunks [][]span, first, n, boxes int) {
	var numbers numbering
	for _, side := range a.sides {
		numbers.of(side)
	}
	a.splitSides = make([]uint32, 0, boxes)
	for _, sides := range chunks {
		for k := first; k < len(sides); k += n {
			a.splitSides = append(a.splitSides, numbers.of(sides[k]))
		}
	}
	a.sides = numbers.sides
}

// split returns where a pair's boxes start and end in splitSides. The two are
// equal if it has only the box of the tables.
func (f *family) split(pair int) (first, end uint32) {
	if f.splits == nil {
		return 0, 0
	}
	return f.splits[pair], f.splits[pair+1]
}
