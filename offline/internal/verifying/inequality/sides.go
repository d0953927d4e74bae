package inequality

import (
	"math"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A side that ends at most a hair beyond a multiple of the axis's step is rounded
// to that multiple. Every rounded side stands for one that is wider by outward
// steps. What is left between the two covers the arithmetic on a position of up
// to farSteps, which is off by less than 2^-22 steps.
const (
	hair, outward = 4.5e-6, 5e-6
	farSteps      = 1 << 26
)

// A roundedSide is in steps from the axis's lower end. Without noise only the
// cells that a side touches matter, and it is the first and the last of those.
type roundedSide struct{ lo, hi int32 }

// round returns a side that holds the given one, and that nearby sides share. It
// reports false for a side that is too far out.
func (a *axis) round(s problem.Interval) (_ roundedSide, ok bool) {
	inside := a.Min <= s.Lo && s.Hi < a.Max
	if !inside {
		s = a.confine(s)
	}
	if a.law.none() {
		if inside && a.Values == nil && !a.Periodic { // the usual case of the next line
			return roundedSide{int32(max(a.floor(s.Lo, -a.pad), 0)), int32(min(a.floor(s.Hi, a.pad), a.Cells-1))}, true
		}
		return roundedSide{int32(a.lowest(s.Lo)), int32(a.highest(s.Hi))}, true
	}
	lo, hi := math.Floor((s.Lo-a.Min)/a.step+hair), math.Ceil((s.Hi-a.Min)/a.step-hair)
	return roundedSide{int32(lo), int32(hi)}, -farSteps < lo && hi < farSteps
}

// unround returns what a rounded side with noise stands for.
func (a *axis) unround(s roundedSide) problem.Interval {
	return problem.Interval{Lo: down(a.Min + (float64(s.lo)-outward)*a.step), Hi: up(a.Min + (float64(s.hi)+outward)*a.step)}
}

// endless returns the axis's cells and noise on a line that starts at 0 and has
// no ends. There, sides that lie whole cells apart have the same weights. They
// serve on the axis too: its ends are edges like the others, but for being exact.
// It returns nil if the noise is so wide that the ends save much work.
func (a *axis) endless() *axis {
	if a.law.none() || a.reach > 2*(a.Max-a.Min) && !a.Periodic || 2*a.reach > maxWindow*a.width {
		return nil
	}
	line := *a
	line.Min, line.Max, line.Periodic = 0, a.width, true
	return &line
}

// A sideSet numbers the rounded sides of an axis, and has their spreads. Equal
// sides seldom get two numbers, and then only share less work.
type sideSet struct {
	*axis
	line    *axis // see endless
	spreads []spread
	sides   []roundedSide      // by number
	recent  [recentSides]int32 // by hash, the number that may be a side's
	shapes  map[roundedSide]spread
	size    int // of the weights that were made, in numbers
}

const recentSides = 1 << 14

func newSideSet(a *axis) *sideSet {
	return &sideSet{axis: a, line: a.endless(), shapes: map[roundedSide]spread{}}
}

// number returns the number of a side once it is rounded.
func (set *sideSet) number(s problem.Interval) int32 {
	side, ok := set.round(s)
	if !ok {
		own := set.spread(set.confine(s))
		set.size += own.size()
		return set.add(roundedSide{1, 0}, own) // which no side rounds to
	}
	k := &set.recent[(uint32(side.lo)+uint32(side.hi-side.lo)*0x9e3779b1>>16)%recentSides]
	if int(*k) >= len(set.sides) || set.sides[*k] != side {
		*k = set.add(side, set.spreadOf(side))
	}
	return *k
}

func (set *sideSet) add(side roundedSide, s spread) int32 {
	set.sides, set.spreads = append(set.sides, side), append(set.spreads, s)
	return int32(len(set.sides) - 1)
}

// spreadOf returns the spread of a rounded side. Where it can, it moves the side
// by whole cells to the first cell, and the spread found there back again.
func (set *sideSet) spreadOf(side roundedSide) spread {
	var cells, steps int32
	switch {
	case set.law.none():
		cells, steps = side.lo, side.lo
	case set.line != nil:
		cells = int32(math.Floor(float64(side.lo) / float64(set.steps)))
		steps = cells * int32(set.steps)
	}
	moved := roundedSide{side.lo - steps, side.hi - steps}
	s, ok := set.shapes[moved]
	if !ok {
		switch {
		case set.law.none():
			s = set.weigh([]piece{{1, 0, int(moved.hi)}})
		case set.line != nil:
			s = set.line.spread(set.line.unround(moved))
		default:
			s = set.spread(set.unround(moved))
		}
		set.shapes[moved] = s
		set.size += s.size()
	}
	return spread{s.first + int(cells), s.weights}
}

// forgetNumbers starts the numbers anew. Spreads that were handed out stay valid.
func (set *sideSet) forgetNumbers() {
	set.sides, set.spreads = set.sides[:0], make([]spread, 0, len(set.spreads))
}

func (set *sideSet) forgetWeights() {
	clear(set.shapes)
	set.size = 0
}
