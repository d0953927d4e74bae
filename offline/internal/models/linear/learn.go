package linear

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
	"gonum.org/v1/gonum/floats"
)

// A fit is a model of a record, and how it was found.
type fit struct {
	*record
	*regression
	lags  []lag
	steps []int

	// ofMisses says that the targets are the misses of formulas, so that what the fit
	// predicts is an error too.
	ofMisses bool
}

// learn fits the model to the logs, and gathers the evidence of its misses.
func (m *Machine) learn(ctx context.Context, p *problem.Problem, data *logs.Transitions, given *artifact.LinearModel) error {
	if data == nil {
		return errors.New("the problem has no model: give data.files to learn from, or dynamics, or an ode")
	}
	if err := m.checkLogs(data); err != nil {
		return err
	}
	r, model := newRecord(m, data), &m.Model
	form, err := r.chooseStructure(ctx)
	if err != nil {
		return err
	}
	if model.Order, model.Memory = form.order, m.lengthen(form.order, form.memory); 3*len(r.stepsAfter(model.Memory)) < 2*data.Len() {
		model.Memory = form.memory // the runs are too short for more
	}
	model.Warmup = max(model.Order-1, model.Memory)
	f := &fit{record: r, lags: r.lagsOf(form.order, form.memory), steps: r.stepsAfter(model.Warmup)}
	t := r.tableOf(f.lags, f.steps)
	t.priors = make([]float64, len(f.lags))
	for k, l := range f.lags {
		if r.isControl(l) {
			t.priors[k] = form.prior / thresholds.PriorCaution
		}
	}
	f.regression = regress(t)
	f.setModel()
	if given != nil {
		if err := m.adopt(given); err != nil {
			return err
		}
	}
	m.Log = &Evidence{Data: data, Steps: f.steps, Residuals: f.heldOut()}
	for d, residuals := range m.Log.Residuals {
		floats.Scale(r.width[d], residuals)
	}
	m.measureGrowth()
	f.probe(m, p.Confidence)
	f.measureBend()
	m.allowForLevelGaps()
	f.allowForDisturbanceWeights(p.Confidence)
	if given == nil {
		m.setJumps()
	}
	f.measureExcitation()
	if m.Calm = m.calmer(); m.Calm != nil {
		f.probe(m.Calm, p.Confidence)
	}
	m.assume("residuals", "", "the misses to come are no worse than those in the logs, whatever controls are applied", true)
	m.Notes = append(m.Notes, fmt.Sprintf("the model predicts from the last %d of the readings and %d of the controls", model.Order, model.Memory+1))
	return ctx.Err()
}

// checkLogs turns down logs that no order of model can serve.
func (m *Machine) checkLogs(data *logs.Transitions) error {
	follows := 0
	for _, o := range data.Origins {
		if o.Follows {
			follows++
		}
	}
	if 2*follows < data.Len() {
		return errors.New("method: predictive needs runs of consecutive steps, and most logged steps do not start where the one before ended; record a run, or use method: region")
	}
	for k, a := range m.Inputs() {
		if a.Min < a.Max && floats.Min(data.Inputs[k]) == floats.Max(data.Inputs[k]) {
			return fmt.Errorf("%s is %v throughout the logs, so they cannot show how it moves or acts; record a run in which it varies, or leave it out", a.Name, data.Inputs[k][0])
		}
	}
	return nil
}

// entry returns the place of a lag among a history and the controls after it, or
// -1 for a disturbance.
func (m *Machine) entry(l lag) int {
	switch control := l.input - len(m.States); {
	case control < 0:
		return m.Reading(l.input, l.steps)
	case control >= len(m.Controls):
		return -1
	case l.steps == 0:
		return m.Size() + control
	default:
		return m.Applied(control, l.steps)
	}
}

// features returns those of a history and its controls, with this constant and
// every disturbance at its middle.
func (f *fit) features(history []float64, constant float64) []float64 {
	features := make([]float64, len(f.lags)+1)
	for k, l := range f.lags {
		if entry := f.machine.entry(l); entry >= 0 {
			features[k] = history[entry] / f.width[l.input]
		}
	}
	features[len(f.lags)] = constant
	return features
}

