package logs

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// resample cuts the states of t and the controls of u, which may be the same
// extract, into steps of c.period. Disturbances are treated as controls are.
func (c *cutter) resample(t, u *extract) error {
	c.Stride = 0
	for _, t := range []*extract{t, u} {
		if t.clock.Unit == "" {
			return fmt.Errorf("%s: the stamps, about %.3g apart, do not show their unit; set data.time_unit to s, ms, us or ns", t.Name, table.UsualInterval(t.clock.Ticks))
		}
	}
	if step := float64(c.stride) * table.UsualInterval(t.clock.Ticks) * table.UnitSeconds[t.clock.Unit]; c.stride > 1 && math.Abs(step/c.period-1) > uneven {
		return fmt.Errorf("%s: data.stride makes a step %.3g s long, and period is %v s; remove data.stride", t.Name, step, c.period)
	}
	runs, err := c.joinSignals(t, u)
	if err != nil {
		return err
	}
	for i, run := range runs {
		states, controls := run[:c.states], run[c.states:]
		if i > 0 && len(states[0].rows) > 0 && !t.startsRun(int(states[0].rows[0])) {
			c.notes.Add("split the runs at %s of the clock", "restart", 1, t.Source, t.lines[states[0].rows[0]])
		}
		if anyShort(states, 2) || anyShort(controls, 1) {
			continue
		}
		if err := c.resampleRun(t, u, states, controls); err != nil {
			return err
		}
	}
	return nil
}

// joinSignals returns the signals of each run, from the states' extract and the
// controls'. Controls on a clock that never restarts serve every run that data.run marks.
func (c *cutter) joinSignals(t, u *extract) ([][]signal, error) {
	runs := t.signals(c.axes, t.clock.Origin, t.clock.Unit)
	if t == u {
		return runs, nil
	}
	others := u.signals(c.axes, t.clock.Origin, t.clock.Unit)
	if _, restarts := countMoves(t.clock.Ticks); len(others) == 1 && t.runs != nil && restarts == 0 {
		others = slices.Repeat(others, len(runs))
	}
	if len(others) != len(runs) {
		return nil, fmt.Errorf("restarts of the clock part %s into %s and %s into %d; give each run a pair of files of its own", t.Name, numfmt.Plural(len(runs), "run"), u.Name, len(others))
	}
	for i, run := range runs {
		for input, column := range u.inputs {
			if column != nil {
				run[input] = others[i][input]
			}
		}
	}
	return runs, nil
}

func (c *cutter) resampleRun(t, u *extract, states, controls []signal) error {
	period, near := c.period, slack*c.period

	// The slowest state sets the beat, since it would lose most by interpolation.
	lead := &states[0]
	for d := range states {
		if states[d].interval > (1+uneven)*lead.interval {
			lead = &states[d]
		}
	}
	if lead.interval > (1+uneven)*period {
		if len(lead.times) < 4 {
			return nil // a scrap between restarts shows no rate
		}
		return fmt.Errorf("%s: %s is logged every %.3g s, and steps of %v s would need values that were never measured; raise %s, or check data.time_unit",
			t.Name, lead.axis.Name, lead.interval, period, periodKey(c.recording.problem))
	}
	start, end := math.Inf(-1), lead.times[len(lead.times)-1]
	for _, signals := range [][]signal{states, controls} {
		for d := range signals {
			s := &signals[d]
			s.reach = max(gapRows*s.interval, period/4)
			start = max(start, s.times[0])
		}
	}
	for k := range controls {
		s := &controls[k]
		if s.onChange() {
			s.reach = math.Inf(1)
			c.notes.Say(u.Source, s.axis.Name+" seems to be logged only when it changes, so each value was held until the next")
		}
		if last := s.times[len(s.times)-1]; t != u && (s.times[0] > end || last+s.reach < lead.times[0]) {
			return fmt.Errorf("%s and %s share no time: from the states' first stamp they run to %.6g s, and %s from %.6g s to %.6g s; both need the same clock",
				t.Name, u.Name, end-lead.times[0], s.axis.Name, s.times[0]-lead.times[0], last-lead.times[0])
		}
	}

	// Where a period is a whole number of samples, steps end on samples, so that
	// jitter and drift do not turn measured states into interpolated ones.
	snap := 0.0
	if samples := period / lead.meanInterval(); math.Abs(samples/math.Round(samples)-1) < 0.01 {
		snap = lead.interval / 2
	}
	onSample := func(at, within float64) float64 {
		if sample := lead.times[lead.nearest(at)]; math.Abs(sample-at) <= within {
			return sample
		}
		return at
	}

	c.reserve(int(min(float64(len(lead.times)), (end-lead.times[0])/period)))
	from := lead.times[min(lead.after(start-near), len(lead.times)-1)]
	for kept := false; ; {
		to := onSample(from+period, min(snap, offBeat*period))
		if to > end+near || !(to > from) {
			return nil
		}
		first, last := int(lead.rows[lead.nearest(from)]), int(lead.rows[lead.nearest(to)])
		interpolated := c.formPeriod(states, controls, from, to)
		if slices.ContainsFunc(c.step, math.IsNaN) {
			c.drop(t, first, "dropped %s that a gap or a missing value touches")
			kept = false
		} else if kept = c.keep(t, first, last, kept); kept && interpolated {
			c.notes.Add("interpolated a state between samples in %s", "step", 1, t.Source, t.lines[first])
		}
		from = to

		// Leap over a gap by whole periods, to stay in step with the controller.
		if i := lead.after(from - near); !kept && i < len(lead.times) {
			from += period * max(0, math.Floor((lead.times[i]-from+near)/period))
			if lead.times[i] <= from+snap {
				from = max(to, onSample(from, snap))
			} else if snap > 0 && lead.times[i] >= from+period-snap {
				from = lead.times[i]
			}
		}
	}
}

// formPeriod forms the step between two times, and reports whether a state had
// to be interpolated.
func (c *cutter) formPeriod(states, controls []signal, from, to float64) (interpolated bool) {
	near := slack * c.period
	for d := range states {
		var first, last bool
		c.step[d], first = states[d].state(from, near)
		c.step[len(c.axes)+d], last = states[d].state(to, near)
		interpolated = interpolated || first || last
	}
	for k := range controls {
		m := controls[k].control(from, to, near)
		c.step[c.states+k], c.varied[k] = m.value(), m.varied
	}
	return interpolated
}
