package problem

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/artifact"
)

var topKeys = []string{
	"name", "states", "controls", "avoid", "initial", "horizon", "risk",
	"confidence", "method", "dynamics", "plant", "data", "learn",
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
	if name := m.get("name"); !name.blank() {
		p.Name = r.text(name)
	}
	for _, s := range r.list(r.need(m, "states", "[{name: x, range: [0, 1]}]")) {
		p.States = append(p.States, r.state(s))
	}
	for _, c := range r.list(r.need(m, "controls", "[{name: u, range: [-1, 1]}]")) {
		p.Controls = append(p.Controls, r.control(c))
	}
	if p.origin = r.origin; r.err == nil {
		r.err = p.checkNames() // the keys below are named after the axes
	}
	if r.err != nil {
		return nil
	}
	inputs := p.names()
	states := inputs[:len(p.States)]

	for _, box := range r.list(m.get("avoid")) {
		p.Avoid = append(p.Avoid, r.box(box, states))
	}
	if initial := m.get("initial"); !initial.blank() {
		p.Initial = r.box(initial, states)
	}
	p.Horizon = r.count(r.need(m, "horizon", "100"))
	p.Risk = r.number(r.need(m, "risk", "1e-4"))
	p.Confidence = r.positive(m.get("confidence"))
	p.Method = Method(r.word(m.get("method")))
	p.Dynamics = r.formulas(m.get("dynamics"), states)
	p.Data = r.data(m.get("data"), inputs)
	p.Learn = r.learn(m.get("learn"), states, inputs)
	p.Plant = r.plantFormulas(m.get("plant"), states)

	if p.Dynamics != nil && m.get("data").blank() {
		if d := slices.IndexFunc(p.States, func(s State) bool { return s.Noise == nil }); d >= 0 {
			r.fail(value{key: item("states", d)}, "%q has no noise, and there is no data to estimate it from; add `noise: SD`, or `noise: 0` for none", states[d])
		}
	}
	return p
}

func (r *reader) axis(m mapping, example string) artifact.Axis {
	name := r.text(r.need(m, "name", example))
	span := r.interval(m.get("range"))
	cells := r.countTo(m.get("cells"), artifact.MaxAxisCells)
	return artifact.Axis{Name: name, Min: span.Lo, Max: span.Hi, Cells: cells, Periodic: r.flag(m.get("periodic"))}
}

func (r *reader) state(v value) State {
	m := r.mapping(v, "name", "range", "cells", "noise", "periodic")
	s := State{r.axis(m, "x"), r.noise(m.get("noise"))}
	r.need(m, "range", "[0, 1]")
	return s
}

func (r *reader) noise(v value) *Noise {
	if !v.given() {
		return nil
	}
	if !v.is(yaml.MappingNode) {
		return &Noise{SD: r.number(v)}
	}
	m := r.mapping(v, "gaussian", "bound", "uniform")
	switch gaussian, bound, uniform := m.get("gaussian"), m.get("bound"), m.get("uniform"); {
	case uniform.given() && len(m.values) == 1:
		return &Noise{Bound: r.number(uniform)}
	case gaussian.given() && len(m.values) == 1:
		return &Noise{SD: r.number(gaussian)}
	case gaussian.given() && !uniform.given():
		return &Noise{SD: r.positive(gaussian), Bound: r.positive(bound)}
	}
	r.fail(v, "write one of SD, {uniform: HALF_WIDTH} and {gaussian: SD, bound: HALF_WIDTH}")
	return nil
}

func (r *reader) control(v value) artifact.Control {
	m := r.mapping(v, "name", "range", "cells", "values", "periodic", "weight", "fallback")
	c := artifact.Control{Axis: r.axis(m, "u"), Weight: r.positive(m.get("weight")), Fallback: r.number(m.get("fallback"))}
	switch values := m.get("values"); {
	case !values.given():
		r.need(m, "range", "[-1, 1]")
	case m.get("range").given() || m.get("cells").given():
		r.fail(values, "values take the place of range and cells; keep one or the other")
	case !values.is(yaml.SequenceNode):
		r.expected(values, "a list of numbers such as [0, 1]")
	default:
		c.Values = []float64{}
		for _, x := range r.list(values) {
			c.Values = append(c.Values, r.number(x))
		}
	}
	return c
}

