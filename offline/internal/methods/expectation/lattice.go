package expectation

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A side that passes a lattice point by at most snap steps is rounded back to
// it, so that padding alone does not cost a whole step. Every rounded side is
// then widened by margin steps, which more than gives that back; the rest
// covers floating-point error, here and in a verifier on another processor.
const (
	snap   = 4e-6
	margin = 1e-5
)

// Noise that reaches beyond farReach cells smooths over a part of a cell so well that
// more than farSteps steps would add weights to store and nothing else.
const (
	farReach = 256
	farSteps = 4
)

// A span is a side of an image box, in steps from the axis's lower end.
type span struct{ lo, hi int32 }

// A lattice is a state axis with its noise, and each cell cut into steps.
type lattice struct {
	artifact.Axis
	law   noise.Law
	steps int
	grain int     // every side ends on a multiple of so many steps
	reach float64 // in cells: noise beyond it counts as unsafe
}

func newLattice(a artifact.Axis, law noise.Law, steps int, cut float64) lattice {
	if law.None() {
		return lattice{Axis: a, steps: 1, grain: 1}
	}
	reach := law.Reach(cut) / grid.Width(a)
	if reach > farReach {
		steps = min(steps, farSteps)
	}
	return lattice{Axis: a, law: law, steps: steps, grain: 1, reach: reach}
}

// taps estimates the cells that the noise spreads a point over.
func (l *lattice) taps() float64 { return min(2*l.reach+2, float64(l.Cells)) }

// rounder returns the function that rounds a side outward.
func (l *lattice) rounder() func(lo, hi float64) span {
	if l.Values != nil {
		return func(lo, hi float64) span {
			first, last := image.Reached(&l.Axis, lo, hi)
			return span{int32(first), int32(last + 1)}
		}
	}
	turn := float64(l.Cells * l.steps)
	scale := turn / (l.Max - l.Min)
	give := snap
	if l.law.None() {
		// Nothing is added later: a side within the padding of an edge must
		// reach the next cell now.
		give = -grid.Pad(l.Axis) * scale
	}
	return func(lo, hi float64) span {
		first, last := math.Floor((lo-l.Min)*scale+give), math.Ceil((hi-l.Min)*scale-give)
		if l.Periodic {
			// Far from the range the products above lose too many digits.
			if !(last-first < turn && math.Abs(first) < 64*turn) {
				return span{0, int32(turn)}
			}
			shift := turn * math.Floor(first/turn)
			return span{int32(first - shift), int32(last - shift)}
		}
		if give < 0 && (lo >= l.Min || l.Low != artifact.Unsafe) && (hi <= l.Max || l.High != artifact.Unsafe) {
			// The ends of the range are inside it, whatever the padding touches.
			if lo >= l.Min && first < 0 {
				first = 0
			}
			if hi <= l.Max && last > turn {
				last = turn
			}
		}
		if first < -turn || last > 2*turn {
			// Such a side is lost: see window. Only its direction is kept.
			first, last = min(max(first, -turn-1), 2*turn+1), min(max(last, -turn-1), 2*turn+1)
		}
		return span{int32(first), int32(last)}
	}
}

// fill rounds the state's image table and numbers its distinct sides. The
// numbers depend on scheduling; no result depends on the numbers.
func (a *axis) fill(ctx context.Context, images image.Source, state int, report func(float64)) error {
	const chunk, cacheBits = 1 << 13, 15
	type slot struct {
		side span
		next uint32 // the side's number plus 1, so that 0 is an empty slot
	}
	type scratch struct {
		lo, hi [chunk]float64
		cache  [1 << cacheBits]slot
	}
	var mu sync.Mutex
	numbers := numbering{index: map[span]uint32{}}
	scratches := make([]*scratch, work.Workers())
	round := a.rounder()
	a.side = make([]uint32, a.layout.Entries)
	err := work.For(ctx, len(a.side), chunk, func(worker, first, end int) error {
		if scratches[worker] == nil {
			scratches[worker] = new(scratch)
		}
		s := scratches[worker]
		lo, hi := s.lo[:end-first], s.hi[:end-first]
		if err := images.Fill(state, first, lo, hi); err != nil {
			return err
		}
		for k := range lo {
			if !(lo[k] <= hi[k]) {
				return notAnInterval(a.Axis, lo[k], hi[k])
			}
			side := round(lo[k], hi[k])
			// Sides of one width take consecutive slots, and so stay in the processor's cache.
			cached := &s.cache[(uint32(side.lo)+uint32(side.hi-side.lo)*0x9e3779b1>>(32-cacheBits))%(1<<cacheBits)]
			if cached.next == 0 || cached.side != side {
				mu.Lock()
				*cached = slot{side, numbers.of(side) + 1}
				mu.Unlock()
			}
			a.side[first+k] = cached.next - 1
		}
		if worker == 0 {
			report(float64(end) / float64(len(a.side)))
		}
		return nil
	})
	a.sides = numbers.sides
	return err
}

func notAnInterval(a artifact.Axis, lo, hi float64) error {
	return fmt.Errorf("the model gave %s the image [%v, %v], which is not an interval", a.Name, lo, hi)
}

// A numbering gives equal sides one number.
type numbering struct {
	index map[span]uint32
	sides []span
}

func (n *numbering) of(s span) uint32 {
	k, ok := n.index[s]
	if !ok {
		k = uint32(len(n.sides))
		n.index[s], n.sides = k, append(n.sides, s)
	}
	return k
}

func floorDiv(a, b int) int {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}
