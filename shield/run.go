package shield

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// A run is one shield's part of a Loop.
type run struct {
	shield *Shield
	tables *Shield // of a grid shield
	smooth bool

	// Unless a run is busy, a step needs no more than Filter on the tables.
	busy       bool // in this step
	alwaysBusy bool
	inputs     int // of the tables, if their short cut applies to Loop.Step

	watched bool // a step has been observed, so the last output is known

	memory
	trial memory // of a step that is only previewed

	// Room for the calls' own use. A reading that is too long stays so.
	reading [artifact.MaxPredictiveStates + 1]float64
	output  point
}

// A memory is all that one step of a run leaves for the next.
type memory struct {
	history history  // for plans, only its last output is used
	plan    *planRun // of a predictive shield
	easing  easing
}

func newRun(s *Shield, o loopOptions) run {
	r := run{shield: s, tables: s.orNone(), smooth: o.smooth, alwaysBusy: o.smooth}
	switch s := r.tables; {
	case s.plans != nil:
		r.plan, r.trial.plan, r.alwaysBusy = s.plans.newRun(), s.plans.newRun(), true
	case s.grid != nil:
		r.tables, r.alwaysBusy = s.grid, o.smooth || s.remembered() > 0
	}
	if !r.alwaysBusy {
		r.inputs = r.tables.inputs
	}
	r.reset()
	return r
}

// unusable stands in for a slice of the wrong length. Nothing writes to it.
var unusable = slices.Repeat([]float64{math.NaN()}, artifact.MaxPredictiveStates)

// usable returns the arguments of a step if all have the right lengths, and
// otherwise NaNs that have.
func (r *run) usable(measured, proposed []float64, outputs int) (reading, control []float64) {
	s := r.shield.orNone()
	if n, m := len(s.states), len(s.controls); len(measured) != n || len(proposed) != m || outputs != m {
		return unusable[:n], unusable[:m]
	}
	return measured, proposed
}

func (r *run) step(measured, proposed, out []float64) Status {
	status := r.advance(&r.memory, measured, proposed, out)
	r.settle()
	return status
}

// stepPlainly is step, by way of Filter where that is enough.
func (r *run) stepPlainly(measured, proposed, out []float64) Status {
	if !r.busy {
		if status := r.tables.filter(measured, proposed, out); status != needsMemory {
			return status
		}
	}
	return r.step(measured, proposed, out)
}

// stepHolding continues the short cut of Loop.Step, where a hold begins or goes on.
func (r *run) stepHolding(in *rule, measured, proposed, out []float64) Status {
	s, h, status := r.tables, &r.history, in.status
	switch {
	case status != Passed && status != Recovering || !s.controls[0].holds(proposed[0]):
		return r.step(measured, proposed, out)
	case h.held > 0 && s.levels[in.level] > 0:
		h.held--
		if status = h.heldStatus; status == Passed && proposed[0] != h.last[0] {
			status = Projected
		}
		out[0] = h.last[0]
	default:
		h.held, h.heldStatus = int(in.hold), status
		status = s.filterOne(in, proposed[0], &out[0])
		h.last[0] = out[0]
	}
	r.settle()
	return status
}

func (r *run) preview(measured, proposed, out []float64) Status {
	r.trial.copyFrom(&r.memory)
	return r.advance(&r.trial, measured, proposed, out)
}

// advance takes a memory one step on.
func (r *run) advance(m *memory, measured, proposed, out []float64) (status Status) {
	measured, proposed = r.usable(measured, proposed, len(out))
	if r.smooth {
		status = m.stepSmoothly(r.tables, measured, proposed)
	} else {
		status = m.step(r.tables.orNone(), measured, proposed)
	}
	copy(out, m.history.last[:len(proposed)])
	return status
}

// step leaves its output in m.history.last.
func (m *memory) step(s *Shield, measured, proposed []float64) Status {
	if m.plan != nil {
		return m.plan.step(measured, proposed, m.history.last[:len(proposed)])
	}
	return m.history.step(s, measured, proposed)
}

func (m *memory) copyFrom(from *memory) {
	m.history, m.easing = from.history, from.easing
	if m.plan != nil {
		m.plan.copyFrom(from.plan)
	}
}

// takesOver reports whether the shield's guarantee would hold from this step.
func (r *run) takesOver(measured, proposed []float64) bool {
	return r.watched && r.preview(measured, proposed, r.output[:min(len(proposed), len(r.output))]).guaranteed()
}

func (r *run) observe(measured, applied []float64) {
	measured, applied = r.usable(measured, applied, len(applied))
	if r.plan != nil {
		r.plan.observe(measured, applied)
	} else {
		r.history.observe(r.tables.orNone(), measured, applied)
	}
	r.easing, r.watched = easing{}, true
	r.settle()
}

func (r *run) reset() {
	if r.plan != nil {
		r.plan.reset()
	} else {
		r.history.reset(r.tables.orNone())
	}
	r.easing = easing{}
	r.settle()
}

func (r *run) settle() { r.busy = r.alwaysBusy || r.history.held > 0 }
