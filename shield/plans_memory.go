package shield

import "github.com/parapet-shield/parapet/artifact"

// farthestSpans is how many spans from its centre a remembered value can be. One
// beyond that is remembered as being there, so that no sum overflows.
const farthestSpans = 1e6

// A planRun is what a loop remembers of its run under a predictive shield.
type planRun struct {
	*plans
	planMemory
	history []float64
	sums    []float64 // of the watches

	// Scratch space for a step.
	based  uint      // a bit for each gain whose rows have their base
	bases  []float64 // by row, the weighted sum of the history
	window [artifact.MaxControls]side
	search search
}

// A planMemory is the part of a run's memory that has a fixed size. Its zero
// value is the start of a run.
type planMemory struct {
	started  bool // the history holds something
	known    int  // steps on end with a reading, up to the warm-up and one; a gap can start it below 0
	expected [artifact.MaxPredictiveStates]float64
	expects  bool // expected came from a known history
	doubt    bool

	acted bool  // last is set
	last  point // the control of the step before

	committed bool // to the plan of this gain and offset
	gain      int
	offset    point
	carry     point // what rounding to a control's values has held back from the plan
}

func (p *plans) newRun() *planRun {
	rows, most := 0, 0
	for _, g := range p.gains {
		rows, most = rows+len(g.rows), max(most, len(g.rows))
	}
	return &planRun{
		plans: p, history: make([]float64, p.size), sums: make([]float64, len(p.watches)),
		bases: make([]float64, rows), search: search{sums: make([]float64, most)},
	}
}

func (r *planRun) reset() {
	r.planMemory = planMemory{}
	clear(r.sums)
}

// copyFrom takes over the memory of another run of the same shield.
func (r *planRun) copyFrom(from *planRun) {
	r.planMemory = from.planMemory
	copy(r.history, from.history)
	copy(r.sums, from.sums)
}

// observe remembers a step in which something else chose the control. That
// ends any plan.
func (r *planRun) observe(measured, applied []float64) {
	r.read(measured)
	r.committed = false
	var u point
	for d := range r.controls {
		if u[d] = applied[d]; !finite(u[d]) {
			u[d] = r.controls[d].fallback
		}
		// The model is for the control's range alone. A warm-up can be shorter than
		// the memory, as the controls before a run are known; this one is not.
		if !r.controls[d].holds(applied[d]) {
			r.known = min(0, r.model.Warmup-r.model.Memory)
		}
	}
	r.remember(&u)
}

// full reports whether the history holds only what was really read and applied.
func (r *planRun) full() bool { return r.known > r.model.Warmup }

// read puts readings in the history, and reports whether all were finite. If
// not, the model's prediction stands in for them, and the warm-up begins again.
func (r *planRun) read(measured []float64) bool {
	usable := true
	for _, x := range measured {
		usable = usable && finite(x)
	}
	if !usable {
		if r.known = min(r.known, 0); !r.started {
			return false
		}
	}
	states := len(r.states)
	readings := r.history[:r.model.Order*states]
	copy(readings[states:], readings)
	for d := range states {
		readings[d] = r.bounded(d, pick(usable, measured[d]-r.model.Centre[d], r.expected[d]))
	}
	if !usable {
		return false
	}
	if !r.started {
		r.startAtRest()
	} else if r.expects {
		r.watch()
	}
	r.known = min(r.known, r.model.Warmup) + 1
	return true
}

func (r *planRun) bounded(signal int, x float64) float64 {
	far := farthestSpans * r.model.Span[signal]
	return side{-far, far}.confine(x)
}

// startAtRest fills the history as if the first readings had always held.
func (r *planRun) startAtRest() {
	states, controls := len(r.states), len(r.controls)
	readings := r.model.Order * states
	for k := states; k < readings; k++ {
		r.history[k] = r.history[k-states]
	}
	for k := range r.model.Memory * controls {
		c, weights := &r.controls[k%controls], r.model.Before[k%controls]
		u := dot(weights, r.history[:states]) + weights[states]
		r.history[readings+k] = side{c.Min - c.centre, c.Max - c.centre}.confine(u)
	}
	r.started = true
}

// watch sets the newest readings against what the model expected.
func (r *planRun) watch() {
	for i := range r.watches {
		w := &r.watches[i]
		r.sums[i] = float64(w.Decay*r.sums[i]) + (r.history[w.State] - r.expected[w.State])
		r.doubt = r.doubt || r.sums[i] < w.Lo || r.sums[i] > w.Hi
	}
}

// remember ends a step in which u was applied.
func (r *planRun) remember(u *point) {
	states, controls := len(r.states), len(r.controls)
	var centred point
	for d := range r.controls {
		c := &r.controls[d]
		centred[d], r.last[d] = r.bounded(states+d, u[d]-c.centre), side{c.Min, c.Max}.confine(u[d])
	}
	if r.acted = true; !r.started {
		return
	}
	for d, weights := range r.model.Next {
		r.expected[d] = dot(weights, r.history) + dot(weights[r.size:], centred[:controls]) + weights[r.size+controls]
	}
	r.expects = r.full()
	if r.model.Memory > 0 {
		applied := r.history[r.model.Order*states:]
		copy(applied[controls:], applied)
		copy(applied, centred[:controls])
	}
}

// withinSpan reports whether the history is one for which the rows were worked out.
func (r *planRun) withinSpan() bool {
	states := len(r.states)
	readings := r.model.Order * states
	return within(r.history[:readings], r.model.Span[:states]) && within(r.history[readings:], r.model.Span[states:])
}

// withinJump reports whether no reading in the history jumps further than the rows allow for.
func (r *planRun) withinJump() bool {
	states := len(r.states)
	for d, most := range r.model.Jump {
		for k := d + states; k < r.model.Order*states; k += states {
			if jump := r.history[k] - r.history[k-states]; jump > most || jump < -most {
				return false
			}
		}
	}
	return true
}

// within reports whether values are within their spans, which repeat.
func within(values, spans []float64) bool {
	for ; len(values) > 0; values = values[len(spans):] {
		for d, span := range spans {
			if values[d] < -span || values[d] > span {
				return false
			}
		}
	}
	return true
}
