package expectation

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A Probe tells which pairs are clear under a mask. Each goroutine needs its own.
type Probe struct {
	mask     *Mask
	position []int
	box      []stint
	extents  []extent // by axis

	// The boxes of the block and choice at hand. The first BlockCells are the
	// tables' boxes of its cells, and any more are parts of split images.
	boxes  [][]reach // by axis
	owners []uint8   // by part: its cell
}

// NewProbe returns a probe of the mask.
func (m *Mask) NewProbe() *Probe {
	n := len(m.shape)
	p := &Probe{mask: m, position: make([]int, n), box: make([]stint, n), extents: make([]extent, n), boxes: make([][]reach, n)}
	for d := range n {
		p.boxes[d] = make([]reach, BlockCells)
	}
	return p
}

// Clear returns those of some live cells of a block in which a choice is clear. A
// loss in another block meanwhile may go unnoticed until the next call.
func (p *Probe) Clear(block int, choice int32, cells uint64) uint64 {
	m := p.mask
	at := block*len(m.familyOf) + int(choice)
	s, hull := &m.summaries[at], m.hulls[at*m.hullAxes:][:m.hullAxes]
	if cells&^s.failed != 0 && (s.seen == 0 || s.losses != m.lossesAlong(hull[0]) && int(s.seen-1) != m.countLost(s, hull)) {
		p.refresh(block, choice, s, hull)
	}
	return cells &^ s.failed
}

// countLost returns the lost cells in a hull. It notes the losses first, so that one
// which it misses shows at the next look.
func (m *Mask) countLost(s *summary, hull []stint) int {
	s.losses = m.lossesAlong(hull[0])
	return m.lost.count(m.shape, hull)
}

// refresh looks again at the pairs that have not failed.
func (p *Probe) refresh(block int, choice int32, s *summary, hull []stint) {
	m := p.mask
	k := m.familyOf[choice]
	f := &m.families[k]
	control, open := int(choice-f.first), m.Live(block)&^s.failed
	if s.seen == 0 && f.hazard == nil && f.splits == nil && p.glance(f, m.reaches[k], block, control, s, hull) {
		return
	}
	outside := p.readTables(f, m.reaches[k], block, control)
	open, split := p.readPairs(f, m.reaches[k], block, control, open)
	open &^= outside &^ split
	if open == 0 {
		s.failed = math.MaxUint64
		return
	}
	p.findHull(hull, open&^split)
	// Counting comes first, so that a loss during the checks shows at the next call.
	lost := m.countLost(s, hull)
	for rest := open &^ split; rest != 0 && lost > 0; rest &= rest - 1 {
		if cell := bits.TrailingZeros64(rest); p.touches(cell) {
			open &^= 1 << cell
		}
	}
	for part, cell := range p.owners {
		if lost > 0 && open>>cell&1 != 0 && p.touches(BlockCells+part) {
			open &^= 1 << cell
		}
	}
	s.failed, s.seen = ^open, int32(lost+1)
}

// A piece is the cells of a block that lie on one line along the last axis.
type piece struct{ first, count int }

// pieces yields those of a block, with the position set to the first cell of each.
func (p *Probe) pieces(block int) iter.Seq[piece] {
	return func(yield func(piece) bool) {
		g, last := p.mask.grid, len(p.position)-1
		cells := min(BlockCells, g.Cells-block*BlockCells)
		for done := 0; done < cells; {
			grid.Split(g.States, block*BlockCells+done, p.position)
			n := min(cells-done, g.States[last].Cells-p.position[last])
			if !yield(piece{done, n}) {
				return
			}
			done += n
		}
	}
}

// glance settles the summary of a block whose pairs are plainly all clear, or all
// pass an unsafe end, and reports whether it did. Most blocks are such.
func (p *Probe) glance(f *family, reaches [][]reach, block, control int, s *summary, hull []stint) bool {
	for d := range p.extents {
		p.extents[d] = extent{first: math.MaxInt32, fewest: math.MaxInt32}
	}
	for piece := range p.pieces(block) {
		for d := range f.axes {
			entry, stride := f.axes[d].lineEntries(p.position, control)
			p.extents[d] = f.axes[d].side.extend(p.extents[d], reaches[d], entry, stride, piece.count)
		}
	}
	if slices.ContainsFunc(p.extents, func(e extent) bool { return e.end == 0 }) {
		s.failed = math.MaxUint64
		return true
	}
	for d := range hull {
		hull[d] = p.extents[d].stint(p.mask.shape[d])
	}
	if slices.ContainsFunc(p.extents, func(e extent) bool { return e.fewest == 0 }) || p.mask.countLost(s, hull) > 0 {
		return false
	}
	s.seen = 1
	return true
}

