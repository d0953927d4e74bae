package expectation

import (
	"math/bits"
	"sync/atomic"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// BlockCells is the number of consecutive cells that a [Mask] treats together.
// Bit k of a word for block b stands for cell b*BlockCells + k.
const BlockCells = 64

// A Mask is a barrier of bits, for a table without noise: 1 in the lost cells and
// 0 elsewhere. A pair is clear, and its bound is 0, if its path is safe and none
// of its boxes touches a lost cell.
//
// Cells are only ever lost. So a pair that is not clear stays so, and the others
// stay clear while the number of lost cells in a box round their boxes, the hull,
// stays the same. The mask keeps a hull for each block and choice.
//
// Goroutines may work on different blocks at once.
type Mask struct {
	*Table
	lost, avoided bitset
	goal          bitset
	reaches       [][][]reach // by family, axis and side
	familyOf      []int32     // by choice

	shape     []boxAxis
	hullAxes  int            // a hull spans the axes after these, which a block does too
	losses    []atomic.Int32 // by cell of the first axis: how often cells there were lost
	summaries []summary      // by block and choice
	hulls     []stint        // by block, choice and axis
}

// A summary is what is known of the pairs of one block and choice.
type summary struct {
	failed uint64 // those that are not clear, or whose cells need no choice
	seen   int32  // 1 more than the lost cells in the hull when the rest were clear; 0 before the first look
	losses int32  // the sum of the mask's losses along the hull, when it was last counted
}

// A reach is the cells that a side touches. It is the zero value if the side
// passes an unsafe end.
type reach struct {
	stint
	exits bool // the side lies beyond an exit, and first is the cell nearest to it
}

// NewMask returns the mask in which the avoided cells are lost, or nil if some
// action has noise.
func (t *Table) NewMask() *Mask {
	g := t.grid
	m := &Mask{Table: t, shape: shapeOf(g), reaches: make([][][]reach, len(t.families)), hullAxes: 1}
	for k := range t.families {
		f := &t.families[k]
		if f.nested != nil {
			return nil
		}
		for d := range f.axes {
			if !f.axes[d].law.None() {
				return nil
			}
			m.reaches[k] = append(m.reaches[k], f.axes[d].reaches(int32(t.rows[d].origin)))
		}
		for range f.grid.ControlCells {
			m.familyOf = append(m.familyOf, int32(k))
		}
	}
	for d := range g.States {
		if grid.Count(g.States[d:]) > BlockCells {
			m.hullAxes = d + 1
		}
	}
	m.avoided, m.goal = newBitset(g.Avoided), newBitset(g.Goal)
	m.lost, m.losses = m.avoided.clone(), make([]atomic.Int32, g.States[0].Cells)
	m.summaries = make([]summary, m.Blocks()*len(m.familyOf))
	m.hulls = make([]stint, len(m.summaries)*m.hullAxes)
	return m
}

// reaches returns those of the axis's sides. Without noise a window that is not
// round a periodic axis lies within the range, or is the one row beyond an exit.
func (a *axis) reaches(origin int32) []reach {
	reaches, last := make([]reach, len(a.windows)), int32(a.Cells-1)
	for k, w := range a.windows {
		if first := w.first - origin; w.first < w.end {
			reaches[k] = reach{stint{min(max(first, 0), last), w.end - w.first}, first < 0 || first > last}
		}
	}
	return reaches
}

// Blocks returns the number of blocks.
func (m *Mask) Blocks() int { return (m.grid.Cells + BlockCells - 1) / BlockCells }

// Lost returns the lost cells of a block.
func (m *Mask) Lost(block int) uint64 { return m.lost[block].Load() }

// Lose marks some cells of a block as lost.
func (m *Mask) Lose(block int, cells uint64) {
	m.lost[block].Or(cells)
	first, last := block*BlockCells+bits.TrailingZeros64(cells), block*BlockCells+bits.Len64(cells)-1
	for k := first / m.shape[0].stride; k <= last/m.shape[0].stride; k++ {
		m.losses[k].Add(1)
	}
}

// lossesAlong sums the losses at some cells of the first axis. While that stays the
// same, a hull there need not even be counted.
func (m *Mask) lossesAlong(side stint) (sum int32) {
	for k := range side.count {
		if k += side.first; int(k) >= len(m.losses) {
			k -= int32(len(m.losses))
		}
		sum += m.losses[k].Load()
	}
	return sum
}

// Live returns the cells of a block that need a choice: those neither lost nor in a goal.
func (m *Mask) Live(block int) uint64 {
	return lowBits(m.grid.Cells-block*BlockCells) &^ (m.Lost(block) | m.goal[block].Load())
}
