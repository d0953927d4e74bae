package cexport

import (
	"embed"
	"math"
	"slices"
	"strings"
	"sync"
	"text/template"

	"github.com/parapet-shield/parapet/artifact"
)

// The templates follow shield/plans*.go operation by operation.
//
//go:embed plans_memory.tmpl plans_search.tmpl plans_step.tmpl plans_tables.tmpl
var planSources embed.FS

var planTemplate = sync.OnceValue(func() *template.Template {
	var text []byte
	for _, part := range [...]string{"tables", "memory", "search", "step"} {
		more, _ := planSources.ReadFile("plans_" + part + ".tmpl") // embedded files cannot fail to be read
		text = append(text, more...)
	}
	return template.Must(template.New("").Parse(shorthand.Replace(string(text))))
})

// planParts is what the templates of a predictive shield are filled from.
type planParts struct {
	precision
	Prefix, Macro string
	Model         artifact.LinearModel

	Gains, Limits, Watches, MostRows int
	Discrete                         uint // a bit for each control that has values
	Tables                           []table
}

// plansText returns the part of a header that runs a predictive shield.
func plansText(a *artifact.Artifact, prefix string, p precision) (_ string, err error) {
	plans := a.Plans
	if p.Float32 {
		if plans, err = plans.Float32(a.Controls); err != nil {
			return "", err
		}
	}
	t := &planParts{
		precision: p, Prefix: prefix, Macro: strings.ToUpper(prefix), Model: plans.Model,
		Gains: len(plans.Gains), Watches: len(plans.Watches), MostRows: 1,
	}
	t.addModel(a)
	t.addLimits(a.States, plans.Limits)
	t.addGains(plans)
	var watched []uint32
	var watches []float64
	for _, w := range plans.Watches {
		watched, watches = append(watched, uint32(w.State)), append(watches, w.Decay, w.Lo, w.Hi)
	}
	t.Tables = append(t.Tables, integers("plan_watched", "The state of each watch.", append(watched, 0)))
	t.reals("watches", "For each watch, its decay and its bounds.", watches)
	var text strings.Builder
	err = planTemplate().Execute(&text, t)
	return text.String(), err
}

// KnownAfterGap returns the count of known steps after an unusable control.
func (t *planParts) KnownAfterGap() int { return min(0, t.Model.Warmup-t.Model.Memory) }

// reals adds a table. It has one entry to spare, since C has no empty arrays.
func (t *planParts) reals(name, comment string, lists ...[]float64) {
	t.Tables = append(t.Tables, newTable("plan_"+name, comment, t.Real(), append(slices.Concat(lists...), 0), t.Number))
}

func (t *planParts) addModel(a *artifact.Artifact) {
	m := &t.Model
	t.reals("centre", "Of each state, and then each control.", m.Centre)
	t.reals("span", "How far from its centre each may be in a history.", m.Span)
	t.reals("jump", "How far two readings of each state may be apart.", m.Jump)
	t.reals("next", "For each state, the weights of the history, the controls and 1.", m.Next...)
	t.reals("before", "For each control, the weights of the first readings and 1.", m.Before...)
	lightest := math.Inf(1)
	for _, c := range a.Controls {
		lightest = min(lightest, c.Weight)
	}
	var mobility []float64
	for d, c := range a.Controls {
		length := c.Max - c.Min
		if mobility = append(mobility, length*length*(lightest/c.Weight)); c.Values != nil {
			t.Discrete |= 1 << d
		}
	}
	t.reals("mobility", "A move of d in a control costs d * d over this.", mobility)
}

// addLimits gives every limit on the readings a normal, which for a state's own
// is a unit vector: its other products are zeros, which change no sum.
func (t *planParts) addLimits(states []artifact.Axis, limits []artifact.Limit) {
	var ranges, normals, bounds []float64
	for _, s := range states {
		ranges = append(ranges, t.up(s.Min), t.down(s.Max))
	}
	for _, l := range limits {
		normal, avoidedAbove := l.Normal, l.Hi
		if l.Kind == artifact.StateLimit {
			normal, avoidedAbove = make([]float64, len(states)), math.Inf(1)
			normal[l.Axis] = 1
		}
		if normal != nil {
			normals, bounds = append(normals, normal...), append(bounds, t.up(l.Lo+l.Inset), t.down(l.Hi-l.Inset), t.down(avoidedAbove))
			t.Limits++
		}
	}
	t.reals("ranges", "The ends of each state's range.", ranges)
	t.reals("normals", "For each limit on the readings, their weights.", normals)
	t.reals("bounds", "For each of those, the interval that plans keep to, and where it is avoided.", bounds)
}

func (t *planParts) addGains(plans *artifact.Plans) {
	var feedback, homes, spreads, rows, weights []float64
	firsts := []uint32{0}
	for i, g := range plans.Gains {
		feedback, homes, spreads = append(feedback, slices.Concat(g.Feedback...)...), append(homes, g.Home...), append(spreads, g.Spread...)
		firsts, t.MostRows = append(firsts, firsts[i]+uint32(len(g.Rows))), max(t.MostRows, len(g.Rows))
		for _, r := range g.Rows {
			l := plans.Limits[r.Limit]
			rows = append(rows, float64(r.Lo), float64(r.Hi), 1/(l.Hi-l.Lo))
			for _, w := range r.Weights {
				weights = append(weights, float64(w))
			}
		}
	}
	t.reals("feedback", "For each gain and control, the weights of the history.", feedback)
	t.reals("home", "For each gain, the offset of a plan that rests far from every limit.", homes)
	t.reals("spread", "For each gain, how far an offset may be from that.", spreads)
	t.reals("rows", "For each row, its bounds, and what brings its limit's width to 1.", rows)
	t.Tables = append(t.Tables,
		integers("plan_first", "The first row of each gain, and one past the last of all.", firsts),
		newTable("plan_weights", "For each row, the weights of the history, the controls and the offset.", "float",
			append(weights, 0), precision{Float32: true}.Number))
}
