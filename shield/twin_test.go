package shield_test

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/shield"
)

// A twin is the slow, plain reading of what a shield does. It works on the
// artifact, tries every control cell, and measures distance with thousands of bits.
type twin struct {
	*artifact.Artifact
	exact bool // rounding excuses nothing
}

// A cellSet holds control cells, by their positions on each axis.
type cellSet map[[artifact.MaxControls]int]bool

// Positions that are no cell: the single control 0, and what a full recovery
// leaves at each end of a range.
const (
	atZero = -1 - iota
	atLowEnd
	atHighEnd
)

// A setName is a set of the artifact, or allControls, and whether a full recovery narrows it.
type setName struct {
	index    int
	narrowed bool
}

const allControls = -1

func (w twin) boxes(set setName) artifact.Set {
	if set.index != allControls {
		return w.Sets[set.index]
	}
	whole := artifact.Box{First: make([]int, len(w.Controls))}
	for _, c := range w.Controls {
		whole.Last = append(whole.Last, c.Cells-1)
	}
	return artifact.Set{whole}
}

// positions lists what the side of a box holds.
func (w twin) positions(d, first, last int, narrowed bool) (positions []int) {
	c := w.Controls[d]
	lo, _ := c.Bounds(first)
	_, hi := c.Bounds(last)
	if narrowed && first <= last && c.Values == nil && !c.Periodic && (first == 0) != (last == c.Cells-1) {
		if first == 0 {
			return []int{atLowEnd}
		}
		return []int{atHighEnd}
	}
	for k := first; k <= last; k++ {
		positions = append(positions, k)
	}
	if w.ZeroEdges()[d] >= 0 && lo <= 0 && 0 <= hi {
		positions = append(positions, atZero)
	}
	return positions
}

func (w twin) bounds(d, position int) (lo, hi float64) {
	c := w.Controls[d]
	switch first, last := c.Bounds(0); position {
	case atZero:
		return 0, 0
	case atLowEnd:
		return c.Strongest(first, last)
	case atHighEnd:
		return c.Strongest(c.Bounds(c.Cells - 1))
	}
	return c.Bounds(position)
}

func (w twin) cells(set setName) cellSet {
	cells := cellSet{}
	for _, box := range w.boxes(set) {
		var sides [artifact.MaxControls][]int
		for d := range w.Controls {
			sides[d] = w.positions(d, box.First[d], box.Last[d], set.narrowed)
		}
		var walk func(d int, cell [artifact.MaxControls]int)
		walk = func(d int, cell [artifact.MaxControls]int) {
			if d == len(w.Controls) {
				cells[cell] = true
				return
			}
			for _, cell[d] = range sides[d] {
				walk(d+1, cell)
			}
		}
		walk(0, [artifact.MaxControls]int{})
	}
	return cells
}

