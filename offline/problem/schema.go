package problem

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/internal/formula"
)

var topKeys = []string{
	"name", "states", "controls", "avoid", "initial", "horizon", "risk",
	"confidence", "method", "dynamics", "plant", "data", "learn",
	"period", "define", "ode", "disturbances", "between_steps", "hold", "goal",
}

// problem reads the keys of a problem file. It checks how they are written, and
// leaves to Validate all that a problem built in Go can also get wrong.
func (r *reader) problem(v value) *Problem {
	if !v.is(yaml.MappingNode) {
		r.failAt(v.node, "", "expected the keys of a problem, such as `states:`; `parapet init` writes one to start from")
		return nil
	}
	m := r.mapping(v, topKeys...)
	p := new(Problem)
	p.Define = r.terms(m.get("define")) // first, as any number may use its constants
	if name := m.get("name"); !name.blank() {
		p.Name = r.text(name)
	}
	for _, s := range r.list(r.need(m, "states", "[{name: x, range: [0, 1]}]")) {
		p.States = append(p.States, r.state(s))
	}
	for _, c := range r.list(r.need(m, "controls", "[{name: u, range: [-1, 1]}]")) {
		p.Controls = append(p.Controls, r.control(c))
	}
	for _, d := range r.list(m.get("disturbances")) {
		p.Disturbances = append(p.Disturbances, r.disturbance(d))
	}
	p.Method = Method(r.word(m.get("method")))
	if p.origin = r.origin; r.err == nil {
		r.err = p.checkNames() // the keys below are named after the axes
	}
	if r.err != nil {
		return nil
	}
	inputs := p.names()
	states := inputs[:len(p.States)]

	r.avoid(m.get("avoid"), p)
	for _, goal := range r.list(m.get("goal")) {
		p.Goal = append(p.Goal, r.shape(goal, p))
	}
	if initial := m.get("initial"); !initial.blank() {
		p.Initial = r.box(initial, p)
	}
	p.Horizon = r.count(r.need(m, "horizon", "100"))
	p.Risk = r.number(r.need(m, "risk", "1e-4"))
	p.Confidence = r.positive(m.get("confidence"))
	p.Period, p.Hold = r.seconds(m.get("period")), r.hold(m.get("hold"))
	if between := m.get("between_steps"); between.given() {
		p.BetweenSteps = new(r.flag(between))
	}
	p.Dynamics, p.ODE = r.formulas(m.get("dynamics"), states), r.formulas(m.get("ode"), states)
	p.Data = r.data(m.get("data"), inputs)
	p.Learn = r.learn(m.get("learn"), states, inputs)
	r.plantFormulas(m.get("plant"), p)

	if p.Stated() && m.get("data").blank() {
		if d := slices.IndexFunc(p.States, func(s State) bool { return s.Noise == nil && s.Values == nil }); d >= 0 {
			r.fail(value{key: item("states", d)}, "%q has no noise, and there is no data to estimate it from; add `noise: SD`, or `noise: 0` for none", states[d])
		}
	}
	return p
}

func (r *reader) hold(v value) int {
	const want = "auto, or the most steps for which a control may be held"
	s, ok := r.scalar(v, want)
	if strings.EqualFold(s, "auto") {
		return HoldAuto
	}
	if _, isNumber := r.parseNumber(s); ok && !isNumber {
		r.expected(v, want)
	}
	return r.countTo(v, maxHold)
}

// terms reads the named terms in order, and keeps the constants among them for
// the numbers that are read later.
func (r *reader) terms(v value) (terms []Term) {
	if v.blank() {
		return nil
	}
	if !v.is(yaml.MappingNode) {
		r.expected(v, "names with their formulas, such as {g: 9.81}")
		return nil
	}
	names := v.keys()
	if len(names) > formula.MaxTerms {
		r.fail(v, "there are %d terms, and the limit is %d; use fewer", len(names), formula.MaxTerms)
	}
	for _, name := range names {
		if strings.Count(name, ")") > strings.Count(name, "(") {
			r.fail(v, "%.60q is no name; %s", name, quoteTheFormula)
		}
	}
	m := r.mapping(v, names...)
	r.constants = formula.NewScope(nil)
	for _, name := range names {
		text, _ := r.scalar(m.get(name), "a number or a formula")
		terms = append(terms, Term{name, strings.TrimSpace(text)})
		_ = r.constants.Define(name, text) // it fails for a term that is no constant; Validate reports real faults
	}
	return terms
}

func (r *reader) formulas(v value, states []string) []string {
	if v.blank() {
		return nil
	}
	derivatives := strings.HasSuffix(v.key, "ode")
	if !derivatives {
		r.refuseDerivatives(v, states)
	}
	m := r.mapping(v, states...)
	texts := make([]string, len(states))
	for d, name := range states {
		if !m.get(name).given() && derivatives {
			r.fail(v, "the state %q has no formula; add one that gives its derivative, or 0", name)
		} else if !m.get(name).given() {
			r.fail(v, "the state %q has no formula; add one that gives its next value", name)
		}
		text, _ := r.scalar(m.get(name), "a formula")
		texts[d] = strings.TrimSpace(text)
	}
	return texts
}

// derivativeSpellings are the ways in which people write the derivative of %s.
var derivativeSpellings = []string{"%s'", "%s’", "%s′", "d%s", "d%s/dt", "d%s_dt", "d%sdt", "%sdot", "%s_dot", "%s.dot", "der(%s)", "dot(%s)"}

// refuseDerivatives stops a derivative from being certified as a next value,
// which is where the nearest known key would lead.
func (r *reader) refuseDerivatives(v value, states []string) {
	if !v.is(yaml.MappingNode) {
		return
	}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key := resolve(pair[0])
		for _, state := range states {
			spelt := func(spelling string) bool { return key.Value == strings.Replace(spelling, "%s", state, 1) }
			if slices.ContainsFunc(derivativeSpellings, spelt) && !slices.Contains(states, key.Value) {
				r.failAt(key, v.key, "%q reads as a derivative, but a formula here gives the next value; put derivatives under `ode`, as `%s: ...`, and add `period`", key.Value, state)
			}
		}
	}
}
