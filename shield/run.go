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

	history history

	// Room for the calls' own use. A reading that is too long stays so.
	reading [artifact.MaxPredictiveStates + 1]float64
	output  point
}

func newRun(s *Shield, o loopOptions) run {
	r := run{shield: s, tables: s, smooth: o.smooth, alwaysBusy: o.smooth}
	if s.NeedsLoop() {
		r.tables = s.grid
		r.alwaysBusy = o.smooth || s.remembered() > 0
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
	measured, proposed = r.usable(measured, proposed, len(out))
	status := r.history.step(r.tables.orNone(), r.smooth, measured, proposed)
	copy(out, r.history.last[:len(proposed)])
	r.settle()
	return status
}

func (r *run) preview(measured, proposed, out []float64) Status {
	measured, proposed = r.usable(measured, proposed, len(out))
	trial := r.history
	status := trial.step(r.tables.orNone(), r.smooth, measured, proposed)
	copy(out, trial.last[:len(proposed)])
	return status
}

// takesOver reports whether the shield's guarantee would hold from this step.
func (r *run) takesOver(measured, proposed []float64) bool {
	return r.preview(measured, proposed, r.output[:min(len(proposed), len(r.output))]).guaranteed()
}

func (r *run) observe(measured, applied []float64) {
	measured, applied = r.usable(measured, applied, len(applied))
	r.history.observe(r.tables.orNone(), measured, applied)
	r.settle()
}

func (r *run) reset() {
	r.history.reset(r.tables.orNone())
	r.settle()
}

func (r *run) copyFrom(other *run) {
	r.history = other.history
	r.settle()
}

func (r *run) settle() { r.busy = r.alwaysBusy || r.history.held > 0 }
