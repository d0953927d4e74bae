package draft

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

// chooseStep sets the stride or the period, unless the user has, and reads the
// transitions. It reports whether it made the stride as long as the controls are held.
func (d *Draft) chooseStep(ctx context.Context, axes []*Column) (held bool, err error) {
	data := &d.Problem.Data
	stated := data.Stride > 0 || data.Period > 0
	series := d.Logs[0].with(Next) == nil
	sparse := len(d.Logs) == 1 && slices.ContainsFunc(axes, func(c *Column) bool {
		return 3*c.Values < 2*d.Logs[0].Rows && (!d.Logs[0].Binary || 3*c.Values < 2*c.extent())
	})
	apart := len(d.Logs) > 1 && d.Logs[1].with(Time) != nil
	if !stated && series && (sparse || apart) && data.Time != (problem.Column{}) {
		slowest := slices.MaxFunc(axes, func(a, b *Column) int { return cmp.Compare(a.Interval, b.Interval) })
		if slowest.Interval == 0 {
			return false, errors.New("the states and controls come at their own times, in stamps that do not show their unit; set data.time_unit")
		}
		data.Period = numfmt.Round(slowest.Interval, 3)
		d.stepWhy = slowest.Axis + " is logged this often"
	}
	if d.Transitions, err = offline.ReadTransitions(ctx, d.Problem, nil); err != nil || stated || !series || data.Period > 0 {
		return false, err
	}
	if data.Stride, d.stepWhy = heldStride(d.Transitions); data.Stride > 1 {
		d.Transitions, err = offline.ReadTransitions(ctx, d.Problem, nil)
	}
	return data.Stride > 1, err
}

// chooseMethodAndStride sets the method, unless the user has. A held stride suits a
// grid, but may leave too few steps to show a history, or to learn one from. Then a
// part of that stride is tried first, and kept if the method is predictive.
func (d *Draft) chooseMethodAndStride(ctx context.Context, held, stated bool) (err error) {
	const fewSteps, enoughSteps = 250, 500
	p, long := d.Problem, d.Transitions
	choose := func() {
		if d.fitRanges(); !stated {
			p.Method, d.MethodWhy = chooseMethod(p, d.Transitions)
		}
	}
	if stride := p.Data.Stride; held && long.Len() < fewSteps {
		for p.Data.Stride > 1 && (stride%p.Data.Stride != 0 || stride*long.Len()/p.Data.Stride < enoughSteps) {
			p.Data.Stride--
		}
		if d.Transitions, err = offline.ReadTransitions(ctx, p, nil); err != nil {
			return err
		}
		if choose(); p.Method == problem.Predictive {
			d.stepWhy += ", but so long a step would leave too few"
			return nil
		}
		p.Data.Stride, d.Transitions = stride, long
	}
	choose()
	return nil
}

// takeLoggedPeriod states the period of a log that has no stamps, but gives its
// sampling time or rate as a single number.
func (d *Draft) takeLoggedPeriod(ctx context.Context) (err error) {
	p := d.Problem
	if p.Data.Time != (problem.Column{}) || p.Data.Period > 0 {
		return nil
	}
	for _, c := range d.Logs[0].with(Unused) {
		seconds := c.Min
		if rateName().MatchString(c.Name) {
			seconds = 1 / c.Min
		} else if !periodName().MatchString(c.Name) {
			continue
		}
		if c.Values == 1 && 1e-9 < seconds && seconds < 1e9 {
			p.Period, c.Why = numfmt.Round(seconds*float64(max(p.Data.Stride, 1)), 9), "it gives the period"
			d.Transitions, err = offline.ReadTransitions(ctx, p, nil)
			return err
		}
	}
	return nil
}

const (
	minSteps  = 50 // that a stride must leave
	maxStride = 1000
)

// heldStride returns the longest stride within whose steps the controls are
// nearly always held, given the transitions at a stride of 1.
func heldStride(t *offline.Transitions) (stride int, why string) {
	holds, whole := map[int]int{}, 0 // by length in rows; those whose start and end are both logged
	var last []float64
	for i, start := 0, -1; i < t.Len(); i++ {
		control := t.Control(i)
		if !t.Follows(i) {
			start = -1
		} else if !slices.Equal(control, last) {
			if start >= 0 {
				holds[i-start]++
				whole++
			}
			start = i
		}
		last = control
	}
	if whole < 4 {
		return 1, "the controls change too seldom to show their rate"
	}
	for stride = min(maxStride, t.Len()/minSteps); stride > 1; stride-- {
		fitting := 0
		for rows, n := range holds {
			if rows%stride == 0 {
				fitting += n
			}
		}
		if 10*fitting >= 9*whole {
			return stride, fmt.Sprintf("the controls are held for multiples of %d rows", stride)
		}
	}
	return 1, "the controls may change in any row"
}
