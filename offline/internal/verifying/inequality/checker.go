package inequality

import (
	"context"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// A checker is one worker's view of an action, and the pairs of its batch.
type checker struct {
	collector
	model    *Model
	splitter image.Splitter // nil if a pair has one box
	hazard   image.Hazard   // nil if only the end of a step matters
	axes     []axis
	nest     *nest

	columns []column // by state
	list    boxList  // as it is filled
	sorted  boxList  // as it is bounded
	sorter  sorter
	bounds  []float64 // of the list's pairs
	failed  float64   // the bound of the first pair that sift left open

	parts  []interval.Interval
	scales [artifact.MaxStates]float64
}

func newChecker(claim *Claim, action Action, model *Model, axes []axis, fillers []filler) *checker {
	c := &checker{
		collector: collector{Claim: claim, action: action, controls: model.Grid.Controls, sensor: NewSensor(claim.Grid.States)},
		model:     model, axes: axes, nest: newNest(axes),
	}
	if model.Envelope == nil {
		c.splitter, _ = model.Images.(image.Splitter)
	}
	c.inStrips = model.Envelope == nil && c.sensor.Exact() && c.memories() == 1
	c.hazard, _ = model.Images.(image.Hazard)
	for d := range axes {
		layout := image.NewLayout(model.Grid, model.Images.Depends(d))
		c.columns = append(c.columns, column{fill: fillers[d], layout: layout, sides: newSideSet(&axes[d])})
	}
	return c
}

func (c *checker) moveTo(b *batch) {
	c.batch = b
	for d := range c.columns {
		c.columns[d].moveTo(b)
	}
}

// take collects the batch's pairs whose steps leave a memory, and fetches their
// sides. It counts those that need no bound of their own.
func (c *checker) take(memory int) (trivial int64, err error) {
	trivial = c.collect(memory)
	for d := range c.columns {
		if err := c.columns[d].fetch(c.cells); err != nil {
			return 0, err
		}
	}
	return trivial, nil
}

// number returns a pair's number in the model.
func (c *checker) number(p *pair) int {
	return (c.batch.first+int(p.cell))*c.model.Grid.ControlCells + int(p.control)
}

// limit returns the bound that a pair passes on. Over a horizon, to pass is to be
// left out of the sweeps; see keepLists.
func (c *checker) limit(p *pair) float64 {
	if c.expires {
		return 0
	}
	return c.Values[p.row] + c.Beta
}

// riskOnTheWay bounds the chance that a pair's step is unsafe before its end.
func (c *checker) riskOnTheWay(p *pair) float64 {
	if c.hazard == nil {
		return 0
	}
	return c.hazard.Risk(c.number(p))
}

// smallerBoxes returns the sides of a pair's boxes, if it has several. They are
// valid until the next call.
func (c *checker) smallerBoxes(p *pair) []interval.Interval {
	if c.splitter == nil {
		return nil
	}
	c.parts = c.splitter.Split(c.number(p), c.parts[:0])
	return c.parts
}

// check checks the pairs of the batch, given the barrier by place.
func (c *checker) check(ctx context.Context, landing []float64) (tally Tally, err error) {
	for memory := range c.memories() {
		trivial, err := c.take(memory)
		if err != nil {
			return tally, err
		}
		tally.Trivial += trivial
		c.nest.reset(c.ofMemory(landing, memory))
		if err := c.decide(ctx, &tally); err != nil {
			return tally, err
		}
	}
	return tally, nil
}

// adders returns the ways to list a pair's boxes, from the cheapest to the tightest.
func (c *checker) adders() []adder {
	switch e := c.model.Envelope; {
	case e != nil:
		return []adder{c.addLayers(len(e.Radii) - 1), c.addLayers(0)}
	case c.splitter != nil:
		return []adder{c.addWholeBoxes, c.addSmallerBoxes}
	}
	return []adder{c.addWholeBoxes}
}

// decide checks the pairs that were taken, and counts those that pass.
func (c *checker) decide(ctx context.Context, tally *Tally) error {
	passed, err := c.siftStrips(ctx)
	if tally.Rounded += passed; err != nil {
		return err
	}
	open := c.pairs
	for _, add := range c.adders() {
		if open, err = c.sift(ctx, open, add); err != nil {
			return err
		}
	}
	if len(open) > 0 && c.model.Envelope != nil { // that bound is exact
		return c.failure(InEnvelope, &open[0], c.failed)
	}
	tally.Rounded += int64(len(c.pairs) - len(open))
	for i := range open {
		if err := c.settle(ctx, &open[i], tally); err != nil {
			return err
		}
	}
	return nil
}

// sift returns those of some pairs that their rounded boxes do not pass, in the
// same storage.
func (c *checker) sift(ctx context.Context, pairs []pair, add adder) (open []pair, err error) {
	for open = pairs[:0]; len(pairs) > 0; pairs = pairs[len(c.bounds):] {
		if err := c.fillList(pairs, add); err != nil {
			return nil, err
		}
		c.sorted = c.sorter.sort(&c.list, c.sorted)
		if c.bounds, err = c.sorted.bounds(ctx, c.nest, c.bounds); err != nil {
			return nil, err
		}
		for k, bound := range c.bounds {
			if passes(bound, c.limit(&pairs[k])) {
				continue
			}
			if open = append(open, pairs[k]); len(open) == 1 {
				c.failed = bound
			}
		}
	}
	return open, nil
}

func (c *checker) failure(fault Fault, p *pair, value float64) *Failure {
	return &Failure{Fault: fault, Row: int(p.row), Action: c.action, Control: int(p.output), Value: min(value, 1), Limit: c.limit(p)}
}
