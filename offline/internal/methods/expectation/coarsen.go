package expectation

import "math"

// The shared work of a full sweep may take this many multiplications.
const (
	pairCost     = 100
	minSweepCost = 3e7
)

// stepLadder returns the steps per cell to try, finest first. Each divides the
// first, so that a side can be rounded again without the image boxes.
func stepLadder(states int) []int {
	if states <= 2 {
		return []int{60, 30, 20, 12, 10, 6, 4}
	}
	return []int{20, 10, 5, 4, 2}
}

// A rounding is an axis's sides, rounded outward to fewer places.
type rounding struct {
	grain    int
	sides    []span
	renumber []uint32 // by old side; nil if nothing changed
}

// coarsen rounds the sides to the finest rung of the ladder on which a sweep
// stays within the budget, or to the last.
func (f *family) coarsen(ladder []int, budget float64) {
	roundings := make([]rounding, len(f.axes))
	last := len(f.axes) - 1
	for rung, steps := range ladder {
		for d := range last {
			roundings[d] = f.axes[d].coarser(steps)
		}
		if rung == len(ladder)-1 || f.sweepCost(roundings) <= budget {
			roundings[last] = f.axes[last].coarser(steps)
			break
		}
	}
	for d, r := range roundings {
		if a := &f.axes[d]; r.renumber != nil {
			a.grain, a.sides = r.grain, r.sides
			a.side.renumber(r.renumber, len(r.sides))
			for k, old := range a.splitSides {
				a.splitSides[k] = r.renumber[old]
			}
		}
	}
}

// sweepCost estimates the multiplications that a full sweep spends on all axes
// but the last. It supposes that every combination of sides occurs, up to one
// for each combination of cells of the inputs that those sides depend on.
func (f *family) sweepCost(roundings []rounding) float64 {
	cost, prefixes, entries, rest := 0.0, 1.0, 1.0, float64(f.grid.Cells)
	counted := make([]bool, len(f.grid.Inputs))
	for d := range f.axes[:len(f.axes)-1] {
		for _, input := range f.axes[d].depends {
			if !counted[input] {
				counted[input], entries = true, entries*float64(f.grid.Inputs[input].Cells)
			}
		}
		prefixes = min(prefixes*float64(len(roundings[d].sides)), entries)
		rest /= float64(f.axes[d].Cells)
		cost += prefixes * rest * f.axes[d].taps()
	}
	return cost
}

// coarser rounds the axis's sides outward to so many places in a cell.
//
// Where the noise is far smaller than a cell, an end rounded to a cell's edge
// would spill half its mass over it. So the places are shifted until one lies
// just out of the noise's reach of the edge; and ends that are out of reach of
// both edges, which no barrier tells apart, all go there.
func (a *axis) coarser(places int) rounding {
	if a.steps <= places {
		return rounding{sides: a.sides}
	}
	apart := a.steps / places
	r := rounding{grain: apart, renumber: make([]uint32, len(a.sides))}
	gap := 0
	if a.reach < 0.5 {
		r.grain, gap = 1, int(math.Floor(a.reach*float64(a.steps)))+1
	}
	down := func(x int) int32 {
		if inCell := x - a.steps*floorDiv(x, a.steps); 0 < gap && gap <= inCell && inCell <= a.steps-gap {
			return int32(x - inCell + gap)
		}
		return int32(gap + apart*floorDiv(x-gap, apart))
	}
	var numbers numbering
	for k, s := range a.sides {
		r.renumber[k] = numbers.of(span{down(int(s.lo)), -down(-int(s.hi))})
	}
	r.sides = numbers.sides
	return r
}
