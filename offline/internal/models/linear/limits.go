package linear

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
	"gonum.org/v1/gonum/floats"
)

// A Limit is an artifact.Limit, and what the compiler knows of it.
type Limit struct {
	artifact.Limit
	Name string

	// Far says, for the low end and the high, that it stands in for an infinite one.
	Far [2]bool

	// Usual is the interval with, for a far end, the log's extreme or a guess.
	Usual [2]float64

	// Centre is the limited value when the history is all at its centres.
	Centre float64
}

// Width returns the width of the usual interval.
func (l *Limit) Width() float64 { return l.Usual[1] - l.Usual[0] }

// Rows can cover all time only if the states are bounded, so an infinite end is
// replaced by one this many usual widths beyond the usual range.
const farWidths = 3

// setLimits sets the limits, and the model's centres and spans.
func (m *Machine) setLimits(p *problem.Problem, data *logs.Transitions, widths []float64) error {
	for d, s := range m.States {
		l := Limit{
			Limit: artifact.Limit{Kind: artifact.StateLimit, Axis: d, Lo: s.Min, Hi: s.Max, Inset: s.Sensor},
			Name:  s.Name, Far: [2]bool{math.IsInf(s.Min, 0), math.IsInf(s.Max, 0)}, Usual: usual(p, data, d, widths[d]),
		}
		far := float64(farWidths * l.Width())
		if l.Far[0] {
			l.Lo = l.Usual[0] - far
		}
		if l.Far[1] {
			l.Hi = l.Usual[1] + far
		}
		m.addSignal(l)
		m.Model.Jump = append(m.Model.Jump, 2*m.Model.Span[d])
	}
	for d, c := range m.Controls {
		m.addSignal(Limit{
			Limit: artifact.Limit{Kind: artifact.ControlLimit, Axis: d, Lo: c.Min, Hi: c.Max},
			Name:  c.Name, Usual: [2]float64{c.Min, c.Max},
		})
	}
	for d, c := range m.Controls {
		if c.MaxStep > 0 && c.MaxStep < c.Max-c.Min {
			m.Limits = append(m.Limits, changeLimit(d, c.Name, c.MaxStep))
		}
	}
	return m.addHalfSpaces(p)
}

func changeLimit(control int, name string, most float64) Limit {
	return Limit{
		Limit: artifact.Limit{Kind: artifact.ChangeLimit, Axis: control, Lo: -most, Hi: most},
		Name:  "the change in " + name, Usual: [2]float64{-most, most},
	}
}

// addSignal adds the limit of a state or a control. Its span leaves a history
// room to have been somewhat outside it.
func (m *Machine) addSignal(l Limit) {
	l.Centre = l.Usual[0]/2 + l.Usual[1]/2
	m.Model.Centre = append(m.Model.Centre, l.Centre)
	m.Model.Span = append(m.Model.Span, max(l.Hi-l.Centre, l.Centre-l.Lo)+l.Width()/4)
	m.Limits = append(m.Limits, l)
}

// usual returns a state's range, made finite. Without a log to go by, it goes by
// how far the state can travel, and by the numbers that the problem gives for it.
func usual(p *problem.Problem, data *logs.Transitions, state int, travel float64) [2]float64 {
	s := p.States[state]
	lowOpen, highOpen := math.IsInf(s.Min, 0), math.IsInf(s.Max, 0)
	seen := []float64{s.Min, s.Max}
	if p.Initial != nil {
		seen = append(seen, p.Initial[state].Lo, p.Initial[state].Hi)
	}
	seen = slices.DeleteFunc(seen, func(x float64) bool { return math.IsInf(x, 0) })
	width := max(2*floats.Norm(seen, math.Inf(1)), cmp.Or(travel, 2))
	if data != nil {
		lo, hi := floats.Min(data.Inputs[state]), floats.Max(data.Inputs[state])
		if seen = append(seen, lo, hi); hi > lo {
			width = hi - lo
		}
	}
	switch {
	case lowOpen && highOpen && data == nil:
		return [2]float64{-width / 2, width / 2}
	case lowOpen && highOpen:
		return [2]float64{floats.Min(seen), max(floats.Max(seen), floats.Min(seen)+width)}
	case lowOpen:
		return [2]float64{min(floats.Min(seen), s.Max-width), s.Max}
	case highOpen:
		return [2]float64{s.Min, max(floats.Max(seen), s.Min+width)}
	}
	return [2]float64{s.Min, s.Max}
}

