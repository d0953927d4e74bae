package problem

import (
	"math"

	"go.yaml.in/yaml/v3"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// axis reads the keys that all kinds of axis share.
func (r *reader) axis(m mapping, exampleName, exampleRange string) artifact.Axis {
	name := r.text(r.need(m, "name", exampleName))
	span := r.interval(m.get("range"))
	cells := r.countTo(m.get("cells"), artifact.MaxAxisCells)
	a := artifact.Axis{Name: name, Min: span.Lo, Max: span.Hi, Cells: cells, Periodic: r.flag(m.get("periodic"))}
	switch values, step := m.get("values"), m.get("step"); {
	case !values.given():
		r.need(m, "range", exampleRange)
		if step.given() && m.get("cells").given() {
			r.fail(step, "a step makes each value a cell; keep step or cells")
		} else if step.given() {
			a.Values = r.steps(step, span)
		}
	case m.get("range").given() || m.get("cells").given() || step.given():
		r.fail(values, "values take the place of range, cells and step; keep one or the other")
	case !values.is(yaml.SequenceNode):
		r.expected(values, "a list of numbers such as [0, 1]")
	default:
		a.Values = []float64{}
		for _, x := range r.list(values) {
			a.Values = append(a.Values, r.number(x))
		}
	}
	return a
}

// steps reads a step, and returns the values from one end of a range to the other.
func (r *reader) steps(v value, span Interval) []float64 {
	step := r.positive(v)
	exact := (span.Hi - span.Lo) / step
	switch n := math.Round(exact); {
	case r.err != nil:
	case !(span.Lo < span.Hi) || !(max(-span.Lo, span.Hi) <= maxMagnitude):
		r.fail(v, "[%v, %v] cannot be cut into steps; write [LOW, HIGH], with finite ends", span.Lo, span.Hi)
	case n >= artifact.MaxAxisCells:
		r.fail(v, "it gives %.6g values, and the limit is %d; use a longer step", n+1, artifact.MaxAxisCells)
	case n < 1 || math.Abs(exact-n) > 1e-9*n:
		r.fail(v, "steps of %v from %v do not end on %v; end the range at %.12g, or change the step", step, span.Lo, span.Hi, span.Lo+max(n, 1)*step)
	default:
		values := make([]float64, int(n)+1)
		for k := range values {
			values[k] = asWritten(span.Lo+float64(float64(k)*((span.Hi-span.Lo)/n)), max(-span.Lo, span.Hi))
		}
		values[0], values[int(n)] = span.Lo, span.Hi
		return values
	}
	return nil
}

// asWritten returns the short decimal that x misses only by the rounding of
// numbers up to size, or else x. It makes three steps of 0.1 equal to 0.3.
func asWritten(x, size float64) float64 {
	rounding := 0x1p-50 * size
	if math.Abs(x) <= rounding {
		return 0
	}
	return numfmt.Shortest(x, rounding, 12)
}

func (r *reader) state(v value) State {
	m := r.mapping(v, "name", "range", "cells", "noise", "periodic", "values", "step", "low", "high", "sensor")
	s := State{r.axis(m, "x", "[0, 1]"), r.noise(m.get("noise"))}
	s.Low, s.High, s.Sensor = r.end(m.get("low")), r.end(m.get("high")), r.number(m.get("sensor"))
	return s
}

func (r *reader) end(v value) artifact.End {
	word := r.word(v)
	for _, end := range []artifact.End{artifact.Unsafe, artifact.Stop, artifact.Exit} {
		if word == "" || word == end.String() {
			return end
		}
	}
	r.expected(v, "what that end of the range is: unsafe, stop or exit")
	return artifact.Unsafe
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
	m := r.mapping(v, "name", "range", "cells", "values", "periodic", "weight", "fallback", "step", "delay", "max_step")
	return artifact.Control{
		Axis:     r.axis(m, "u", "[-1, 1]"),
		Weight:   r.positive(m.get("weight")),
		Fallback: r.number(m.get("fallback")),
		Delay:    r.whole(m.get("delay"), 0, artifact.MaxDelay),
		MaxStep:  r.positive(m.get("max_step")),
	}
}

func (r *reader) disturbance(v value) artifact.Axis {
	return r.axis(r.mapping(v, "name", "range", "values", "step"), "wind", "[-1, 1]")
}
