package linear

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/affine"
	"github.com/parapet-shield/parapet/offline/problem"
	"gonum.org/v1/gonum/floats"
)

// linearise takes the model from the problem's formulas. What it leaves out of
// them is enclosed over the limits, within which a run stays until it fails.
func (m *Machine) linearise(p *problem.Problem, data *logs.Transitions, given *artifact.LinearModel) error {
	formulas, err := affine.New(p)
	if err != nil {
		return err
	}
	box := make([]interval.Interval, len(m.Model.Centre))
	for k := range box {
		box[k] = interval.Interval{Lo: m.Limits[k].Lo, Hi: m.Limits[k].Hi}
	}
	model := &m.Model
	model.Order, model.Memory = 1, leastMemory(m.Controls)
	for d, c := range m.Controls {
		model.Warmup = max(model.Warmup, c.Delay)
		model.Before = append(model.Before, append(make([]float64, len(m.States)), c.Fallback-model.Centre[len(m.States)+d]))
	}
	var (
		fit       affine.Map
		remainder []float64
		spare     = 1.01 // so that another processor finds the insets wide enough
	)
	switch {
	case given == nil:
		fit, remainder, err = formulas.Fit(box)
	case given.Order != model.Order || given.Memory != model.Memory || given.Warmup < model.Warmup:
		return ErrOtherModel
	default:
		fit, spare = m.mapOf(given), 1
		remainder, err = formulas.Remainder(box, fit)
	}
	if err != nil {
		return err
	}
	m.setMap(fit)
	m.pushRemainder(remainder, undisturbed(p, box, fit, remainder))
	if given != nil {
		if err := m.adopt(given); err != nil {
			return err
		}
	}
	if p.SafeBetweenSteps() {
		// The limits are convex, so the straight line between two steps keeps to them.
		stray, err := formulas.Stray(box)
		if err != nil {
			return err
		}
		floats.Scale(spare, stray)
		m.inset(stray)
	}
	m.pushSensors(fit)
	if data != nil {
		return m.compare(p, data)
	}
	m.assume("dynamics", "", "the problem's formulas are exact", false)
	for _, s := range p.States {
		if s.Noise == nil {
			return fmt.Errorf("state %s has no noise, and there are no logs to estimate it from: give it one, 0 for none", s.Name)
		}
	}
	return nil
}

// acting returns the place, among a history and the controls after it, of the
// value of a control that acts in this step.
func (m *Machine) acting(control int) int {
	return m.entry(lag{len(m.States) + control, m.Controls[control].Delay})
}

func (m *Machine) setMap(f affine.Map) {
	states, centre := len(m.States), m.Model.Centre
	for d := range states {
		next := make([]float64, m.Size()+len(m.Controls)+1)
		copy(next, f.A[d])
		for k, w := range f.B[d] {
			next[m.acting(k)] = w
		}
		next[len(next)-1] = f.C[d] + floats.Dot(f.A[d], centre[:states]) + floats.Dot(f.B[d], centre[states:]) - centre[d]
		m.Model.Next = append(m.Model.Next, next)
	}
}

// mapOf undoes setMap.
func (m *Machine) mapOf(model *artifact.LinearModel) (f affine.Map) {
	states, centre := len(m.States), m.Model.Centre
	for d, next := range model.Next {
		b := make([]float64, len(m.Controls))
		for k := range b {
			b[k] = next[m.acting(k)]
		}
		f.A, f.B = append(f.A, next[:states]), append(f.B, b)
		f.C = append(f.C, next[len(next)-1]+centre[d]-floats.Dot(next[:states], centre[:states])-floats.Dot(b, centre[states:]))
	}
	return f
}