// setModel gives the machine the fitted weights, in the problem's units. Each
// disturbance becomes a push.
func (f *fit) setModel() {
	m, model := f.machine, &f.machine.Model
	signals := len(model.Centre)
	disturbances := len(f.centre) - signals
	for k := range disturbances {
		push := Push{Cause: Disturbance, Size: f.width[signals+k] / 2}
		for range model.Order {
			push.Taps = append(push.Taps, make([]float64, len(m.States)))
		}
		m.Pushes = append(m.Pushes, push)
	}
	for d, weights := range f.weights {
		next, disturbed := make([]float64, m.Size()+len(m.Controls)+1), make([]float64, model.Order*disturbances)
		for k, l := range f.lags {
			w := weights[k] * f.width[d] / f.width[l.input]
			if entry, which := m.entry(l), l.input-signals; entry >= 0 {
				next[entry] = w
			} else {
				disturbed[l.steps*disturbances+which], m.Pushes[which].Taps[l.steps][d] = w, w
			}
		}
		next[len(next)-1] = weights[len(f.lags)] * f.width[d]
		if model.Next = append(model.Next, next); disturbances > 0 {
			model.Disturbed = append(model.Disturbed, disturbed)
		}
	}
	f.setBefore()
}

// setBefore finds the controls that best hold each reading at rest.
func (f *fit) setBefore() {
	m := f.machine
	states, controls := len(m.States), len(m.Controls)
	// Row d is state d's drift at rest, in its own misses: the controls' part, and
	// minus that of each reading and of the constant.
	drifts := &table{rows: states, features: controls, targets: states + 1, fill: func(d int, into []float64) {
		drift := make([]float64, states+controls)
		for entry, w := range m.Model.Next[d][:m.Size()+controls] {
			drift[m.Signal(entry)] += w
		}
		drift[d]--
		for k := range controls {
			into[k] = -drift[states+k] * f.width[states+k]
		}
		copy(into[controls:], drift[:states])
		into[controls+states] = m.Model.Next[d][m.Size()+controls]
		floats.Scale(1/(f.miss[d]*f.width[d]), into)
	}}
	holding := solve(drifts.triangle(0, states), controls, states)
	for k := range controls {
		var weights []float64
		for _, column := range holding.weights {
			weights = append(weights, column[k]*f.width[states+k])
		}
		m.Model.Before = append(m.Model.Before, weights)
	}
}

// adopt puts a shield's model in place of the fitted one, and counts the most
// that their predictions can differ by as a miss.
func (m *Machine) adopt(given *artifact.LinearModel) error {
	own := m.Model
	if given.Order != own.Order || given.Memory != own.Memory || given.Warmup < own.Warmup {
		return ErrOtherModel
	}
	for d, weights := range own.Before {
		// Their difference is judged by what it does to the control over the states' spans.
		difference := floats.SubTo(make([]float64, len(weights)), weights, given.Before[d])
		if floats.Mul(difference, append(slices.Clone(own.Span[:len(m.States)]), 1)); floats.Norm(difference, 1) > 1e-4*own.Span[len(m.States)+d] {
			return ErrOtherModel
		}
	}
	m.Model = *given
	spans := append(m.History(own.Span), 1)
	for d, weights := range own.Next {
		difference := floats.SubTo(make([]float64, len(weights)), weights, given.Next[d])
		floats.Mul(difference, spans)
		m.push(Rounding, d, floats.Norm(difference, 1))
	}
	return nil
}

// measureExcitation finds how much of each control the past leaves unexplained.
func (f *fit) measureExcitation() {
	m := f.machine
	for k, c := range m.Controls {
		own := lag{len(m.States) + k, c.Delay}
		others := slices.DeleteFunc(slices.Clone(f.lags), func(l lag) bool { return l == own })
		t := &table{rows: len(f.steps), features: len(others) + 1, targets: 1, fill: func(row int, into []float64) {
			into[0] = 1
			for i, l := range others {
				into[1+i] = f.value(l, f.steps[row])
			}
			into[1+len(others)] = f.value(own, f.steps[row])
		}}
		r := t.triangle(0, t.rows)
		left := solve(r, t.features, t.rows).miss[0]
		whole := solve(columnsOf(r, []int{0, t.features}), 1, t.rows).miss[0]
		m.Log.Excitation = append(m.Log.Excitation, math.Min(1, left/whole))
	}
}
