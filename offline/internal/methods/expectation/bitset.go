package expectation

import (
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
// any axes after its own, and offset comes from any axes before them.
func (s bitset) count(shape []boxAxis, box []stint, offset int) (n int) {
	a, side := shape[0], box[0]
	before := min(side.count, a.cells-side.first) // the seam
	n = s.countSlab(shape, box, offset+int(side.first)*a.stride, int(before))
	if before < side.count {
		n += s.countSlab(shape, box, offset, int(side.count-before))
	}
	return n
}

// countSlab is count for so many rows of the first axis, the first at an offset.
func (s bitset) countSlab(shape []boxAxis, box []stint, offset, rows int) (n int) {
	stride := shape[0].stride
	switch {
	case len(box) == 1:
		return s.countRuns(offset, rows*stride, 1, 0)
	case len(box) == 2 && box[1].first+box[1].count <= shape[1].cells:
		inner := shape[1].stride
		return s.countRuns(offset+int(box[1].first)*inner, int(box[1].count)*inner, rows, stride)
	}
	for row := range rows {
		n += s.count(shape[1:], box[1:], offset+row*stride)
	}
	return n
}

// countRuns counts the members in some evenly spaced runs of cells.
func (s bitset) countRuns(first, length, runs, stride int) (n int) {
	for ; length > 0; first, length = first+BlockCells, length-BlockCells {
		wanted := lowBits(length)
		for at, left := uint(first), runs; left > 0; at, left = at+uint(stride), left-1 {
			block, shift := at/BlockCells, at%BlockCells
			word := s[block+1].Load()<<1<<(^shift%BlockCells) | s[block].Load()>>shift
			n += bits.OnesCount64(word & wanted)
		}
	}
	return n
}