// An extent holds some reaches along one axis. Fewest is the least count among them.
type extent struct{ first, end, fewest int32 }

func (e extent) with(r stint) extent {
	return extent{min(e.first, r.first), max(e.end, r.first+r.count), min(e.fewest, r.count)}
}

func (e extent) stint(a boxAxis) stint { return stint{e.first, min(e.end-e.first, a.cells)} }

// extend grows an extent by the reaches of n evenly spaced entries.
func (t *sideTable) extend(e extent, bySide []reach, entry, stride, n int) extent {
	if stride == 0 {
		n = 1
	}
	first, end, fewest := e.first, e.end, e.fewest
	for last := uint32(math.MaxUint32); n > 0; n, entry = n-1, entry+stride {
		if side := t.at(entry); side != last {
			r := &bySide[side]
			first, end, fewest, last = min(first, r.first), max(end, r.first+r.count), min(fewest, r.count), side
		}
	}
	return extent{first, end, fewest}
}

// lineEntries returns the entry of a pair, and the stride to that of the next cell on its line.
func (a *axis) lineEntries(position []int, control int) (entry, stride int) {
	return a.layout.Base(position) + a.layout.Controls[control], a.layout.Strides[len(position)-1]
}

// readTables sets the tables' boxes, and returns the cells whose box passes an unsafe end.
func (p *Probe) readTables(f *family, reaches [][]reach, block, control int) (outside uint64) {
	for piece := range p.pieces(block) {
		for d := range f.axes {
			entry, stride := f.axes[d].lineEntries(p.position, control)
			outside |= f.axes[d].side.readReaches(p.boxes[d][piece.first:][:piece.count], reaches[d], entry, stride) << piece.first
		}
	}
	return outside
}

// readReaches writes those of evenly spaced entries, and returns a bit for each that is empty.
func (t *sideTable) readReaches(out, bySide []reach, entry, stride int) (empty uint64) {
	for k := range out {
		r := bySide[t.at(entry)]
		out[k], entry = r, entry+stride
		empty |= uint64(uint32(r.count-1)>>31) << (k & 63)
	}
	return empty
}

// readPairs drops from some open cells those whose path is unsafe, or that have
// a part that passes an unsafe end. It lists the parts of the rest, and returns
// also the cells that have any.
func (p *Probe) readPairs(f *family, reaches [][]reach, block, control int, open uint64) (left, split uint64) {
	p.keepParts(0)
	for rest := open; rest != 0 && (f.hazard != nil || f.splits != nil); rest &= rest - 1 {
		cell := bits.TrailingZeros64(rest)
		pair := (block*BlockCells+cell)*f.grid.ControlCells + control
		first, end := f.split(pair)
		before, safe := len(p.owners), f.pathRisk(pair) == 0
		for part := first; part < end && safe; part++ {
			for d := range f.axes {
				r := reaches[d][f.axes[d].splitSides[part]]
				p.boxes[d], safe = append(p.boxes[d], r), safe && r.count > 0
			}
			p.owners, split = append(p.owners, uint8(cell)), split|1<<cell
		}
		if !safe {
			open &^= 1 << cell
			p.keepParts(before)
		}
	}
	return open, split
}

func (p *Probe) keepParts(n int) {
	p.owners = p.owners[:n]
	for d := range p.boxes {
		p.boxes[d] = p.boxes[d][:BlockCells+n]
	}
}

// findHull sets a hull that holds the tables' boxes of some cells, and all the parts.
func (p *Probe) findHull(hull []stint, cells uint64) {
	for d := range hull {
		e, table := extent{first: math.MaxInt32}, (*[BlockCells]reach)(p.boxes[d])
		for rest := cells; rest != 0; rest &= rest - 1 {
			e = e.with(table[bits.TrailingZeros64(rest)%BlockCells].stint)
		}
		for _, r := range p.boxes[d][BlockCells:] {
			e = e.with(r.stint)
		}
		hull[d] = e.stint(p.mask.shape[d])
	}
}

// touches reports whether a box touches a lost cell. A run that has exited has
// ended well, unless the cell nearest to it is avoided.
func (p *Probe) touches(box int) bool {
	barrier := p.mask.lost
	for d := range p.box {
		r := &p.boxes[d][box]
		if p.box[d] = r.stint; r.exits {
			barrier = p.mask.avoided
		}
	}
	return barrier.count(p.mask.shape, p.box) > 0
}
