package problem

import (
	"strconv"
	"strings"
	"time"
)

// micro spells the micro sign and the Greek mu as u.
var micro = strings.NewReplacer("\u00b5", "u", "\u03bc", "u")

func (r *reader) data(v value, inputs []string) Data {
	m := r.mapping(v, "files", "columns", "stride", "time", "time_unit", "time_format", "period", "decimal", "control_files", "run", "independent")
	d := Data{
		Files:        r.paths(m.get("files")),
		Stride:       r.count(m.get("stride")),
		Time:         r.column(m.get("time")),
		TimeUnit:     micro.Replace(r.word(m.get("time_unit"))),
		TimeFormat:   r.text(m.get("time_format")),
		Period:       r.seconds(m.get("period")),
		Decimal:      r.text(m.get("decimal")),
		ControlFiles: r.paths(m.get("control_files")),
		Run:          r.column(m.get("run")),
		Independent:  r.flag(m.get("independent")),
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
	x, ok := r.parseNumber(s)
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
	m := r.mapping(v, "kernel", "states", "noise")
	l := Learn{Kernel: Kernel(r.word(m.get("kernel"))), Noise: NoiseModel(r.word(m.get("noise")))}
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
