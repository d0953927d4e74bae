package region

import (
	"context"
	"maps"
	"math"
	"slices"
)

// reconcile makes a barrier on the true state serve a shield that sees only
// readings. A control is permitted for a reading if it meets the inequality
// wherever the true state can then be. Where a reading has no such control, the
// barrier is raised to carry the cheapest one, and the climb goes on.
func (c *climb) reconcile(ctx context.Context) error {
	for overshoot := firstOvershoot; ; overshoot = min(2*overshoot, 1) {
		if err := c.prune(ctx, c.attempt); err != nil {
			return err
		}
		c.kept = c.sensor.common(c.kept)
		var empty []int
		for cell := range c.Grid.Cells {
			if !slices.ContainsFunc(c.menu.Dependable(cell, 0), func(choice int32) bool { return c.kept.Has(cell, int(choice)) }) {
				empty = append(empty, cell)
			}
		}
		if empty == nil {
			c.readings = c.sensor.readings(c.values)
			return nil
		}
		changed, err := c.compromise(ctx, empty, overshoot)
		if err != nil {
			return err
		}
		if err := c.finish(ctx, c.frontier.Readers(nil, changed, c.values)); err != nil || c.givenUp {
			return err
		}
	}
}

// compromise raises the cells round some readings until each reading has a
// control, and returns the cells that rose.
func (c *climb) compromise(ctx context.Context, readings []int, overshoot float64) (changed []int32, err error) {
	bounds := map[int32][]float64{} // by true cell, and by its dependable choices
	for _, reading := range readings {
		c.sensor.around(reading, func(cell int) {
			if c.alive(cell) {
				bounds[int32(cell)] = nil
			}
		})
	}
	cells := slices.Sorted(maps.Keys(bounds))
	rows := make([][]float64, len(cells))
	pick := func(cell int, choices []int32) []int32 { return append(choices, c.menu.Dependable(cell, 0)...) }
	if err := c.sweeper.Sweep(ctx, c.values, cells, pick, func(k int, _ []int32, q []float64) { rows[k] = slices.Clone(q) }); err != nil {
		return nil, err
	}
	for k, cell := range cells {
		bounds[cell] = rows[k]
	}
	for _, reading := range readings {
		costs := make([]float64, len(c.menu.Dependable(reading, 0)))
		c.sensor.around(reading, func(cell int) {
			for l, q := range bounds[int32(cell)] {
				costs[l] += c.costOfCarrying(q, cell)
			}
		})
		cheapest := slices.Index(costs, slices.Min(costs))
		c.sensor.around(reading, func(cell int) {
			if q := bounds[int32(cell)]; q != nil && !c.meets(q[cheapest], c.values[cell]) {
				c.set(cell, c.raised(q[cheapest], overshoot))
				changed = append(changed, int32(cell))
			}
		})
	}
	return changed, nil
}

// costOfCarrying weighs the rise that a bound asks of a cell: by its ratio, and
// far more if it takes the cell's certificate.
func (a *attempt) costOfCarrying(q float64, cell int) float64 {
	const ofCertificate = 100
	b := a.values[cell]
	if a.meets(q, b) {
		return 0
	}
	floor := max(a.beta, 1e-300)
	cost := math.Log((q + floor) / (b + floor))
	if b <= a.limit && a.needs(q) > a.limit {
		cost += ofCertificate
	}
	return cost
}
