package inequality

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A list takes no more pairs once it has mostBoxes boxes, or once the weights of
// their sides take the memory of mostWeights numbers. The numbers of an axis's
// sides start anew when they pass mostSides, as sorting visits every one.
const (
	mostBoxes   = 1 << 18
	mostWeights = 1 << 20
	mostSides   = recentSides
)

// An adder puts the rounded boxes of some pairs on a checker's list.
type adder func(pairs []pair) error

// fillList lists the boxes of as many of some pairs as memory allows.
func (c *checker) fillList(pairs []pair, add adder) error {
	crowded, crossings := c.weightsHeld() > mostWeights/2, 0
	for d := range c.columns {
		col := &c.columns[d]
		if crowded {
			col.sides.forgetWeights()
		}
		if crowded || len(col.sides.spreads) > mostSides {
			col.sides.forgetNumbers()
			col.forgetRounding()
		}
		crossings += c.axes[d].crossings()
	}
	l := &c.list
	l.clear(len(c.axes), len(pairs))
	for some := range slices.Chunk(pairs, min(1+mostWeights/64/crossings, 512)) {
		if err := add(some); err != nil {
			return err
		}
		if len(l.owners) >= mostBoxes || c.weightsHeld() > mostWeights {
			break
		}
	}
	for d := range c.columns {
		l.spreads[d] = c.columns[d].sides.spreads
	}
	return nil
}

func (c *checker) weightsHeld() (sum int) {
	for d := range c.columns {
		sum += c.columns[d].sides.size
	}
	return sum
}

// addSide adds a side of a pair's newest box.
func (c *checker) addSide(d int, p *pair, s problem.Interval) error {
	if !(s.Lo <= s.Hi) {
		return c.noInterval(d, p, s)
	}
	c.list.sides[d] = append(c.list.sides[d], c.columns[d].sides.number(s))
	return nil
}

// addWholeBoxes adds the one box that holds each pair's image.
func (c *checker) addWholeBoxes(pairs []pair) error {
	l := &c.list
	boxes, known := len(l.owners), len(l.bases)
	for d := range c.columns {
		col := &c.columns[d]
		l.sides[d] = resize(l.sides[d], boxes+len(pairs))
		sides := l.sides[d][boxes:]
		for i := range pairs {
			e := col.entry(&pairs[i])
			if col.rounded[e] < 0 {
				s := problem.Interval{Lo: col.lo[e], Hi: col.hi[e]}
				if !(s.Lo <= s.Hi) {
					return c.noInterval(d, &pairs[i], s)
				}
				col.rounded[e] = col.sides.number(s)
			}
			sides[i] = col.rounded[e]
		}
	}
	l.owners, l.bases = resize(l.owners, boxes+len(pairs)), resize(l.bases, known+len(pairs))
	for i := range pairs {
		l.owners[boxes+i], l.bases[known+i] = int32(known+i), c.riskOnTheWay(&pairs[i])
	}
	return nil
}

// addSmallerBoxes adds each pair's several boxes, or its one.
func (c *checker) addSmallerBoxes(pairs []pair) error {
	for i := range pairs {
		p, first := &pairs[i], len(c.list.owners)
		sides := c.smallerBoxes(p)
		if len(sides) == 0 {
			if err := c.addWholeBoxes(pairs[i : i+1]); err != nil {
				return err
			}
			continue
		}
		for box := range slices.Chunk(sides, len(c.axes)) {
			for d, side := range box {
				if err := c.addSide(d, p, problem.Interval(side)); err != nil {
					return err
				}
			}
			c.list.dropRepeat(first)
		}
		c.list.endPair(c.riskOnTheWay(p))
	}
	return nil
}

// addLayers returns an adder of each pair's box widened by the radii of the
// envelope from the given one on. The boxes are nested, so the largest value in
// them rises with the radius, and the expectation is greatest when the radius is
// as large as the tails allow: that of box k with the chance Tails[k-1] - Tails[k],
// and beyond the last box with the rest. The first box that is added also takes
// the chances of those that are left out.
func (c *checker) addLayers(from int) adder {
	l, e := &c.list, c.model.Envelope
	return func(pairs []pair) error {
		var sides [artifact.MaxStates]problem.Interval
		for i := range pairs {
			p, first, tail := &pairs[i], len(l.owners), 1.0
			for d := range c.columns {
				if sides[d] = c.columns[d].side(p); !(sides[d].Lo <= sides[d].Hi) {
					return c.noInterval(d, p, sides[d])
				}
				e.Scales.Fill(d, c.number(p), c.scales[d:d+1])
			}
			for k := from; k < len(e.Radii); k++ {
				for d, s := range sides[:len(c.axes)] {
					if reach := e.Radii[k] * c.scales[d]; reach != 0 {
						s = problem.Interval{Lo: down(s.Lo - up(reach)), Hi: up(s.Hi + up(reach))}
					}
					if err := c.addSide(d, p, s); err != nil {
						return err
					}
				}
				if !l.dropRepeat(max(first, len(l.sides[0])-2)) {
					l.shares = append(l.shares, 0)
				}
				l.shares[len(l.shares)-1] += tail - e.Tails[k]
				tail = e.Tails[k]
			}
			l.endPair(c.riskOnTheWay(p) + tail)
		}
		return nil
	}
}
