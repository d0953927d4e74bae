package shield

// A Loop runs a shield in one control loop, and remembers what the shield needs
// of the run so far. It runs every kind of shield. Its methods never allocate,
// block or panic. Unlike a Shield, it is for one goroutine at a time.
type Loop struct {
	shield *Shield
}

// NeedsLoop reports whether the shield has memory, so that only a [Loop] can
// run it. [Shield.Filter] then finds every state [Invalid].
func (s *Shield) NeedsLoop() bool { return false }

// NewLoop returns a loop at the start of a run.
func (s *Shield) NewLoop() *Loop { return &Loop{shield: s} }

// Step is [Shield.Filter] for the next step of the run. Call it once in every
// step, and apply out.
func (l *Loop) Step(measured, proposed, out []float64) Status {
	return l.shield.Filter(measured, proposed, out)
}

// Observe takes the place of Step while something else is in charge: it
// remembers the reading, and the control that was applied.
func (l *Loop) Observe(measured, applied []float64) {}

// Reset starts a new run.
func (l *Loop) Reset() {}

// Doubted reports whether, in this run, the machine has done what the shield's
// model does not allow. A grid shield holds no model, and never doubts.
func (l *Loop) Doubted() bool { return false }
