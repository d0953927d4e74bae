package expectation

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A bitset is a set of cells, a word for each block and one to spare.
type bitset []atomic.Uint64

func newBitset(members []bool) bitset {
	s := make(bitset, len(members)/BlockCells+2)
	for block := range s[1:] {
		var word uint64
		for k, member := range members[block*BlockCells : min((block+1)*BlockCells, len(members))] {
			if member {
				word |= 1 << k
			}
		}
		s[block].Store(word)
	}
	return s
}

func (s bitset) clone() bitset {
	twin := make(bitset, len(s))
	for block := range s {
		twin[block].Store(s[block].Load())
	}
	return twin
}

// lowBits returns a word of n ones, or of all ones for a larger n.
func lowBits(n int) uint64 { return 1<<uint(n) - 1 }

// A stint is count cells of an axis from first on. It may go round a periodic axis.
type stint struct{ first, count int32 }

// beforeSeam returns how many of its cells come before the end of the axis.
func (s stint) beforeSeam(a boxAxis) int32 { return min(s.count, a.cells-s.first) }

// A boxAxis says how the cells along an axis are numbered.
type boxAxis struct {
	cells  int32
	stride int
}

func shapeOf(g *grid.Grid) (shape []boxAxis) {
	for d, a := range g.States {
		shape = append(shape, boxAxis{int32(a.Cells), grid.Count(g.States[d+1:])})
	}
	return shape
}

// count returns how many cells of a box the set has. The box spans the whole of
// any axes after its own.
func (s bitset) count(shape []boxAxis, box []stint) int {
	last := len(box) - 1
	a, side := shape[last], box[last]
	before := side.beforeSeam(a)
	n := s.countRuns(shape, box[:last], int(side.first)*a.stride, int(before)*a.stride)
	if before < side.count {
		n += s.countRuns(shape, box[:last], 0, int(side.count-before)*a.stride)
	}
	return n
}

// countRuns counts the members in a run of cells, and in its copies along the
// first axes. Copies that fit in one word are counted together.
func (s bitset) countRuns(shape []boxAxis, box []stint, first, length int) (n int) {
	for ; length > BlockCells; first, length = first+BlockCells, length-BlockCells {
		n += s.countPattern(shape, box, first, math.MaxUint64)
	}
	pattern := lowBits(length)
	for ; len(box) > 0; box = box[:len(box)-1] {
		a, side := shape[len(box)-1], box[len(box)-1]
		if length += int(side.count-1) * a.stride; length > BlockCells || side.first+side.count > a.cells {
			break
		}
		for range side.count - 1 {
			pattern |= pattern << a.stride
		}
		first += int(side.first) * a.stride
	}
	return n + s.countPattern(shape, box, first, pattern)
}

// countPattern counts the members in a pattern of cells from first on, and in its
// copies along the first axes.
func (s bitset) countPattern(shape []boxAxis, box []stint, first int, pattern uint64) (n int) {
	if len(box) == 0 {
		return bits.OnesCount64(s.word(first) & pattern)
	}
	a, side := shape[0], box[0]
	at, seam := first+int(side.first)*a.stride, first+int(a.cells)*a.stride
	if len(box) > 1 {
		for range side.count {
			n += s.countPattern(shape[1:], box[1:], at, pattern)
			if at += a.stride; at == seam {
				at = first
			}
		}
		return n
	}
	before := side.beforeSeam(a)
	n = s.countRows(at, a.stride, before, pattern)
	if before < side.count {
		n += s.countRows(first, a.stride, side.count-before, pattern)
	}
	return n
}

// countRows counts the members in some evenly spaced copies of a pattern.
func (s bitset) countRows(at, stride int, rows int32, pattern uint64) (n int) {
	for ; rows > 0; at, rows = at+stride, rows-1 {
		if members := s.word(at) & pattern; members != 0 {
			n += bits.OnesCount64(members)
		}
	}
	return n
}

// word returns the cells from first on, the first in bit 0.
func (s bitset) word(first int) uint64 {
	block, shift := uint(first)/BlockCells, uint(first)%BlockCells
	return s[block+1].Load()<<1<<(^shift%BlockCells) | s[block].Load()>>shift
}
