package inequality

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A sideSet numbers the distinct rounded sides of an axis, and has their spreads.
type sideSet struct {
	numbers map[[2]uint64]int32
	spreads []*spread
	pieces  int
}

// number returns the number of a side, once it is confined and rounded.
func (set *sideSet) number(a *axis, s problem.Interval) int32 {
	s = a.round(a.confine(s))
	key := [2]uint64{math.Float64bits(s.Lo), math.Float64bits(s.Hi)}
	k, ok := set.numbers[key]
	if !ok {
		if set.numbers == nil {
			set.numbers = map[[2]uint64]int32{}
		}
		k = int32(len(set.spreads))
		set.numbers[key], set.spreads = k, append(set.spreads, a.spread(s))
		set.pieces += set.spreads[k].size()
	}
	return k
}

// A boxList holds the rounded boxes of some pairs. A pair's bound is its base plus
// the greatest of its boxes' bounds, or under an envelope their weighted sum.
type boxList struct {
	bases   []float64   // by pair
	owners  []int32     // by box, its pair
	weights []float64   // by box; empty without an envelope
	sides   [][]int32   // by state and box, into spreads
	spreads [][]*spread // by state
	order   []int32     // of the boxes
	spare   []int32
}

// fillList lists the boxes of as many of some pairs in hand as memory allows.
func (c *checker) fillList(pairs []int32, split bool) (taken int, err error) {
	if c.pieces() > batchPieces/2 {
		for d := range c.columns {
			c.columns[d].sides = sideSet{}
			c.columns[d].forgetRounding()
		}
	}
	l := &c.list
	if l.sides == nil {
		l.sides, l.spreads = make([][]int32, len(c.axes)), make([][]*spread, len(c.axes))
	}
	l.bases, l.owners, l.weights = resize(l.bases, len(pairs))[:0], resize(l.owners, len(pairs))[:0], l.weights[:0]
	for d := range l.sides {
		l.sides[d] = resize(l.sides[d], len(pairs))[:0]
	}
	for ; taken < len(pairs) && len(l.owners) < batchBoxes && c.pieces() <= batchPieces; taken++ {
		i := pairs[taken]
		l.bases = append(l.bases, c.riskOnTheWay(c.inHand[i]))
		switch {
		case c.model.Envelope != nil:
			err = c.addLayers(i)
		case split && len(c.smallerBoxes(i)) > 0:
			err = c.addSmallerBoxes(i)
		default:
			err = c.addWholeBox(i)
		}
		if err != nil {
			return 0, err
		}
		for len(l.owners) < len(l.sides[0]) {
			l.owners = append(l.owners, int32(taken))
		}
	}
	for d := range c.columns {
		l.spreads[d] = c.columns[d].sides.spreads
	}
	l.group()
	return taken, nil
}

func (c *checker) pieces() (sum int) {
	for d := range c.columns {
		sum += c.columns[d].sides.pieces
	}
	return sum
}

func (c *checker) addWholeBox(i int32) error {
	for d := range c.columns {
		col := &c.columns[d]
		rounded := &col.rounded[col.entries[i]]
		if *rounded < 0 {
			if err := c.checkSide(d, i, c.side(d, i)); err != nil {
				return err
			}
			*rounded = col.sides.number(&c.axes[d], c.side(d, i))
		}
		c.list.sides[d] = append(c.list.sides[d], *rounded)
	}
	return nil
}

// addSmallerBoxes adds what smallerBoxes has just returned.
func (c *checker) addSmallerBoxes(i int32) error {
	l := &c.list
	first := len(l.sides[0])
	for box := range slices.Chunk(c.parts, len(c.axes)) {
		for d, side := range box {
			if err := c.checkSide(d, i, problem.Interval(side)); err != nil {
				return err
			}
			l.sides[d] = append(l.sides[d], c.columns[d].sides.number(&c.axes[d], problem.Interval(side)))
		}
		l.dropRepeat(first)
	}
	return nil
}

// addLayers adds a pair's box widened by each radius of the envelope. The boxes
// are nested, so the largest value in them rises with the radius, and the
// expectation is greatest when the radius is as large as the tails allow: that of
// box k with the chance Tails[k-1] - Tails[k], and beyond the last box with the rest.
func (c *checker) addLayers(i int32) error {
	l, e := &c.list, c.model.Envelope
	c.scales = resize(c.scales, len(c.axes))
	for d := range c.axes {
		if err := c.checkSide(d, i, c.side(d, i)); err != nil {
			return err
		}
		e.Scales.Fill(d, c.number(c.inHand[i]), c.scales[d:d+1])
	}
	first, tail := len(l.sides[0]), 1.0
	for k, radius := range e.Radii {
		for d, scale := range c.scales {
			s := c.side(d, i)
			if reach := radius * scale; reach != 0 {
				s = problem.Interval{Lo: down(s.Lo - up(reach)), Hi: up(s.Hi + up(reach))}
			}
			if err := c.checkSide(d, i, s); err != nil {
				return err
			}
			l.sides[d] = append(l.sides[d], c.columns[d].sides.number(&c.axes[d], s))
		}
		if !l.dropRepeat(max(first, len(l.sides[0])-2)) {
			l.weights = append(l.weights, 0)
		}
		l.weights[len(l.weights)-1] += tail - e.Tails[k]
		tail = e.Tails[k]
	}
	l.bases[len(l.bases)-1] += tail
	return nil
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

// group orders the boxes so that those with the same sides on the leading axes
// are together, and share the nest's partial results. It is a counting sort on
// each axis, from the last.
func (l *boxList) group() {
	l.order, l.spare = resize(l.order, len(l.owners)), resize(l.spare, len(l.owners))
	for box := range l.order {
		l.order[box] = int32(box)
	}
	for d, sides := range slices.Backward(l.sides[:len(l.sides)-1]) {
		next := make([]int32, len(l.spreads[d])+1)
		for _, k := range sides {
			next[k+1]++
		}
		for k := range l.spreads[d] {
			next[k+1] += next[k]
		}
		for _, box := range l.order {
			l.spare[next[sides[box]]] = box
			next[sides[box]]++
		}
		l.order, l.spare = l.spare, l.order
	}
}

// bounds returns each pair's bound, in the storage of out.
func (l *boxList) bounds(ctx context.Context, n *nest, out []float64) ([]float64, error) {
	out = resize(out, len(l.bases))
	clear(out)
	for k, box := range l.order {
		if k%1024 == 0 && ctx.Err() != nil {
			return out, ctx.Err()
		}
		for d, sides := range l.sides {
			n.set(d, l.spreads[d][sides[box]])
		}
		if bound := &out[l.owners[box]]; len(l.weights) > 0 {
			*bound += l.weights[box] * n.bound()
		} else {
			*bound = max(*bound, n.bound())
		}
	}
	for k, base := range l.bases {
		out[k] += base
	}
	return out, nil
}
