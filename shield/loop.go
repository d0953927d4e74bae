package shield

import "sync/atomic"

// A Loop runs a shield in one control loop, and remembers what the shield needs
// of the run so far. It runs every kind of shield. Only NewLoop and Replace
// allocate, and no method blocks or panics. Unlike a Shield, a Loop is for one
// goroutine at a time, but for Replace. It must not be copied.
type Loop struct {
	run  run
	next atomic.Pointer[run] // of the shield that is waiting to take over

	// Replace reads these, so they never change or are atomic.
	first   *Shield
	options loopOptions
	period  period
}

// A LoopOption changes how a [Loop] chooses among the permitted controls.
type LoopOption func(*loopOptions)

type loopOptions struct {
	smooth bool
}

// Smooth makes a loop prefer outputs near the last one, so that a proposal that
// keeps pushing at a limit does not make the actuator chatter. After the shield
// has stepped in, the output goes back to the proposal over several steps, with
// the status [Projected]. Every output is still permitted.
func Smooth() LoopOption {
	return func(o *loopOptions) { o.smooth = true }
}

// NeedsLoop reports whether the shield has memory, so that only a [Loop] can
// run it. [Shield.Filter] then finds every state [Invalid].
func (s *Shield) NeedsLoop() bool { return s != nil && (s.grid != nil || s.plans != nil) }

// NewLoop returns a loop at the start of a run.
func (s *Shield) NewLoop(opts ...LoopOption) *Loop {
	l := &Loop{first: s}
	for _, opt := range opts {
		opt(&l.options)
	}
	l.run = newRun(s, l.options)
	return l
}

// Step is [Shield.Filter] for the next step of the run. Call it once in every
// step, and apply out, which may alias proposed or measured.
//
// While a hold or a plan overrides the proposal, the status is [Projected]. It
// is [Starting] until the loop has seen as many steps as the shield remembers.
// Whatever the status, out is in the control set and obeys max_step. A call with
// a slice of the wrong length counts as a step whose reading is NaN.
//
// On a grid it makes at most two look-ups, and visits the boxes of one set once.
// With a delay or a max_step it visits them twice, and makes up to three binary
// searches for each control. A predictive step does this at most, for each gain:
// one product of its rows with the history, and 3 + 2^(discrete controls) searches.
// A search makes at most 20 moves for each control, each one pass over the rows.
func (l *Loop) Step(measured, proposed, out []float64) Status {
	if l == nil {
		return Invalid
	}
	if next := l.next.Load(); next != nil {
		return l.handOver(next, measured, proposed, out)
	}
	// This is Filter's short cut again, which saves a call and a second look-up.
	r, s := &l.run, l.run.tables
	if len(measured)+1 == r.inputs && len(proposed) == 1 && len(out) == 1 {
		var cell int
		if len(measured) == 2 {
			cell = s.rulers.planeCell(measured[0], measured[1])
		} else {
			cell = s.rulers.cell(measured)
		}
		if cell >= 0 {
			in, u := s.rule(cell), proposed[0]
			if in.hold > 0 || r.busy {
				return r.stepHolding(in, measured, proposed, out)
			}
			if in.shape == interval {
				if finite(u) {
					return in.output(u, in.ends.clamp(u), &out[0])
				}
			}
			return s.filterOne(in, u, &out[0])
		}
	}
	return r.stepPlainly(measured, proposed, out)
}

// Observe takes the place of Step while something else is in charge: it
// remembers the reading, and the control that was applied. If that is the
// control that Step would have let through, the loop is left as Step would have
// left it, so a hold goes on; a plan does not. A control that is NaN or not in the
// control set leaves a gap in the history, after which the status is [Starting]
// again. Its work is that of a Step, and one box more.
func (l *Loop) Observe(measured, applied []float64) {
	if l == nil {
		return
	}
	l.run.observe(measured, applied)
	if next := l.next.Load(); next != nil {
		next.observe(measured, applied)
	}
}

// Preview answers as Step would, and remembers nothing. Followed by Observe, it
// judges a step that something else has decided.
func (l *Loop) Preview(measured, proposed, out []float64) Status {
	if l == nil {
		return Invalid
	}
	if next := l.next.Load(); next != nil && next.takesOver(measured, proposed) {
		return next.preview(measured, proposed, out)
	}
	return l.run.preview(measured, proposed, out)
}

// Mask is [Shield.Mask] for the next step of the run: it sets mask[i] to whether
// Step would let candidate i through. Its work is that of a Step for each
// candidate, and one more.
func (l *Loop) Mask(measured, candidates []float64, mask []bool) Status {
	controls := l.Shield().orNone().controls
	n := len(controls)
	var out point
	status := l.Preview(measured, unusable[:n], out[:n])
	if status == Invalid || len(candidates)%n != 0 || len(candidates)/n != len(mask) {
		clear(mask)
		return Invalid
	}
	for i := range mask {
		var p projection
		p.aim(controls, candidates[i*n:][:n])
		l.Preview(measured, candidates[i*n:][:n], out[:n])
		mask[i] = !p.replaced && out == p.target
	}
	if status.guaranteed() {
		return Passed
	}
	return status
}

// Reset starts a new run. A shield that is waiting to take over does so now.
func (l *Loop) Reset() {
	if l == nil {
		return
	}
	if next := l.next.Swap(nil); next != nil {
		l.run = *next
	}
	l.run.reset()
}

// Doubted reports whether, in this run, the machine has done what the shield's
// model does not allow. A grid shield holds no model, and never doubts.
func (l *Loop) Doubted() bool { return l != nil && l.run.plan != nil && l.run.plan.doubt }

// Shield returns the shield in force.
func (l *Loop) Shield() *Shield {
	if l == nil {
		return nil
	}
	return l.run.shield
}

// CopyFrom puts the loop at the same point of a run as another, to try out what
// would follow. It returns [ErrMismatch] unless both have the same shield in force.
func (l *Loop) CopyFrom(other *Loop) error {
	if l == nil || other == nil || l.run.shield != other.run.shield {
		return ErrMismatch
	}
	l.run.copyFrom(&other.run.memory)
	l.run.settle()
	return nil
}

// Replace carries the run over to another shield, with no gap in the guarantee.
// Any goroutine may call it while the loop runs.
//
// The old shield stays in force while the new one watches the run, for one step
// at least, and so fills its history. The new one takes over at the first Step
// after that for which it gives [Passed], [Projected] or [Replaced], or at the
// next Reset; [Loop.Shield] tells when it has.
//
// The risk of the whole run is at most the sum of the two shields' risks. While
// one waits, each step does the work of both, and a second Replace drops it.
//
// It returns an [ErrMismatch], and changes nothing, unless the new shield has
// the same axis names and period, as for [Live.Replace].
func (l *Loop) Replace(next *Shield) error {
	if l == nil {
		return ErrMismatch
	}
	if err := l.period.admit(l.first, next); err != nil {
		return err
	}
	l.next.Store(new(newRun(next, l.options)))
	return nil
}

// handOver is Step while another shield is waiting.
func (l *Loop) handOver(next *run, measured, proposed, out []float64) Status {
	if next.takesOver(measured, proposed) && l.next.CompareAndSwap(next, nil) {
		l.run = *next
		return l.run.step(measured, proposed, out)
	}
	reading := next.reading[:copy(next.reading[:], measured)] // out may alias measured
	status := l.run.step(measured, proposed, out)
	next.observe(reading, out)
	return status
}
