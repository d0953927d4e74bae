package artifact

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// The tables are packed as sequences of unsigned varints. Each is read
// twice: once to check its shape and count it, and only then into memory.

var errPacking = errors.New("the table is cut short or holds a number above 2^31 - 1")

// A reader reads varints that fit an int on any machine. After a fault it
// returns zeros.
type reader struct {
	rest []byte
	err  error
}

func (r *reader) more() bool { return len(r.rest) > 0 }

func (r *reader) next() int {
	v, n := binary.Uvarint(r.rest)
	if n <= 0 || v > math.MaxInt32 {
		r.rest, r.err = nil, errPacking
		return 0
	}
	r.rest = r.rest[n:]
	return int(v)
}

func appendInts(b []byte, values ...int) []byte {
	for _, v := range values {
		b = binary.AppendUvarint(b, uint64(v))
	}
	return b
}

// beforeFirst is how a table holds the cell -1, the Last of a single control 0
// at the low end of its range.
const beforeFirst = math.MaxInt32

// packSets writes, for each set, its number of boxes and then each box's first
// and last cell on each axis.
func packSets(sets []Set) []byte {
	var b []byte
	for _, set := range sets {
		b = appendInts(b, len(set))
		for _, box := range set {
			for d := range box.First {
				b = appendInts(b, box.First[d], box.Last[d]&beforeFirst)
			}
		}
	}
	return b
}

func unpackSets(b []byte, controls int, memory *budget) ([]Set, error) {
	var setCount, boxCount int64
	r := reader{rest: b}
	for ; r.more(); setCount++ {
		for n := r.next(); n > 0 && r.err == nil; n-- {
			for range 2 * controls {
				r.next()
			}
			boxCount++
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	indexCount := boxCount * int64(2*controls)
	for _, bytes := range [...]int64{setCount * setCost, boxCount * boxCost, indexCount * indexCost} {
		if err := memory.spend(bytes); err != nil {
			return nil, err
		}
	}

	sets, boxes, indices := make([]Set, setCount), make([]Box, boxCount), make([]int, indexCount)
	r = reader{rest: b}
	for i := range sets {
		sets[i] = take(&boxes, r.next())
		for j := range sets[i] {
			box := Box{First: take(&indices, controls), Last: take(&indices, controls)}
			for d := range controls {
				if box.First[d], box.Last[d] = r.next(), r.next(); box.Last[d] == beforeFirst {
					box.Last[d] = -1
				}
			}
			sets[i][j] = box
		}
	}
	return sets, nil
}

// take removes the first n elements from a pool.
func take[T any](pool *[]T, n int) []T {
	taken := (*pool)[:n:n]
	*pool = (*pool)[n:]
	return taken
}

func packRules(rules []Rule) []byte {
	var b []byte
	for _, r := range rules {
		b = appendInts(b, int(r.Kind), r.Level, r.Set, r.Recovery)
	}
	return b
}

func unpackRules(b []byte, memory *budget) ([]Rule, error) {
	r := reader{rest: b}
	next := func() Rule {
		// Too large a kind must stay too large, for validation to see.
		return Rule{Kind: Kind(min(r.next(), math.MaxUint8)), Level: r.next(), Set: r.next(), Recovery: r.next()}
	}
	var count int64
	for ; r.more(); count++ {
		next()
	}
	if r.err != nil {
		return nil, r.err
	}
	if err := memory.spend(count * ruleCost); err != nil {
		return nil, err
	}
	rules := make([]Rule, count)
	r = reader{rest: b}
	for i := range rules {
		rules[i] = next()
	}
	return rules, nil
}

// packHolds writes the Hold of each rule.
func packHolds(rules []Rule) []byte {
	var b []byte
	for _, r := range rules {
		b = appendInts(b, r.Hold)
	}
	return b
}

func unpackHolds(b []byte, rules []Rule) error {
	if len(b) == 0 {
		return nil
	}
	r := reader{rest: b}
	for i := range rules {
		rules[i].Hold = r.next()
	}
	if r.more() {
		return errors.New("there are more holds than rules")
	}
	return r.err
}

// packCells writes runs as pairs of a code and a length. With n states, a code
// d below n repeats, for each cell of the run, the rule of the cell one step
// back along axis d; any other code is the rule code-n. Neighbouring rows are
// much alike, so this is several times shorter than runs of one rule alone.
func packCells(cells []uint32, states []Axis) []byte {
	var b []byte
	back := strides(states)
	for i := 0; i < len(cells); {
		code, length := len(states)+int(cells[i]), 1+matching(cells[i+1:], cells[i:])
		for d, step := range back[:len(states)] {
			// Only a run that takes in the next cell too is longer.
			if end := i + length; end < len(cells) && i >= step && cells[end] == cells[end-step] {
				if n := matching(cells[i:], cells[i-step:]); n > length {
					code, length = d, n
				}
			}
		}
		if cap(b)-len(b) < 2*binary.MaxVarintLen32 {
			b = slices.Grow(b, max(len(b), 64)) // append's smaller steps leave more garbage
		}
		b = appendInts(b, code, length)
		i += length
	}
	return b
}

// matching counts the cells, from the first on, that are as in an earlier part
// of the same table.
func matching(cells, earlier []uint32) (n int) {
	earlier = earlier[:len(cells)]
	for n < len(cells) && cells[n] == earlier[n] {
		n++
	}
	return n
}

func unpackCells(b []byte, states []Axis, memory *budget) ([]uint32, error) {
	back, total := strides(states), int(cellCount(states))
	r, filled := reader{rest: b}, 0
	for r.more() {
		code, length := r.next(), r.next()
		switch {
		case r.err != nil:
			return nil, r.err
		case length == 0 || length > total-filled:
			return nil, errors.New("a run is empty or passes the end of the grid")
		case code < len(states) && filled < back[code]:
			return nil, errors.New("a run repeats cells before the first")
		}
		filled += length
	}
	if filled < total {
		return nil, errors.New("the runs end before the grid does")
	}
	if err := memory.spend(int64(total) * cellCost); err != nil {
		return nil, err
	}

	cells := make([]uint32, total)
	for r, filled = (reader{rest: b}), 0; r.more(); {
		code, length := r.next(), r.next()
		run := cells[filled:][:length]
		if code >= len(states) {
			for k := range run {
				run[k] = uint32(code - len(states))
			}
		} else {
			// A run may repeat its own start, so each copy takes only what is there.
			for done := 0; done < len(run); {
				done += copy(run[done:], cells[filled-back[code]:filled+done])
			}
		}
		filled += length
	}
	return cells, nil
}

// strides returns how far apart neighbours along each axis are in the table.
func strides(states []Axis) (stride [MaxSlots + MaxStates]int) {
	n := 1
	for d := len(states) - 1; d >= 0; d-- {
		stride[d] = n
		n *= states[d].Cells
	}
	return stride
}
