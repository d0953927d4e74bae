package barrier

import (
	"math/bits"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// Pairs is a set of pairs, each a state cell with a control cell or another
// choice. Goroutines may change different cells at once.
type Pairs struct {
	stride int // bytes per state cell
	bits   []byte
}

// NewPairs returns an empty set for a grid's control cells.
func NewPairs(g *grid.Grid) *Pairs { return newPairs(g.Cells, g.ControlCells) }

func newPairs(cells, choices int) *Pairs {
	stride := (choices + 7) / 8
	p := &Pairs{stride, make([]byte, stride*cells)}
	clear(p.bits) // a fresh page that is read before it is written is faulted in twice
	return p
}

// Empty returns an empty set with room for the same pairs.
func (p *Pairs) Empty() *Pairs { return newPairs(len(p.bits)/p.stride, 8*p.stride) }

// AddAll puts some pairs of one cell in the set.
func (p *Pairs) AddAll(cell int, choices []int32) {
	for _, choice := range choices {
		p.Add(cell, int(choice))
	}
}

// AddWord puts in the set the pairs of one choice with cell first+k, for each bit k of a word.
func (p *Pairs) AddWord(first int, word uint64, choice int) {
	column, stride, bit := p.bits[first*p.stride+choice>>3:], p.stride, byte(1)<<(choice&7)
	for ; word != 0; word &= word - 1 {
		column[bits.TrailingZeros64(word)*stride] |= bit
	}
}

// AddAbove puts in the set those pairs of one cell whose values are above a limit.
func (p *Pairs) AddAbove(cell int, choices []int32, values []float64, limit float64) {
	row := p.Row(cell)
	for k, choice := range choices {
		var above byte // which needs no branch
		if values[k] > limit {
			above = 1
		}
		row[choice>>3] |= above << (choice & 7)
	}
}

// Has reports whether the pair is in the set.
func (p *Pairs) Has(cell, control int) bool {
	return p.bits[cell*p.stride+control>>3]&(1<<(control&7)) != 0
}

// Add puts the pair in the set.
func (p *Pairs) Add(cell, control int) { p.bits[cell*p.stride+control>>3] |= 1 << (control & 7) }

// Remove takes the pair out of the set.
func (p *Pairs) Remove(cell, control int) { p.bits[cell*p.stride+control>>3] &^= 1 << (control & 7) }

// Row returns a view of a cell's controls: bit l%8 of byte l/8 is control l.
func (p *Pairs) Row(cell int) []byte { return p.bits[cell*p.stride : (cell+1)*p.stride] }

// AsBefore reports whether a cell has the same choices as the cell before it.
func (p *Pairs) AsBefore(cell int) bool {
	for k := cell * p.stride; k < (cell+1)*p.stride; k++ {
		if p.bits[k] != p.bits[k-p.stride] {
			return false
		}
	}
	return true
}

// Clone returns a copy.
func (p *Pairs) Clone() *Pairs { return &Pairs{p.stride, slices.Clone(p.bits)} }

// Count returns how many pairs of a cell are in the set.
func (p *Pairs) Count(cell int) int {
	n := 0
	for _, b := range p.Row(cell) {
		n += bits.OnesCount8(b)
	}
	return n
}

// AppendAbsent appends those of some choices that a cell does not have in the set.
func (p *Pairs) AppendAbsent(list []int32, cell int, choices []int32) []int32 {
	row, n := p.Row(cell), len(list)
	list = append(list, choices...)
	if slices.Max(row) == 0 {
		return list
	}
	for _, choice := range choices {
		list[n] = choice
		n += int(^row[choice>>3] >> (choice & 7) & 1)
	}
	return list[:n]
}

// AppendControls appends, ascending, the controls of a cell's pairs.
func (p *Pairs) AppendControls(controls []int32, cell int) []int32 {
	for k, b := range p.Row(cell) {
		for ; b != 0; b &= b - 1 {
			controls = append(controls, int32(8*k+bits.TrailingZeros8(b)))
		}
	}
	return controls
}
