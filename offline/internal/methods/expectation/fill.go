package expectation

import (
	"context"
	"fmt"
	"sync"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

const fillChunk, cacheBits = 1 << 12, 14

// A filler is one worker's scratch space for a chunk of an image table.
type filler struct {
	lo, hi  [fillChunk]float64
	sides   [fillChunk]span
	numbers [fillChunk]uint32
	misses  []int32 // the places whose sides the cache lacks
	cache   [1 << cacheBits]numbered
}

// fill rounds the state's image table and numbers its distinct sides. The
// numbers depend on scheduling; no result depends on the numbers. There is a
// filler for each worker, or nil until it needs one.
func (a *axis) fill(ctx context.Context, images image.Source, state int, fillers []*filler, report func(float64)) error {
	var mu sync.Mutex
	var numbers numbering
	for _, f := range fillers {
		if f != nil {
			clear(f.cache[:])
		}
	}
	round := a.rounder()
	a.side = sideTable{low: make([]uint16, a.layout.Entries)}
	err := work.For(ctx, a.layout.Entries, fillChunk, func(worker, first, end int) error {
		if fillers[worker] == nil {
			fillers[worker] = new(filler)
		}
		f, n := fillers[worker], end-first
		if err := images.Fill(state, first, f.lo[:n], f.hi[:n]); err != nil {
			return err
		}
		if err := round.all(f.sides[:n], f.lo[:n], f.hi[:n]); err != nil {
			return err
		}
		f.lookUp(n)
		mu.Lock()
		f.resolve(&numbers)
		a.side.makeRoom(len(numbers.sides))
		table := a.side
		mu.Unlock()
		table.put(first, f.numbers[:n])
		if worker == 0 {
			report(float64(end) / float64(a.layout.Entries))
		}
		return nil
	})
	a.sides = numbers.sides
	return err
}

// slot returns a side's place in the cache. Sides of one width take consecutive
// slots, and so stay in the processor's cache.
func (f *filler) slot(s span) *numbered {
	return &f.cache[(uint32(s.lo)+uint32(s.hi-s.lo)*0x9e3779b1>>(32-cacheBits))%(1<<cacheBits)]
}

// lookUp numbers those of the first n sides that the cache holds, and lists the rest.
func (f *filler) lookUp(n int) {
	f.misses = f.misses[:0]
	for k, side := range f.sides[:n] {
		c := f.slot(side)
		if f.numbers[k] = c.next - 1; c.next == 0 || c.side != side {
			f.misses = append(f.misses, int32(k))
		}
	}
}

// resolve numbers the rest.
func (f *filler) resolve(numbers *numbering) {
	for _, k := range f.misses {
		side := f.sides[k]
		c := f.slot(side)
		if c.next == 0 || c.side != side {
			*c = numbered{side, numbers.of(side) + 1}
		}
		f.numbers[k] = c.next - 1
	}
}

func notAnInterval(a artifact.Axis, lo, hi float64) error {
	return fmt.Errorf("the model gave %s the image [%v, %v], which is not an interval", a.Name, lo, hi)
}