// travel returns, for each state, a power of two that is wide enough for all that
// swinging controls do to it within the other states' limits, about its rest.
func (m *Machine) travel(horizon int) []float64 {
	free := *m
	free.Limits = slices.Clone(m.Limits)
	for d, l := range m.Limits[:len(m.States)] {
		if l.Far[0] && l.Far[1] {
			free.Limits[d].Usual = [2]float64{-1e9, 1e9}
		}
	}
	widths := make([]float64, len(m.States))
	for w := math.Pi; w > math.Pi/float64(min(max(horizon, 10), 2000)); w /= probeRatio {
		for control := range m.Controls {
			inPhase, across := free.swing(control, w)
			for d := range widths {
				widths[d] = max(widths[d], 2*math.Hypot(inPhase[d], across[d]))
			}
		}
	}
	var middle []float64
	if corners := free.restPoints(); corners != nil {
		middle = Mean(corners)
	}
	for d, width := range widths {
		if l := m.Limits[d]; l.Far[0] && l.Far[1] && middle != nil {
			width += 2 * math.Abs(middle[d])
		}
		if widths[d] = 0; width > 1e-9 && width < 1e11 {
			widths[d] = math.Exp2(math.Ceil(math.Log2(0.99 * width)))
		}
	}
	return widths
}

// addHalfSpace adds the limit normal·states <= bound. Its low end is beyond all
// that the states' own limits allow.
func (m *Machine) addHalfSpace(name string, normal []float64, bound float64) {
	l := Limit{Limit: artifact.Limit{Kind: artifact.HalfSpaceLimit, Normal: normal, Hi: bound}, Name: name, Far: [2]bool{true, false}}
	var spread, width float64
	for d, w := range normal {
		l.Centre += float64(w * m.Model.Centre[d])
		spread += float64(math.Abs(w) * m.Model.Span[d])
		width += float64(math.Abs(w) * m.Limits[d].Width())
	}
	l.Lo, l.Usual = min(l.Centre-spread, bound-width), [2]float64{bound - width, bound}
	m.Limits = append(m.Limits, l)
	m.inset(make([]float64, len(m.States)))
}

// inset keeps each state's reading a further distance within its limits.
func (m *Machine) inset(by []float64) {
	for d := range m.States {
		m.Limits[d].Inset += by[d]
	}
	for i := range m.Limits {
		if l := &m.Limits[i]; l.Kind == artifact.HalfSpaceLimit {
			l.Inset = 0
			for d, w := range l.Normal {
				l.Inset += float64(math.Abs(w) * m.Limits[d].Inset)
			}
		}
	}
}

// WithInsets returns the machine with the insets of some limits like its own.
func (m Machine) WithInsets(limits []artifact.Limit) *Machine {
	m.Limits = slices.Clone(m.Limits)
	for i := range min(len(limits), len(m.Limits)) {
		m.Limits[i].Inset = limits[i].Inset
	}
	if m.Calm != nil {
		m.Calm = m.Calm.WithInsets(limits)
	}
	return &m
}

// sameFrame reports whether a model has this machine's centres and spans. They
// take only exactly rounded operations, so every processor agrees on them.
func (m *Machine) sameFrame(model *artifact.LinearModel) bool {
	return slices.Equal(model.Centre, m.Model.Centre) && slices.Equal(model.Span, m.Model.Span)
}

// End names one end of a limit, as in "the high end of level".
func (l *Limit) End(side int) string {
	if l.Kind == artifact.HalfSpaceLimit {
		return "the edge of " + l.Name
	}
	return fmt.Sprintf("the %s end of %s", [2]string{"low", "high"}[side], l.Name)
}
