package inequality

import (
	"context"
	"slices"
)

// A boxList holds the rounded boxes of some pairs. A pair's bound is its base plus
// the greatest of its boxes' bounds, or under an envelope their weighted sum.
type boxList struct {
	bases   []float64  // by pair
	owners  []int32    // by box, its pair
	shares  []float64  // by box; empty unless the bound is a weighted sum
	sides   [][]int32  // by state and box, into spreads
	spreads [][]spread // by state
}

// clear empties the list, and makes room for some boxes.
func (l *boxList) clear(states, boxes int) {
	l.sides, l.spreads = resize(l.sides, states), resize(l.spreads, states)
	l.bases, l.owners, l.shares = slices.Grow(l.bases[:0], boxes), slices.Grow(l.owners[:0], boxes), l.shares[:0]
	for d := range l.sides {
		l.sides[d] = slices.Grow(l.sides[d][:0], boxes)
	}
}

// endPair makes the boxes that have no owner yet those of a new pair.
func (l *boxList) endPair(base float64) {
	for len(l.owners) < len(l.sides[0]) {
		l.owners = append(l.owners, int32(len(l.bases)))
	}
	l.bases = append(l.bases, base)
}

// dropRepeat removes the newest box if it equals one of those from first on.
func (l *boxList) dropRepeat(first int) bool {
	newest := len(l.sides[0]) - 1
	for box := first; box < newest; box++ {
		if !slices.ContainsFunc(l.sides, func(sides []int32) bool { return sides[box] != sides[newest] }) {
			for d := range l.sides {
				l.sides[d] = l.sides[d][:newest]
			}
			return true
		}
	}
	return false
}

// A sorter orders the boxes of a list so that those with the same sides on the
// leading axes are together, and share the nest's partial results.
type sorter struct{ order, spare, counts []int32 }

// sort returns a copy of a list in that order, in the storage of to. It is a
// counting sort on each leading axis, from the last.
func (s *sorter) sort(l *boxList, to boxList) boxList {
	order, spare := resize(s.order, len(l.owners)), resize(s.spare, len(l.owners))
	for box := range order {
		order[box] = int32(box)
	}
	for d, sides := range slices.Backward(l.sides[:len(l.sides)-1]) {
		next := resize(s.counts, len(l.spreads[d])+1)
		clear(next)
		for _, k := range sides {
			next[k+1]++
		}
		for k := range l.spreads[d] {
			next[k+1] += next[k]
		}
		for _, box := range order {
			at := &next[sides[box]]
			spare[*at] = box
			*at++
		}
		order, spare, s.counts = spare, order, next
	}
	s.order, s.spare = order, spare

	to.clear(len(l.sides), 0)
	to.bases, to.owners = append(to.bases, l.bases...), gather(to.owners, l.owners, order)
	if len(l.shares) > 0 {
		to.shares = gather(to.shares, l.shares, order)
	}
	for d := range l.sides {
		to.sides[d], to.spreads[d] = gather(to.sides[d], l.sides[d], order), l.spreads[d]
	}
	return to
}

// bounds returns each pair's bound, in the storage of out. A base of 1 is a bound
// by itself.
func (l *boxList) bounds(ctx context.Context, n *nest, out []float64) ([]float64, error) {
	out = resize(out, len(l.bases))
	clear(out)
	last := len(l.sides) - 1
	for box, owner := range l.owners {
		if box%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for d, sides := range l.sides[:last] {
			if box == 0 || sides[box] != sides[box-1] {
				n.set(d, l.spreads[d][sides[box]])
			}
		}
		if l.bases[owner] >= 1 {
			continue
		}
		if bound := n.bound(l.spreads[last][l.sides[last][box]]); len(l.shares) > 0 {
			out[owner] += float64(l.shares[box] * bound)
		} else {
			out[owner] = max(out[owner], bound)
		}
	}
	for k, base := range l.bases {
		out[k] += base
	}
	return out, nil
}
