package logs

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/internal/numfmt"
)

// uneven is the share of a period by which steps may differ without a word,
// and the logs' rates without an error.
const uneven = 0.05

// A timing sums up the lengths of the steps that were cut by stride, in seconds.
type timing struct {
	steps                    int
	total, shortest, longest float64
	first                    string // the log of the first step
	unknown                  bool   // some log's stamps have no unit
	ambiguous                bool   // or one that is in doubt
}

func (t *timing) add(seconds float64) {
	if t.steps == 0 {
		t.shortest, t.longest = seconds, seconds
	}
	t.steps++
	t.total, t.shortest, t.longest = t.total+seconds, min(t.shortest, seconds), max(t.longest, seconds)
}

// period returns the mean length, without the digits that jitter makes meaningless.
func (t *timing) period() float64 {
	mean := t.total / float64(t.steps)
	return numfmt.Shortest(mean, max(1e-6*mean, min(2e-3*mean, t.longest-t.shortest)), 16)
}

// addTiming adds the lengths of one log's steps to those of the logs before,
// with which they must agree: a shield is for one period.
func (c *cutter) addTiming(t *extract, own timing) error {
	all := &c.timing
	all.ambiguous = all.ambiguous || own.steps > 0 && t.clock.Ambiguous
	switch {
	case own.steps == 0:
		return nil
	case t.clock.Unit == "" || !(own.total > 0 && own.total < math.MaxFloat64):
		c.notes.Say(t.Source, "the stamps have no known unit, so the shield records no period; set data.time_unit")
		all.unknown = true
		return nil
	case all.steps == 0:
		own.first, own.unknown, own.ambiguous = t.Name, all.unknown, all.ambiguous
		*all = own
		return nil
	case math.Abs(own.period()/all.period()-1) > uneven:
		return fmt.Errorf("a step takes %v s in %s and %v s in %s; replace data.stride by data.period, to resample them alike", all.period(), all.first, own.period(), t.Name)
	}
	all.steps, all.total = all.steps+own.steps, all.total+own.total
	all.shortest, all.longest = min(all.shortest, own.shortest), max(all.longest, own.longest)
	return nil
}
