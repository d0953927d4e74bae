package logs

import (
	"math"
	mathbits "math/bits"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// A measurement that is logged twice is one piece of evidence, and the error
// bound would shrink as if it were two. Yet a coarse sensor gives equal rows by
// chance, and those are evidence. So a stretch of rows counts as a copy when it
// equals an earlier one in more detail than chance can explain.

// chanceBits is how unlikely, as a power of 1/2, a false match anywhere in the
// logs would be if the states' increments were independent. A smooth motion's
// are far from that, hence the wide margin.
const chanceBits = 40

// bits returns the same for equal numbers, and for any two NaNs.
func bits(x float64) uint64 {
	switch {
	case x == 0:
		return 0
	case math.IsNaN(x):
		return 1
	}
	return math.Float64bits(x)
}

// mix folds a word into a hash. It has no seed, so that the same logs give the
// same transitions.
func mix(hash, word uint64) uint64 {
	hi, lo := mathbits.Mul64(hash^word^0x9e3779b97f4a7c15, 0xd6e8feb86659fd93)
	return hi ^ lo
}

func hashRow(columns [][]float64, row int, hash uint64) uint64 {
	for _, c := range columns {
		hash = mix(hash, bits(c[row]))
	}
	return hash
}

// markCopies sets the copies of each extract. It goes by the states alone: a copy
// may have other stamps, and the noise that must not count twice is in the states.
func markCopies(logs []*extract) {
	total := 0
	for _, t := range logs {
		total += len(t.lines)
	}
	rows, moves := make([]uint64, 0, total), make([]uint64, 0, total)
	for _, t := range logs {
		last := slices.Repeat([]float64{math.NaN()}, len(t.states))
		for row := range t.lines {
			rows = append(rows, hashRow(t.next, row, hashRow(t.states, row, 0)))
			moves = append(moves, t.hashMove(row, last))
		}
	}
	copied := findCopies(rows, surprise(moves))
	for _, t := range logs {
		if own := copied[:len(t.lines)]; slices.Contains(own, copyInside) {
			t.copies = make([]int32, len(own))
			n := int32(0)
			for row, c := range own {
				// The step into the first row of a copy is new; a transition in that row is not.
				if c == copyInside || c == copyStart && t.next != nil {
					n++
				}
				t.copies[row] = n
			}
		}
		copied = copied[len(t.lines):]
	}
}

// hashMove hashes how the states moved in a row, and updates their last values.
// It returns 0 if none did.
func (t *extract) hashMove(row int, last []float64) (hash uint64) {
	for d, c := range t.states {
		move := c[row] - last[d]
		if t.next != nil {
			move = t.next[d][row] - c[row]
		} else if table.Present(c[row]) {
			last[d] = c[row]
		}
		if move != 0 && table.Present(move) {
			// Rounding hides the last bits, in which equal moves of a sensor differ.
			hash = mix(hash+uint64(d), (bits(move)+1<<19)>>20)
		}
	}
	return hash
}

// surprise returns -log2 of the frequency of each move, rounded down. It is 0
// for standing still, a steady ramp and a flicker, which come in long spells.
func surprise(moves []uint64) []uint8 {
	counts := make([]uint32, 2*len(moves)+1)
	for _, move := range moves {
		counts[move%uint64(len(counts))]++
	}
	surprises := make([]uint8, len(moves))
	for i, move := range moves {
		if move != 0 && !slices.Contains(moves[max(0, i-2):i], move) {
			surprises[i] = uint8(mathbits.Len(uint(len(moves))/uint(counts[move%uint64(len(counts))])) - 1)
		}
	}
	return surprises
}

// A role is the place of a row in a copy, if it has one.
type role uint8

const (
	copyStart role = 1 + iota
	copyInside
)

// A sieve tells which of some hashes may occur twice. It fits in a processor's
// cache, and spares most of them a look-up in a map that does not.
type sieve []struct{ once, twice uint32 }

func newSieve(hashes []uint64) sieve {
	s := make(sieve, len(hashes)/2+1)
	for _, hash := range hashes {
		word, bit := s.place(hash)
		s[word].twice |= s[word].once & bit
		s[word].once |= bit
	}
	return s
}

func (s sieve) place(hash uint64) (word uint64, bit uint32) {
	hash = mix(0, hash)
	word, _ = mathbits.Mul64(hash, uint64(len(s)))
	return word, 1 << (hash % 32)
}

func (s sieve) mayRepeat(hash uint64) bool {
	word, bit := s.place(hash)
	return s[word].twice&bit != 0
}

// findCopies returns the role of each row. It looks for the window from each row
// among the earlier ones.
func findCopies(rows []uint64, surprises []uint8) []role {
	hashes, ends := windows(rows, surprises)
	roles, sieve := make([]role, len(rows)), newSieve(hashes)
	seen, done := map[uint64]int32{}, 0
	for start, hash := range hashes {
		if !sieve.mayRepeat(hash) {
			continue
		}
		if earlier, ok := seen[hash]; !ok {
			seen[hash] = int32(start)
		} else if end := int(ends[start]); end > done {
			// A window that reaches past the last copy goes on from it.
			shift, stop := start-int(earlier), max(start, done)
			for stop < len(rows) && rows[stop] == rows[stop-shift] {
				stop++
			}
			if stop >= end {
				for row := max(start+1, done); row < stop; row++ {
					roles[row] = copyInside
				}
				roles[start], done = max(roles[start], copyStart), stop
			}
		}
	}
	return roles
}

// windows returns the hash and the end of the shortest stretch from each row that
// is surprising enough. The last rows have none.
func windows(rows []uint64, surprises []uint8) (hashes []uint64, ends []int32) {
	const base = 0x9e3779b97f4a7c15
	need := chanceBits + 2*mathbits.Len(uint(len(rows)))
	hashes, ends = make([]uint64, 0, len(rows)), make([]int32, 0, len(rows))

	// The window is rows[start:end]. Its hash is the sum of rows[i] * base^(end-1-i),
	// and have is the surprise of the moves within it.
	var hash uint64
	end, have := 0, 0
	for start := range rows {
		for ; end < len(rows) && (have < need || end <= start); end++ {
			if hash = hash*base + rows[end]; end > start {
				have += int(surprises[end])
			}
		}
		if have < need {
			break
		}
		hashes, ends = append(hashes, hash), append(ends, int32(end))
		hash -= rows[start] * power(base, end-1-start)
		if start+1 < end {
			have -= int(surprises[start+1])
		}
	}
	return hashes, ends
}

// power returns x^n modulo 2^64.
func power(x uint64, n int) uint64 {
	p := uint64(1)
	for ; n > 0; n, x = n/2, x*x {
		if n%2 == 1 {
			p *= x
		}
	}
	return p
}

// copied reports whether any of the way from one row to a later one is a copy.
// In a table of transitions, a row is the way from the row before.
func (t *extract) copied(from, to int) bool {
	if t.copies == nil {
		return false
	}
	if from < 0 {
		return t.copies[to] > 0
	}
	return t.copies[to] > t.copies[from]
}

// equalSteps returns the steps that equal an earlier one, as in a shuffled copy
// of a table. It returns none where the states are logged so coarsely that
// steps can be equal by chance, which shows in different steps that end alike.
func equalSteps(t *Transitions) (equal []int) {
	ends := make([]uint64, t.Len())
	for i := range ends {
		ends[i] = hashRow(t.Next, i, 0)
	}
	sieve, lone := newSieve(ends), 0
	first := map[uint64]uint64{} // the first step to reach each end that may repeat
	var others map[uint64]bool   // the later ones
	for i, end := range ends {
		if !sieve.mayRepeat(end) {
			lone++
			continue
		}
		step := hashRow(t.Inputs, i, end)
		switch known, ok := first[end]; {
		case !ok:
			first[end] = step
		case known == step || others[step]:
			equal = append(equal, i)
		case len(others) > t.Len()/100:
			return nil
		case others == nil:
			others = map[uint64]bool{step: true}
		default:
			others[step] = true
		}
	}
	if len(others) > (lone+len(first))/100 {
		return nil
	}
	return equal
}
