package region

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
)

// doomedAbove is the value above which a cell is given 1 and no more thought.
const doomedAbove = 0.999

// Where a cell leaks a little faster than beta, plain iteration creeps upward
// for millions of rounds. So a cell that keeps rising is raised by a growing
// share more than it needs. Overshooting is always sound, and costs a little
// volume. On a task of at most smallTaskPairs, it starts only after
// smallTaskRises; on a larger one it starts at once, and saves most rounds.
const (
	smallTaskPairs  = 30000
	smallTaskRises  = 2000
	largeTaskRises  = 20
	firstOvershoot  = 5e-3
	overshootGrowth = 1.2
	maxOvershoot    = 0.25
)

// A climb raises a barrier until the inequality holds in every cell: for the
// best control of a free cell, and for every kept control of a pinned one.
// The pinned cells are the certified ones, if the climb has kept pairs at all.
type climb struct {
	*solver
	*attempt
	pairs    *barrier.Pairs
	count    []uint16 // by cell: how often it rose
	overshot bool     // some value may be above the least that would do

	// The climb is given up when hopes falls to 0. It counts down as cells that
	// are initial, or all starts if none is, pass the ceiling.
	ceiling float64
	hopes   int
}

// An outcome is how a climb ended.
type outcome uint8

const (
	settled   outcome = iota
	broken            // a pinned cell passed the limit, or the climb was given up
	abandoned         // the work ran out
)

func (s *solver) newClimb(a *attempt, kept *barrier.Pairs) *climb {
	return &climb{solver: s, attempt: a, pairs: kept, count: make([]uint16, s.Grid.Cells), ceiling: 1, hopes: 1}
}

// giveUpAbove ends the climb once the hardest cell is above a ceiling.
func (c *climb) giveUpAbove(ceiling float64) {
	c.ceiling = ceiling
	if len(c.Grid.Initial) == 0 {
		first, end := c.Starts()
		c.hopes = 0
		for k, b := range c.values[first:end] {
			if b <= ceiling && !c.Grid.Goal[first+k] {
				c.hopes++
			}
		}
	}
}

// set gives a cell a higher value.
func (c *climb) set(cell int, b float64) {
	if c.values[cell] <= c.ceiling && b > c.ceiling {
		first, end := c.Starts()
		if _, initial := slices.BinarySearch(c.Grid.Initial, cell); initial || len(c.Grid.Initial) == 0 && first <= cell && cell < end {
			c.hopes--
		}
	}
	c.values[cell], c.flat = b, false
	c.count[cell] = min(c.count[cell], math.MaxUint16-1) + 1
}

// finish runs a climb without pinned cells to its end.
func (c *climb) finish(ctx context.Context, cells []int32) error {
	result, err := c.run(ctx, cells, c.deadline)
	c.givenUp = result != settled
	return err
}

func (c *climb) pinned(cell int) bool { return c.pairs != nil && c.certified(cell) }

// run climbs until the solver has spent the given work. The inequality must
// hold already in all but the listed cells; run reuses the list's memory.
//
// Pinned cells mostly follow their policy alone, which stays below the answer
// and costs one bound a cell. Only when that has settled are their other kept
// controls looked at.
func (c *climb) run(ctx context.Context, cells []int32, until int64) (outcome, error) {
	var changed, unchecked []int32
	inUnchecked := map[int32]bool{}
	thorough := c.pairs != nil
	for len(cells) > 0 {
		if c.spent() > until {
			return abandoned, nil
		}
		changed = changed[:0]
		for slab := range slices.Chunk(cells, len(c.bounds)) {
			if err := c.judge(ctx, slab, thorough); err != nil {
				return abandoned, err
			}
			var ok bool
			if changed, ok = c.raise(slab, changed); !ok || c.hopes <= 0 && len(changed) > 0 {
				return broken, nil
			}
			c.report(ctx)
		}
		for _, cell := range changed {
			if c.pairs != nil && !inUnchecked[cell] {
				inUnchecked[cell], unchecked = true, append(unchecked, cell)
			}
		}
		if thorough = len(changed) == 0; thorough {
			changed, unchecked = append(changed, unchecked...), unchecked[:0]
			clear(inUnchecked)
		}
		cells = c.frontier.Readers(cells[:0], changed, c.values)
		c.overhead += int64(c.frontier.Tiles()/4 + len(cells)/8 + 100)
		if !thorough {
			cells = c.watch.Narrow(cells, changed, c.policy)
		}
	}
	if len(unchecked) > 0 {
		return c.run(ctx, c.frontier.Readers(cells, unchecked, c.values), until)
	}
	return settled, nil
}

