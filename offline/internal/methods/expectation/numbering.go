package expectation

import "math"

// A numbering gives equal sides one number. It is a hash table with open
// addressing, which is several times as fast here as a map.
type numbering struct {
	sides []span
	slots []numbered // the length is a power of two
}

// A numbered is a side in a hash table.
type numbered struct {
	side span
	next uint32 // the side's number plus 1, so that 0 is an empty slot
}

// hash keeps a few neighbouring sides together, so that they share the processor's cache.
func (s span) hash() uint32 {
	const together = 4
	width := uint32(s.hi - s.lo)
	return uint32((uint64(uint32(s.lo))|uint64(width/together)<<32)*0x9e3779b97f4a7c15>>32) + width%together
}

// of returns the number of a side, which is the next one if the side is new.
func (n *numbering) of(s span) uint32 {
	if 3*len(n.sides) >= 2*len(n.slots) {
		n.slots = make([]numbered, max(2*len(n.slots), 256))
		for k, old := range n.sides {
			*n.slot(old) = numbered{old, uint32(k + 1)}
		}
	}
	slot := n.slot(s)
	if slot.next == 0 {
		n.sides = append(n.sides, s)
		*slot = numbered{s, uint32(len(n.sides))}
	}
	return slot.next - 1
}

// slot returns the slot that holds a side, or else the empty one where it belongs.
func (n *numbering) slot(s span) *numbered {
	mask := uint32(len(n.slots) - 1)
	for k := s.hash(); ; k++ {
		if slot := &n.slots[k&mask]; slot.side == s || slot.next == 0 {
			return slot
		}
	}
}

// A sideTable holds the number of a side for each entry of a layout. It is most
// of a large task's memory, so the numbers' upper halves are stored only if some
// number has one.
type sideTable struct{ low, high []uint16 }

func (t *sideTable) at(entry int) uint32 {
	if t.high == nil {
		return uint32(t.low[entry])
	}
	return uint32(t.low[entry]) | uint32(t.high[entry])<<16
}

// makeRoom lets the table tell so many sides apart.
func (t *sideTable) makeRoom(sides int) {
	if sides > math.MaxUint16+1 && t.high == nil {
		t.high = make([]uint16, len(t.low))
	}
}

// put stores numbers from an entry on. The table must have room for them.
func (t sideTable) put(first int, numbers []uint32) {
	low := t.low[first:][:len(numbers)]
	for k, number := range numbers {
		low[k] = uint16(number)
	}
	if t.high != nil {
		for k, number := range numbers {
			t.high[first+k] = uint16(number >> 16)
		}
	}
}

// gather replaces each entry by its number. In a loop of their own, the reads of
// a large table overlap.
func (t *sideTable) gather(entries []uint32) {
	if low := t.low; t.high == nil {
		for k, entry := range entries {
			entries[k] = uint32(low[entry])
		}
		return
	}
	for k, entry := range entries {
		entries[k] = t.at(int(entry))
	}
}

// renumber replaces each number k by to[k], which is below sides. There are no
// more sides than before.
func (t *sideTable) renumber(to []uint32, sides int) {
	wide := sides > math.MaxUint16+1
	for entry := range t.low {
		number := to[t.at(entry)]
		if t.low[entry] = uint16(number); wide {
			t.high[entry] = uint16(number >> 16)
		}
	}
	if !wide {
		t.high = nil
	}
}
