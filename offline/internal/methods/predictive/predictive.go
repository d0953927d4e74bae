// Package predictive certifies controls with feedback plans on a linear model.
// docs/explanation/predictive.md derives the method.
package predictive

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A Task asks for the plans of a shield.
type Task struct {
	Machine *linear.Machine
	Initial problem.Box // nil when there is none

	// Beta is the most that a step may add to the risk.
	Beta float64
}

// chance is each gain's share of beta.
func (t *Task) chance() float64 { return t.Beta / mostGains }

// Solve returns the plans that permit most. If there are none, the error is a
// [*NoRoom].
func Solve(ctx context.Context, t Task) (*artifact.Plans, error) {
	m := t.Machine
	rests, ok := m.RestSet()
	if !ok {
		return nil, unsteerable()
	}
	corners := rests.Corners(m.Bounds())
	if corners == nil {
		return nil, noRest(m, rests)
	}
	trials, err := t.tryGains(ctx, rests, tunings(m, corners))
	if err != nil {
		return nil, err
	}
	chosen, err := t.choose(rests, trials)
	if err != nil {
		return nil, err
	}
	plans := t.plansOf(rests, chosen...)
	plans.Watches = t.watches()
	return plans, t.measure(ctx, plans)
}

// tryGains works out a candidate for each tuning, and what it permits alone.
func (t *Task) tryGains(ctx context.Context, rests *linear.RestSet, tunings []tuning) ([]*trial, error) {
	trials := make([]*trial, len(tunings))
	var done atomic.Int32
	err := work.For(ctx, len(tunings), 1, func(_, i, _ int) (err error) {
		m := tunings[i].machine
		if feedback := regulator(tunings[i]); feedback != nil {
			if c := newCandidate(m, rests.Of(m), feedback, t.chance()); c != nil {
				if m != t.Machine {
					c.addPastRows(t.Machine)
				}
				trials[i], err = t.try(rests, c)
			}
		}
		work.Report(ctx, "finding plans", float64(done.Add(1))/float64(len(tunings)))
		return err
	})
	return slices.DeleteFunc(trials, func(t *trial) bool { return t == nil }), err
}

// plansOf returns the plans of some candidates, without watches or shares.
func (t *Task) plansOf(rests *linear.RestSet, candidates ...*candidate) *artifact.Plans {
	m := t.Machine
	p := &artifact.Plans{Model: m.Model, Figures: artifact.PlanFigures{LogPassed: -1, CertifiedShare: -1}}
	p.Limits = m.FileLimits(slices.ContainsFunc(candidates, func(c *candidate) bool { return m.Under(&c.gain) != m }))
	for _, c := range candidates {
		g, none := c.gain, make([]float64, len(p.Limits))
		g.Below, g.Above = slices.Concat(g.Below, none)[:len(none)], slices.Concat(g.Above, none)[:len(none)]
		p.Gains = append(p.Gains, g)
	}
	for d := range m.States {
		holdable := [2]float64{math.Inf(1), math.Inf(-1)}
		for _, c := range candidates {
			lo, hi := c.holds(d)
			holdable = [2]float64{min(holdable[0], lo+m.Model.Centre[d]), max(holdable[1], hi+m.Model.Centre[d])}
		}
		// A state that is pinned at rest, such as a speed, is found only to within the fit.
		for side, end := range holdable {
			if math.Abs(end) < 1e-4*m.Limits[d].Width() {
				holdable[side] = 0
			}
		}
		p.Figures.Holdable, p.Figures.Usual = append(p.Figures.Holdable, holdable), append(p.Figures.Usual, m.Limits[d].Usual)
	}
	p.Figures.Rests = slices.MaxFunc(candidates, byRoom(m)).usualRests(m, rests)
	return p
}

// watches returns sums of each state's misses over ever longer times, with the
// bounds that the margins' assumptions put on them.
func (t *Task) watches() (watches []artifact.Watch) {
	m := t.Machine
	var sums []*sum
	for _, steps := range [...]float64{1, 4, 16, 64, 256} {
		decay := 1 - 1/steps
		for d := range m.States {
			weights := make([][]float64, len(m.States))
			for k := range weights {
				weights[k] = make([]float64, 1+int(-math.Log(fade)*(steps-1)))
			}
			for age := range weights[d] {
				weights[d][age] = math.Pow(decay, float64(age))
			}
			if s := newSum(weights, nil); m.Log == nil || !s.outlasts(m.Log.Residuals) {
				sums, watches = append(sums, s), append(watches, artifact.Watch{State: d, Decay: decay})
			}
		}
	}
	setMargins(m, sums, t.chance())
	for i, s := range sums {
		// The machine's own numbers may be rounded, to single precision at worst.
		w := &watches[i]
		rounding := 0x1p-22 * (m.Model.Span[w.State] + math.Abs(m.Model.Centre[w.State])) / (1 - w.Decay)
		w.Lo, w.Hi = -s.last(0)-rounding, s.last(1)+rounding
	}
	return watches
}