// judge sets, for each of a slab of cells, its policy and that policy's bound:
// the worst kept control of a pinned cell if thorough, and of a free cell the
// best control once its old policy no longer does.
func (c *climb) judge(ctx context.Context, cells []int32, thorough bool) error {
	pick := func(cell int, controls []int32) []int32 {
		if thorough && c.pinned(cell) {
			return c.pairs.AppendControls(controls, cell)
		}
		return c.pickPolicy(cell, controls)
	}
	err := c.sweeper.Sweep(ctx, c.values, cells, pick, func(k int, controls []int32, bounds []float64) {
		worst := 0
		for l, q := range bounds {
			if q > bounds[worst] {
				worst = l
			}
		}
		c.policy[cells[k]], c.bounds[k] = uint16(controls[worst]), bounds[worst]
	})
	if err != nil || c.menu.Choices() == 1 {
		return err
	}
	for tier := range c.menu.Tiers() {
		if err := c.improve(ctx, cells, tier); err != nil {
			return err
		}
	}
	return nil
}

// improve looks in one tier for a better policy, in the free cells where the
// present one fails.
func (c *climb) improve(ctx context.Context, cells []int32, tier int) error {
	c.failing, c.places = c.failing[:0], c.places[:0]
	for k, cell := range cells {
		if !c.meets(c.bounds[k], c.values[cell]) && !c.pinned(int(cell)) {
			c.failing, c.places = append(c.failing, cell), append(c.places, int32(k))
		}
	}
	pick := func(cell int, choices []int32) []int32 {
		return c.hopeless.AppendAbsent(choices, cell, c.menu.Dependable(cell, tier))
	}
	// A trial's values may be taken back, and nested boxes give 1 for any bound above the present one.
	lasting := c.pairs == nil && c.plain
	present := func(k int) float64 { return c.bounds[c.places[k]] }
	return c.sweeper.SweepBelow(ctx, c.values, c.failing, present, pick, func(k int, choices []int32, bounds []float64) {
		best := 0
		for l, q := range bounds {
			if q < bounds[best] {
				best = l
			}
		}
		if lasting {
			c.hopeless.AddAbove(int(c.failing[k]), choices, bounds, doomedAbove+c.attempt.beta)
		}
		if bounds[best] <= c.bounds[c.places[k]] {
			c.policy[c.failing[k]], c.bounds[c.places[k]] = uint16(choices[best]), bounds[best]
		}
	})
}

// raise lifts the judged cells that must rise and appends them to changed. It
// fails if a pinned cell would lose its certificate.
func (c *climb) raise(cells, changed []int32) ([]int32, bool) {
	for k, cell := range cells {
		q := c.bounds[k]
		if c.meets(q, c.values[cell]) {
			continue
		}
		least := c.needs(q)
		if least > c.limit && c.pinned(int(cell)) {
			return changed, false
		}
		b := c.raised(q, c.overshoot(int(c.count[cell])))
		c.overshot = c.overshot || b > least && least <= doomedAbove
		c.set(int(cell), b)
		changed = append(changed, cell)
	}
	return changed, true
}

// raised returns the value for a cell that must carry the bound q, with a share
// of q on top.
func (a *attempt) raised(q, overshoot float64) float64 {
	least := a.needs(q)
	switch b := least + q*overshoot; {
	case least <= a.limit:
		return min(b, a.limit) // the overshoot alone must not cost a certificate
	case b > doomedAbove:
		return 1
	default:
		return b
	}
}

// overshoot returns the share by which to overshoot in a cell that has risen so
// many times.
func (c *climb) overshoot(risen int) float64 {
	late := risen - largeTaskRises
	if c.small {
		if late = risen - smallTaskRises; late < 0 {
			return 0
		}
	}
	if late <= 0 {
		return firstOvershoot
	}
	return min(firstOvershoot*math.Pow(overshootGrowth, float64(late)), maxOvershoot)
}
