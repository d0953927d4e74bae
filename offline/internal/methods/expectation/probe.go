package expectation

import (
	"math"
	"math/bits"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A Probe tells which pairs are clear under a mask. Each goroutine needs its own.
type Probe struct {
	mask     *Mask
	position []int
	box      []stint

	// The boxes of the block and choice at hand. The first BlockCells are the
	// tables' boxes of its cells, and any more are parts of split images.
	boxes  [][]reach // by axis
	owners []uint8   // by part: its cell
}

// NewProbe returns a probe of the mask.
func (m *Mask) NewProbe() *Probe {
	n := len(m.shape)
	p := &Probe{mask: m, position: make([]int, n), box: make([]stint, n), boxes: make([][]reach, n)}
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
	if cells&^s.failed != 0 && (s.seen == 0 || int(s.seen-1) != m.lost.count(m.shape, hull, 0)) {
		p.refresh(block, choice, s, hull)
	}
	return cells &^ s.failed
}

// refresh looks again at the pairs that have not failed.
func (p *Probe) refresh(block int, choice int32, s *summary, hull []stint) {
	m := p.mask
	k := m.familyOf[choice]
	f := &m.families[k]
	control, open := int(choice-f.first), m.Live(block)&^s.failed
	outside := p.readTables(f, m.reaches[k], block, control)
	open, split := p.readPairs(f, m.reaches[k], block, control, open)
	open &^= outside &^ split
	if open == 0 {
		s.failed = math.MaxUint64
		return
	}
	p.findHull(hull, open&^split)
	// Counting comes first, so that a loss during the checks shows at the next call.
	lost := m.lost.count(m.shape, hull, 0)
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

// readTables sets the tables' boxes, and returns the cells whose box passes an unsafe end.
func (p *Probe) readTables(f *family, reaches [][]reach, block, control int) (outside uint64) {
	g, last := p.mask.grid, len(f.axes)-1
	cells := min(BlockCells, g.Cells-block*BlockCells)
	for done := 0; done < cells; {
		grid.Split(g.States, block*BlockCells+done, p.position)
		n := min(cells-done, g.States[last].Cells-p.position[last]) // on this line
		for d := range f.axes {
			a := &f.axes[d]
			entry := a.layout.Base(p.position) + a.layout.Controls[control]
			outside |= a.side.readReaches(p.boxes[d][done:done+n], reaches[d], entry, a.layout.Strides[last]) << done
		}
		done += n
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
		first, end := int32(math.MaxInt32), int32(0)
		table := (*[BlockCells]reach)(p.boxes[d])
		for rest := cells; rest != 0; rest &= rest - 1 {
			r := &table[bits.TrailingZeros64(rest)%BlockCells]
			first, end = min(first, r.first), max(end, r.first+r.count)
		}
		for _, r := range p.boxes[d][BlockCells:] {
			first, end = min(first, r.first), max(end, r.first+r.count)
		}
		hull[d] = stint{first, min(end-first, p.mask.shape[d].cells)}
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
	return barrier.count(p.mask.shape, p.box, 0) > 0
}
