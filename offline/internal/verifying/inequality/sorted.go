package inequality

import (
	"cmp"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// maxLandings is the most cells that the sorting rule takes on.
const maxLandings = 1 << 20

// A landing is a place, with bounds on the chance of landing in it that hold
// for every point of a box.
type landing struct {
	cell         int
	lower, upper float64
}

// sortedBound bounds E[b(m + w)] over a confined box by the worst distribution
// within the landings' bounds. It beats the nested bound where b has a narrow
// peak or valley.
//
// With the cells in descending order of b, the expectation is the sum of each
// drop in b times the chance of the cells before that drop. That chance is at
// most the sum of their upper bounds, and at most 1 less the others' lower bounds.
func sortedBound(axes []axis, values []float64, box problem.Box) float64 {
	cells := []landing{{lower: 1, upper: 1}}
	unsafe := 0.0 // bounds the chance of landing in none of the cells
	for d := range axes {
		reached, out := axes[d].landings(box[d])
		if len(reached) == 0 || len(reached) > maxLandings/len(cells) {
			return 1
		}
		unsafe += (1 - unsafe) * min(out, 1)
		product := make([]landing, 0, len(cells)*len(reached))
		for _, c := range cells {
			for _, k := range reached {
				product = append(product, landing{c.cell*axes[d].places() + k.cell, c.lower * k.lower, c.upper * k.upper})
			}
		}
		cells = product
	}
	slices.SortFunc(cells, func(x, y landing) int { return cmp.Compare(values[y.cell], values[x.cell]) })

	rest := make([]float64, len(cells)+1) // the lower bounds from each cell on
	for j, c := range slices.Backward(cells) {
		rest[j] = down(rest[j+1] + c.lower)
	}
	sum, before, level := 0.0, unsafe, 1.0
	for j, c := range cells {
		sum = up(sum + (level-values[c.cell])*min(before, 1-rest[j]))
		before, level = up(before+c.upper), values[c.cell]
	}
	return sum + level
}

// landings returns the places that a confined side can reach, and a bound on the
// chance of reaching none of them. A cell of a periodic axis appears once for each
// turn, and the cell at a stop once more for all beyond it.
func (a *axis) landings(s problem.Interval) (cells []landing, unsafe float64) {
	first, last, ok := a.window(s)
	for k := first; k <= last; k++ {
		c := landing{cell: a.place(k), upper: 1}
		switch {
		case c.cell < 0 && a.law.none():
			unsafe = 1
		case c.cell < 0:
			unsafe = max(a.leaves(s.Lo), a.leaves(s.Hi))
		case a.law.none() && first == last:
			c.lower = 1
		case !a.law.none() && !a.Periodic && k < 0:
			c.upper = a.law.above(down(s.Lo - a.Min))
		case !a.law.none() && !a.Periodic && k == a.Cells:
			c.upper = a.law.above(down(a.Max - s.Hi))
		case !a.law.none() && ok:
			c.lower, c.upper = a.chance(s, k)
		}
		if c.cell >= 0 {
			cells = append(cells, c)
		}
	}
	return cells, unsafe + a.lost
}

// chance bounds the chance of landing in cell k from a point of the side. The
// noise is symmetric and unimodal, so that chance falls with the distance from
// the cell's middle.
func (a *axis) chance(s problem.Interval, k int) (lower, upper float64) {
	outerLo, innerLo := a.edge(k)
	innerHi, outerHi := a.edge(k + 1)
	atLo, _ := a.law.mass(up(innerLo-s.Lo), down(innerHi-s.Lo))
	atHi, _ := a.law.mass(up(innerLo-s.Hi), down(innerHi-s.Hi))
	// The cell is placed by where it starts, seen from the point: far from 0, its
	// middle would round by too much.
	length := up(outerHi - outerLo)
	start := min(max(-length/2, down(outerLo-s.Hi)), up(outerLo-s.Lo))
	_, upper = a.law.mass(start, up(start+length))
	return min(atLo, atHi), upper
}

// leaves bounds the chance of passing an unsafe end from m. Over a side it is
// greatest at an end.
func (a *axis) leaves(m float64) (chance float64) {
	if a.Low == artifact.Unsafe {
		chance += a.law.above(down(m - a.Min))
	}
	if a.High == artifact.Unsafe {
		chance += a.law.above(down(a.Max - m))
	}
	return chance
}