func unusable(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// wrapped rounds as the runtime does; TestWrapIsAccurate holds that to the truth.
func wrapped(a artifact.Axis, x float64) float64 {
	if !a.Periodic || a.Min <= x && x <= a.Max {
		return x
	}
	turn := a.Max - a.Min
	x = (a.Min - math.Mod(a.Min, turn)) + math.Mod(x+0, turn)
	for x < a.Min {
		x += turn
	}
	for x > a.Max {
		x -= turn
	}
	return max(x, a.Min)
}

// lookUp returns a state's rule, the set in force and the status of a permitted
// proposal.
func (w twin) lookUp(state []float64) (rule artifact.Rule, set setName, status shield.Status) {
	if slices.ContainsFunc(state, unusable) {
		return rule, set, shield.Invalid
	}
	cell, beyond := 0, map[artifact.End]bool{}
	for d, a := range w.States {
		x, lo, hi := wrapped(a, state[d]), a.Min, a.Max
		if n := len(a.Values); n > 1 {
			lo, hi = lo-float64((a.Values[1]-lo)/2), hi+float64((hi-a.Values[n-2])/2)
		}
		beyond[a.Low] = beyond[a.Low] || x < lo
		beyond[a.High] = beyond[a.High] || x > hi
		cell = cell*a.Cells + a.Locate(min(max(x, a.Min), a.Max))
	}
	switch rule = w.Rules[w.Cells[cell]]; {
	case beyond[artifact.Unsafe]:
		return rule, setName{rule.Recovery, w.FullRecovery}, shield.Outside
	case rule.Kind == artifact.Avoided:
		return rule, setName{rule.Set, w.FullRecovery}, shield.Outside
	case rule.Kind == artifact.Goal || beyond[artifact.Exit]:
		return rule, setName{index: allControls}, shield.Released
	case rule.Kind == artifact.Uncertified:
		return rule, setName{rule.Set, w.FullRecovery}, shield.Recovering
	}
	return rule, setName{index: rule.Set}, shield.Passed
}

func (w twin) holds(cells cellSet, u []float64) bool {
	for cell := range cells {
		inside := true
		for d := range w.Controls {
			lo, hi := w.bounds(d, cell[d])
			inside = inside && lo <= u[d] && u[d] <= hi
		}
		if inside {
			return true
		}
	}
	return false
}

func wide(x float64) *big.Float { return new(big.Float).SetPrec(2200).SetFloat64(x) }

// gap returns the distance between two numbers on an axis.
func gap(a artifact.Axis, x, y float64) *big.Float {
	direct := wide(x)
	direct.Abs(direct.Sub(direct, wide(y)))
	if around := wide(a.Max); a.Periodic && around.Sub(around.Sub(around, wide(a.Min)), direct).Cmp(direct) < 0 {
		return around
	}
	return direct
}

// cost returns one control's term of the squared distance.
func cost(c artifact.Control, x, y float64) *big.Float {
	if c.Min == c.Max {
		return wide(0)
	}
	term := gap(c.Axis, x, y)
	term.Mul(term, wide(1/(c.Max-c.Min)))
	return term.Mul(term.Mul(term, term), wide(c.Weight))
}

// nearest returns the control in the cells that is nearest the target.
func (w twin) nearest(cells cellSet, target []float64) (best []float64) {
	type candidate struct {
		u    float64
		cost *big.Float
	}
	along := map[[2]int]candidate{} // the nearest point of each position on each axis
	for cell := range cells {
		for d, c := range w.Controls {
			if along[[2]int{d, cell[d]}].cost != nil {
				continue
			}
			u, hi := w.bounds(d, cell[d])
			if u <= target[d] && target[d] <= hi {
				u = target[d]
			} else if gap(c.Axis, hi, target[d]).Cmp(gap(c.Axis, u, target[d])) < 0 {
				u = hi
			}
			along[[2]int{d, cell[d]}] = candidate{u, cost(c, u, target[d])}
		}
	}
	var least *big.Float
	for cell := range cells {
		u, sum := make([]float64, len(target)), wide(0)
		for d := range u {
			u[d] = along[[2]int{d, cell[d]}].u
			sum.Add(sum, along[[2]int{d, cell[d]}].cost)
		}
		if best == nil || sum.Cmp(least) < 0 || sum.Cmp(least) == 0 && slices.Compare(u, best) < 0 {
			best, least = u, sum
		}
	}
	return best
}

// asNear reports whether out is as near the target as best, but for rounding on
// the axes where they differ. So a huge proposal on one axis excuses no error on
// another.
func (w twin) asNear(out, best, target []float64) bool {
	excess := wide(0)
	for d, c := range w.Controls {
		if out[d] == best[d] {
			continue
		}
		if w.exact && !atSeam(c.Axis, out[d], best[d]) {
			return false
		}
		excess.Add(excess, cost(c, out[d], target[d]))
		excess.Sub(excess, cost(c, best[d], target[d]))
		rounding := gap(c.Axis, out[d], target[d])
		rounding.Add(rounding, gap(c.Axis, best[d], target[d]))
		excess.Sub(excess, rounding.Mul(rounding, wide(1e-14*c.Weight/(c.Max-c.Min))))
	}
	return excess.Sign() <= 0
}

// atSeam reports whether x and y are the two names of a periodic axis's seam.
func atSeam(a artifact.Axis, x, y float64) bool {
	return a.Periodic && min(x, y) == a.Min && max(x, y) == a.Max
}

// judge returns what is wrong with an answer, given the controls in force and
// the status of a permitted proposal.
func (w twin) judge(cells cellSet, want shield.Status, proposed, out []float64, got shield.Status) error {
	target := make([]float64, len(proposed))
	for d, c := range w.Controls {
		if target[d] = c.Fallback; want != shield.Invalid && !unusable(proposed[d]) {
			target[d] = wrapped(c.Axis, proposed[d])
		}
	}
	untouched := want == shield.Invalid || w.holds(cells, target)
	if want == shield.Passed && slices.ContainsFunc(proposed, unusable) {
		want = shield.Replaced
	} else if want == shield.Passed && !untouched {
		want = shield.Projected
	}
	switch {
	case got != want:
		return fmt.Errorf("the status is %v, not %v", got, want)
	case untouched && !sameBits(out, target):
		return fmt.Errorf("the output is %v, not %v", out, target)
	case untouched:
		return nil
	case !w.holds(cells, out):
		return fmt.Errorf("the output %v is not permitted", out)
	}
	if best := w.nearest(cells, target); !w.asNear(out, best, target) {
		return fmt.Errorf("the output is %v, but %v is nearer", out, best)
	}
	return nil
}

func (w twin) judgeFilter(state, proposed, out []float64, got shield.Status) error {
	_, set, want := w.lookUp(state)
	return w.judge(w.cells(set), want, proposed, out, got)
}

// meet returns the control cells that are in all of the sets. A full recovery
// narrows only a set that stands alone.
func (w twin) meet(sets map[setName]bool) (common cellSet) {
	for set := range sets {
		set.narrowed = set.narrowed && len(sets) == 1
		cells := w.cells(set)
		if common != nil {
			maps.DeleteFunc(cells, func(cell [artifact.MaxControls]int, _ bool) bool { return !common[cell] })
		}
		common = cells
	}
	return common
}