func (r *reader) box(v value, states []string) Box {
	m := r.mapping(v, states...)
	box := make(Box, len(states))
	for d, name := range states {
		switch side := m.get(name); {
		case !side.given():
			box[d] = Interval{math.Inf(-1), math.Inf(1)}
		case side.is(yaml.ScalarNode) && v.key == "initial":
			x := r.number(side)
			box[d] = Interval{x, x}
		default:
			box[d] = r.interval(side)
		}
	}
	return box
}

func (r *reader) formulas(v value, states []string) []string {
	if v.blank() {
		return nil
	}
	m := r.mapping(v, states...)
	texts := make([]string, len(states))
	for d, name := range states {
		if !m.get(name).given() {
			r.fail(v, "the state %q has no formula; add one that gives its next value", name)
		}
		text, _ := r.scalar(m.get(name), "a formula")
		texts[d] = strings.TrimSpace(text)
	}
	return texts
}

// micro spells the micro sign and the Greek mu as u.
var micro = strings.NewReplacer("\u00b5", "u", "\u03bc", "u")

func (r *reader) data(v value, inputs []string) Data {
	m := r.mapping(v, "files", "columns", "stride", "time", "time_unit", "time_format", "period", "decimal", "control_files")
	d := Data{
		Files:        r.paths(m.get("files")),
		Stride:       r.count(m.get("stride")),
		Time:         r.column(m.get("time")),
		TimeUnit:     micro.Replace(r.word(m.get("time_unit"))),
		TimeFormat:   r.text(m.get("time_format")),
		Period:       r.seconds(m.get("period")),
		Decimal:      r.text(m.get("decimal")),
		ControlFiles: r.paths(m.get("control_files")),
	}
	if columns := r.mapping(m.get("columns"), inputs...); len(columns.values) > 0 {
		d.Columns = map[string]Column{}
		for _, name := range inputs {
			if c := columns.get(name); c.given() {
				d.Columns[name] = r.column(c)
			}
		}
	}
	return d
}

func (r *reader) paths(v value) []string {
	var paths []string
	for _, path := range r.list(v) {
		paths = append(paths, r.text(path))
	}
	return paths
}

// column takes a whole number for a position, unless it is in quotes.
func (r *reader) column(v value) Column {
	s, ok := r.scalar(v, "a column's name, or its position from 1")
	if _, err := strconv.Atoi(s); ok && err == nil && v.node.Style == 0 {
		return Column{Position: r.count(v)}
	}
	return Column{Name: s}
}

// seconds reads a number of seconds, or a duration such as 50ms.
func (r *reader) seconds(v value) float64 {
	const want = "seconds above 0, or a duration such as 50ms or 2m30s"
	s, ok := r.scalar(v, want)
	if !ok {
		return 0
	}
	x, ok := parseNumber(s)
	if !ok {
		d, err := time.ParseDuration(strings.NewReplacer(" ", "", "min", "m").Replace(s))
		x, ok = float64(d)/float64(time.Second), err == nil
	}
	if !ok || x <= 0 {
		r.expected(v, want)
	}
	return x
}

func (r *reader) learn(v value, states, inputs []string) Learn {
	m := r.mapping(v, "kernel", "states")
	l := Learn{Kernel: Kernel(r.word(m.get("kernel")))}
	if priors := r.mapping(m.get("states"), states...); len(priors.values) > 0 {
		l.States = map[string]Prior{}
		for _, name := range states {
			if prior := priors.get(name); prior.given() {
				l.States[name] = r.prior(prior, inputs)
			}
		}
	}
	return l
}

func (r *reader) prior(v value, inputs []string) Prior {
	m := r.mapping(v, "amplitude", "linear", "lengthscales", "norm_bound")
	p := Prior{Amplitude: r.optional(m.get("amplitude")), Linear: r.optional(m.get("linear")), NormBound: r.optional(m.get("norm_bound"))}
	if scales := r.mapping(m.get("lengthscales"), inputs...); len(scales.values) > 0 {
		p.Lengthscales = map[string]float64{}
		for _, name := range inputs {
			if scale := scales.get(name); scale.given() {
				p.Lengthscales[name] = r.number(scale)
			}
		}
	}
	return p
}
