package problem

import (
	"slices"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/ode"
)

// A Motion moves a state by a problem's formulas, in float64 arithmetic. It adds
// no noise, wraps no periodic state and stops at no end. Where a formula is
// undefined it gives NaN or an infinity. Its methods do not allocate, and are safe
// from many goroutines.
type Motion struct {
	layout    axes.Layout
	disturbed bool // a formula uses a disturbance

	next   *formula.Program // nil for a differential equation
	flow   *ode.Integrator
	period float64
}

// Continuous reports whether the formulas are derivatives.
func (m *Motion) Continuous() bool { return m.flow != nil }

// Step writes to next the state after one step of the loop, during which the
// control and the disturbance are held. next may alias state.
func (m *Motion) Step(state, control, disturbance, next []float64) {
	if m.Continuous() {
		m.Flow(state, control, disturbance, m.period, next)
		return
	}
	var room [formula.MaxVariables]float64
	m.next.Eval(m.inputs(&room, state, control, disturbance), next)
}

// Flow is Step for any time in seconds, such as a part of a step. The motion must
// be continuous.
func (m *Motion) Flow(state, control, disturbance []float64, seconds float64, next []float64) {
	var room [formula.MaxVariables]float64
	m.flow.AdvanceBy(seconds, m.inputs(&room, state, control, disturbance), next, nil)
}

// inputs lays the three out in a room of zeros, which stand for any that are missing.
func (m *Motion) inputs(room *[formula.MaxVariables]float64, state, control, disturbance []float64) []float64 {
	l := &m.layout
	put(room[:l.States], state)
	put(room[l.States:][:l.Controls], control)
	put(room[l.States+l.Controls:][:l.Disturbances], disturbance)
	return room[:]
}

// put is copy, but quicker for a few numbers.
func put(to, from []float64) {
	for k := range min(len(to), len(from)) {
		to[k] = from[k]
	}
}

// ModelMotion returns the motion by Dynamics or ODE, or nil if there is neither.
func (p *Problem) ModelMotion() (*Motion, error) {
	if p.ODE == nil {
		formulas, err := p.parse("dynamics", p.Dynamics)
		return p.stepping(formulas), err
	}
	derivatives, err := p.parse("ode", p.ODE)
	if err != nil {
		return nil, err
	}
	for d, f := range derivatives {
		if s := p.States[d]; s.Values != nil && (f.Variables() != 0 || f.At() != 0) {
			return nil, p.Errorf("ode."+s.Name, "a state with values cannot flow between them; give it the derivative 0, or give it a range with cells, or use dynamics")
		}
	}
	return p.flowing("ode", derivatives)
}

// PlantMotion returns the motion by Plant or PlantODE, or nil if there is
// neither. Validate does not look for faults in them; this does.
func (p *Problem) PlantMotion() (*Motion, error) {
	texts := slices.Concat(p.Plant, p.PlantODE)
	switch {
	case p.origin.plant != nil && len(texts) > 0 && texts[0] == "":
		return nil, p.origin.plant
	case p.PlantODE == nil:
		formulas, err := p.parse("plant", p.Plant)
		return p.stepping(formulas), err
	case p.Plant != nil:
		return nil, p.Errorf("plant", "it is given both as next values and as derivatives; keep one")
	}
	derivatives, err := p.parse("plant.ode", p.PlantODE)
	if err != nil {
		return nil, err
	}
	return p.flowing("plant.ode", derivatives)
}

// stepping returns the motion with these next values, or nil if there are none.
func (p *Problem) stepping(formulas []*formula.Formula) *Motion {
	if formulas == nil {
		return nil
	}
	m := p.newMotion(formulas)
	m.next = formula.NewProgram(formulas...)
	return m
}

func (p *Problem) flowing(key string, derivatives []*formula.Formula) (*Motion, error) {
	if !moderate(p.Period) {
		return nil, p.Errorf(key, "derivatives need the length of a step; add it at the top level, as in `period: 20ms`")
	}
	m := p.newMotion(derivatives)
	m.flow, m.period = ode.NewIntegrator(derivatives, p.Period), p.Period
	return m, nil
}

func (p *Problem) newMotion(formulas []*formula.Formula) *Motion {
	m := &Motion{layout: axes.NewLayout(p.Counts())}
	disturbances := formula.Range(m.layout.Span(axes.Disturbance))
	m.disturbed = slices.ContainsFunc(formulas, func(f *formula.Formula) bool { return f.Variables()&disturbances != 0 })
	return m
}

// parse reads a formula for each state. It returns nil if texts is.
func (p *Problem) parse(key string, texts []string) ([]*formula.Formula, error) {
	if texts == nil {
		return nil, nil
	}
	scope, err := p.scope()
	if err != nil {
		return nil, err
	}
	if len(texts) != len(p.States) {
		return nil, p.Errorf(key, "there are %d formulas for %d states; give one for each", len(texts), len(p.States))
	}
	formulas := make([]*formula.Formula, len(texts))
	for d, text := range texts {
		if formulas[d], err = scope.Parse(text); err != nil {
			return nil, p.Errorf(key+"."+p.States[d].Name, "%v", err)
		}
	}
	return formulas, nil
}

// scope returns the names that formulas may use: the inputs and the terms.
func (p *Problem) scope() (*formula.Scope, error) {
	if err := p.checkNames(); err != nil {
		return nil, err
	}
	for _, term := range p.Define {
		if err := p.checkName("define", term.Name); err != nil {
			return nil, err
		}
	}
	return formula.ScopeOf(p.Inputs(), p.Define, p.Errorf)
}
