package artifact

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The numbers of a predictive shield are within maxPlanMagnitude, and its widths
// above the reciprocal, so that no row's sum overflows.
const maxPlanMagnitude = 1e30

// check tests the plans against the rules of the format. The axes of a are valid.
func (p *Plans) check(a *Artifact) error {
	states, controls := len(a.States), len(a.Controls)
	for _, s := range a.States {
		if s.Periodic || s.Values != nil || s.Low != Unsafe || s.High != Unsafe {
			return fmt.Errorf("state %.40q is periodic, discrete, or has a stop or an exit", s.Name)
		}
	}
	for _, c := range a.Controls {
		if c.Periodic || c.Values != nil && c.MaxStep != 0 || !tame(c.Min, c.Max) {
			return fmt.Errorf("control %.40q is periodic, too large, or has both values and a max_step", c.Name)
		}
	}
	if err := p.Model.check(states, controls); err != nil {
		return fmt.Errorf("model: %w", err)
	}
	if len(p.Limits) > maxLimits || len(p.Gains) < 1 || len(p.Gains) > maxGains || len(p.Watches) > maxWatches {
		return fmt.Errorf("%d limits, %d gains and %d watches; there may be %d, 1 to %d, and %d",
			len(p.Limits), len(p.Gains), len(p.Watches), maxLimits, maxGains, maxWatches)
	}
	for i := range p.Limits {
		if !p.Limits[i].valid(states, controls) {
			return fmt.Errorf("limit %d is malformed", i)
		}
	}
	for i := range p.Gains {
		if err := p.Gains[i].check(p.Model.Size(), controls, len(p.Limits)); err != nil {
			return fmt.Errorf("gain %d: %w", i, err)
		}
	}
	for i, w := range p.Watches {
		if w.State < 0 || w.State >= states || !(0 <= w.Decay && w.Decay < 1) || !tame(w.Lo, w.Hi) {
			return fmt.Errorf("watch %d is malformed", i)
		}
	}
	f := p.Figures
	ranges := func(list [][2]float64) bool {
		return len(list) == states && !slices.ContainsFunc(list, func(r [2]float64) bool { return !tame(r[:]...) || r[0] > r[1] })
	}
	if !ranges(f.Holdable) || !ranges(f.Usual) || len(f.Rests) == 0 || !shaped(states+controls, f.Rests...) ||
		!(math.Abs(f.LogPassed) <= 1 && math.Abs(f.CertifiedShare) <= 1) {
		return errors.New("the figures are malformed")
	}
	return nil
}

func (m *LinearModel) check(states, controls int) error {
	switch {
	case len(m.Next) != states || len(m.Before) != controls:
		return errors.New("it does not match the axes")
	case m.Order < 1 || m.Memory < 0 || max(m.Order, m.Memory) > maxHistory || m.Size() > maxHistory:
		return fmt.Errorf("it has %d readings and %d controls in its history, which holds 1 to %d numbers", m.Order, m.Memory, maxHistory)
	case m.Warmup < 0 || m.Warmup > maxHistory:
		return fmt.Errorf("its warm-up is %d steps", m.Warmup)
	case !shaped(states+controls, m.Centre, m.Span) || !wide(m.Span...) || !shaped(states, m.Jump) || !wide(m.Jump...):
		return errors.New("its centres, spans or jumps are malformed")
	case !shaped(m.Size()+controls+1, m.Next...) || !shaped(states+1, m.Before...):
		return errors.New("its weights are malformed")
	case len(m.Disturbed) > 0 && (len(m.Disturbed) != states || len(m.Disturbed[0])%m.Order != 0 || !shaped(len(m.Disturbed[0]), m.Disturbed...)):
		return errors.New("the weights of its disturbances are malformed")
	}
	return nil
}

func (l *Limit) valid(states, controls int) bool {
	axes, normal := controls, 0
	switch l.Kind {
	case StateLimit:
		axes = states
	case HalfSpaceLimit:
		axes, normal = 1, states
	}
	return l.Kind <= CalmPastLimit && 0 <= l.Axis && l.Axis < axes && shaped(normal, l.Normal) &&
		tame(l.Lo, l.Hi, l.Inset) && wide(l.Hi-l.Lo) && l.Inset >= 0
}

func (g *Gain) check(history, controls, limits int) error {
	switch {
	case len(g.Feedback) != controls || !shaped(history, g.Feedback...):
		return errors.New("its feedback is malformed")
	case !shaped(controls, g.Home, g.Spread, g.Slop) || !wide(g.Spread...) || !shaped(limits, g.Below, g.Above):
		return errors.New("its offsets or margins are malformed")
	case len(g.Rows) > maxRows:
		return fmt.Errorf("it has %d rows; the limit is %d", len(g.Rows), maxRows)
	}
	for i, r := range g.Rows {
		if r.Limit < 0 || r.Limit >= limits || r.Step < AtRest || r.Step >= math.MaxInt32 ||
			!tame(r.Lo, r.Hi) || len(r.Weights) != history+2*controls || !tame(r.Weights...) {
			return fmt.Errorf("row %d is malformed", i)
		}
	}
	return nil
}

// tame reports whether every number is within maxPlanMagnitude. NaN is not.
func tame[F float32 | float64](numbers ...F) bool {
	return !slices.ContainsFunc(numbers, func(x F) bool { return !(math.Abs(float64(x)) <= maxPlanMagnitude) })
}

func wide(widths ...float64) bool {
	return !slices.ContainsFunc(widths, func(x float64) bool { return x < 1/maxPlanMagnitude })
}

// shaped reports whether every list holds that many tame numbers.
func shaped(length int, lists ...[]float64) bool {
	return !slices.ContainsFunc(lists, func(list []float64) bool { return len(list) != length || !tame(list...) })
}