// pushRemainder adds what the model leaves out of the formulas, and the rounding
// in moving it to its centres. The part that is left with every disturbance at its
// middle is put down to curvature.
func (m *Machine) pushRemainder(remainder, undisturbed []float64) {
	sizes := slices.Clone(m.Model.Centre)
	for k, centre := range sizes {
		sizes[k] = math.Abs(centre) + m.Model.Span[k]
	}
	for d, r := range remainder {
		terms := floats.MulTo(make([]float64, len(m.Model.Next[d])), m.Model.Next[d], append(m.History(sizes), 1))
		bent := min(r, undisturbed[d])
		m.push(Curvature, d, bent+0x1p-46*(floats.Norm(terms, 1)+sizes[d]))
		m.push(Disturbance, d, r-bent)
	}
}

// undisturbed returns the remainder with every disturbance at its middle. It only
// names a cause, so whole stands in for it if there is none.
func undisturbed(p *problem.Problem, box []interval.Interval, fit affine.Map, whole []float64) []float64 {
	calm := *p
	calm.Disturbances = nil
	for _, d := range p.Disturbances {
		middle := d.Min/2 + d.Max/2
		calm.Disturbances = append(calm.Disturbances, artifact.Axis{Name: d.Name, Min: middle, Max: middle, Cells: 1, Values: []float64{middle}})
	}
	if formulas, err := affine.New(&calm); err == nil && calm.Disturbances != nil {
		if remainder, err := formulas.Remainder(box, fit); err == nil {
			return remainder
		}
	}
	return whole
}

// pushSensors adds the sensors' errors. The model runs on readings, so an error
// enters the miss when it is made, and leaves it through A a step later.
func (m *Machine) pushSensors(f affine.Map) {
	for k, s := range m.States {
		if s.Sensor > 0 {
			made, left := make([]float64, len(m.States)), make([]float64, len(m.States))
			for d := range left {
				left[d] = -f.A[d][k]
			}
			made[k] = 1
			m.Pushes = append(m.Pushes, Push{Sensor, s.Sensor, [][]float64{made, left}})
		}
	}
}

// compare gathers what logs show the formulas to miss.
func (m *Machine) compare(p *problem.Problem, data *logs.Transitions) error {
	if err := m.checkLogs(data); err != nil {
		return err
	}
	motion, err := p.ModelMotion()
	if err != nil {
		return err
	}
	states, signals := len(m.States), len(m.Model.Centre)
	m.Log = &Evidence{Data: data, Steps: newRecord(m, data).stepsAfter(m.Model.Warmup), Residuals: make([][]float64, states)}
	if len(m.Log.Steps) < fewestSteps {
		return tooFewSteps(len(m.Log.Steps), fewestSteps)
	}
	inputs, next := make([]float64, len(data.Inputs)), make([]float64, states)
	for _, step := range m.Log.Steps {
		for k, column := range data.Inputs {
			if inputs[k] = column[step]; states <= k && k < signals {
				inputs[k] = column[step-m.Controls[k-states].Delay]
			}
		}
		motion.Step(inputs[:states], inputs[states:signals], inputs[signals:], next)
		for d, x := range next {
			if math.IsNaN(x - x) { //nolint:gocritic,staticcheck // for NaN and infinities
				return fmt.Errorf("%s: the formula of %s has no value at this row; remove the row, or mend the formula",
					data.Place(data.Origins[step].File, data.Origins[step].Line), m.States[d].Name)
			}
			m.Log.Residuals[d] = append(m.Log.Residuals[d], data.Next[d][step]-x)
		}
	}
	m.measureGrowth()
	// What a linear model predicts of those misses grows with a faster or wider run.
	misses := *data
	misses.Next = make([][]float64, states)
	for d, residuals := range m.Log.Residuals {
		misses.Next[d] = make([]float64, data.Len())
		for place, step := range m.Log.Steps {
			misses.Next[d][step] = m.Model.Centre[d] + residuals[place]
		}
	}
	f := &fit{record: newRecord(m, &misses), steps: m.Log.Steps, ofMisses: true}
	f.lags = f.lagsOf(1, m.Model.Warmup)
	f.regression = regress(f.tableOf(f.lags, f.steps))
	f.probe(m, p.Confidence)
	f.measureBend()
	m.assume("residuals", "", "the formulas' misses to come are no worse than those in the logs, whatever controls are applied", true)
	return nil
}
