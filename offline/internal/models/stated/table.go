package stated

import (
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

const (
	maxModes  = 256     // combinations of discrete inputs that get a formula each
	maxCopied = 1 << 16 // nodes in those formulas together
	maxStored = 1 << 19 // enclosures of parts that one table keeps
	minReuse  = 4       // how often a part's enclosure must serve to be kept
)

// A table gives the image intervals of one state.
//
// For each mode, a combination of the discrete inputs, the formula is split
// into a sum of parts that share no input. A part has few cells of its own and
// keeps their enclosures, so most entries cost one addition.
//
// The work goes by rows: entries that differ only along the last input that is
// not part of the mode.
type table struct {
	part // the formula as written

	modes subgrid
	sums  []sum // by mode

	along  int // the input that varies in a row
	length int // its cells
	stride int // the distance between a row's entries

	safe, near interval.Interval // the state's range, and that with a little more

	increment *increment // nil if sides are to hold every value of the formula
}

// A sum is the formula in one mode.
type sum struct {
	fixed   []*part // the parts that are constant along a row
	varying *part   // the one that is not, or nil
}

func (m *Model) newTable(state int) *table {
	f, axes := m.formulas[state], m.grid.Inputs
	a := axes[state]
	t := &table{
		part: *m.parts[state],
		safe: interval.Interval{Lo: a.Min, Hi: a.Max},
		near: interval.Interval{Lo: a.Min - grid.Pad(a), Hi: a.Max + grid.Pad(a)},
	}
	var discrete formula.Set
	modes := 1
	t.length, t.stride = 1, 1
	for _, d := range t.depends {
		if cells := axes[d].Cells; axes[d].Values != nil && modes*cells <= min(maxModes, maxCopied/f.Size()) {
			discrete, modes, t.stride = discrete|1<<d, modes*cells, t.stride*cells
		} else {
			t.along, t.length, t.stride = d, cells, 1
		}
	}
	t.modes = newSubgrid(discrete, m.spans)
	for mode := range modes {
		t.sums = append(t.sums, t.separate(m, f, mode))
	}
	return t
}

// separate returns the formula's parts in one mode.
func (t *table) separate(m *Model, f *formula.Formula, mode int) sum {
	var at position
	t.modes.locate(mode, &at)
	values := map[int]float64{}
	for _, d := range t.modes.depends {
		values[d] = t.spans[d][at[d]].Lo
	}
	var s sum
	room := maxStored / t.modes.entries
	for _, term := range f.Separate(values) {
		p := m.newPart(term)
		if p.entries <= min(room, t.entries/t.modes.entries/minReuse) {
			p.store()
			room -= p.entries
		}
		if term.Variables().Has(t.along) {
			s.varying = p
		} else {
			s.fixed = append(s.fixed, p)
		}
	}
	return s
}

// fill writes the entries from first on. Rows are interleaved in blocks: each of
// a block's first t.stride entries starts one.
func (t *table) fill(first int, lo, hi []float64) {
	block := t.length * t.stride
	for len(lo) > 0 {
		n := min(len(lo), block-first%block)
		for i := range min(n, t.stride) {
			t.fillRow(first+i, lo[i:n], hi[i:n])
		}
		first, lo, hi = first+n, lo[n:], hi[n:]
	}
}

// fillRow writes a row, from the given entry on, to every t.stride-th element.
// The sum of the parts' enclosures, rounded outward, holds the sum of the parts.
func (t *table) fillRow(entry int, lo, hi []float64) {
	var at position
	t.locate(entry, &at)
	s := &t.sums[t.modes.entry(&at)]
	var fixed interval.Interval
	for _, p := range s.fixed {
		fixed = interval.Add(fixed, p.enclose(&at))
	}
	first := at[t.along]
	switch {
	case s.varying == nil:
		for i := 0; i < len(lo); i += t.stride {
			lo[i], hi[i] = fixed.Lo, fixed.Hi
		}
	case s.varying.stored != nil:
		interval.AddToEach(lo, hi, t.stride, fixed, s.varying.stored[s.varying.entry(&at):])
	default:
		for i := 0; i < len(lo); i += t.stride {
			y := interval.Add(fixed, s.varying.enclose(&at))
			lo[i], hi[i] = y.Lo, y.Hi
			at[t.along]++
		}
	}
	t.finishRow(first, &at, lo, hi)
}

// finishRow settles and confines the few sides of a row that need it. The row
// starts at the given cell along it.
func (t *table) finishRow(cell int, at *position, lo, hi []float64) {
	for i := 0; i < len(lo); i, cell = i+t.stride, cell+1 {
		at[t.along] = cell
		plain := t.countPlain(lo[i:], hi[i:], at)
		if i, cell = i+plain*t.stride, cell+plain; i >= len(lo) {
			return
		}
		at[t.along] = cell
		y := interval.Interval{Lo: lo[i], Hi: hi[i]}
		if t.unsettled(y) {
			y = t.settle(y, at)
		}
		if t.increment != nil {
			y = t.increment.confine(y, at)
		}
		lo[i], hi[i] = y.Lo, y.Hi
	}
}

// countPlain returns how many sides of a row, from a position on, need no finishing.
func (t *table) countPlain(lo, hi []float64, at *position) (n int) {
	interiors, step, near := nowhere, 0, 0.0
	if c := t.increment; c != nil {
		if interiors, near = c.interiors[at[c.state]:], c.near; c.state == t.along {
			step = 1
		}
	}
	hi = hi[:len(lo)]
	for i, own, stride := 0, 0, t.stride; i < len(lo); i, own, n = i+stride, own+step, n+1 {
		y, in := interval.Interval{Lo: lo[i], Hi: hi[i]}, &interiors[own]
		if t.unsettled(y) || y.Lo < in.Lo && y.Lo >= in.Lo-near || y.Hi > in.Hi && y.Hi <= in.Hi+near {
			break
		}
	}
	return n
}

// nowhere is an interior that no side grazes.
var nowhere = []interval.Interval{interval.Whole()}

// unsettled reports whether an enclosure is undefined, or just misses the state's range.
func (t *table) unsettled(y interval.Interval) bool {
	return !(y.Lo >= t.safe.Lo && y.Hi <= t.safe.Hi) && (!y.Defined() || y.Lo >= t.near.Lo && y.Hi <= t.near.Hi)
}

// settle finishes an enclosure that is undefined, or just misses the state's range.
//
// Regrouping a formula changes its rounding: at x = 1, x + 0.1*(1 - x) is
// exactly 1, while 0.9*x + 0.1 may be a little more. Without noise that decides
// whether the box is inside, so a near miss is cut down by the formula as
// written. Both hold the image, and so their intersection does.
func (t *table) settle(y interval.Interval, at *position) interval.Interval {
	if !y.Defined() {
		if y = t.enclose(at); y.Defined() {
			return y
		}
		return interval.Whole()
	}
	return interval.Meet(y, t.enclose(at))
}
