package shield

import (
	"fmt"
	"math"
	"sync/atomic"
)

// A Live holds the shield of a running loop, which another goroutine can
// replace with no lock and no pause. The zero Live holds none. A Live must not
// be copied.
//
// It is for a program that calls [Shield.Filter]. A [Loop] keeps the shield that
// it was made from, whatever a Live holds later: use [Loop.Replace].
type Live struct {
	current atomic.Pointer[Shield]
	period  period
}

// Current returns the shield in force, or nil. Call it once in each step, so
// that all the step's answers come from one shield.
func (l *Live) Current() *Shield { return l.current.Load() }

// Replace puts a shield in force. It returns an [ErrMismatch], and leaves the
// old shield in force, unless the new one has the same axis names in the same
// order and, if it knows its period, that of the first shield that knew one, to
// within 1%. A shield that [Shield.NeedsLoop] cannot replace one that does not.
//
// A guarantee does not carry over: the new shield's holds from the first step
// at which it finds the state in one of its certified cells.
func (l *Live) Replace(next *Shield) error {
	if len(next.orNone().states) == 0 {
		return fmt.Errorf("%w: it did not come from Load", ErrMismatch)
	}
	// Whatever another Replace stores meanwhile has passed the same checks.
	l.current.CompareAndSwap(nil, next)
	old := l.Current()
	if next.NeedsLoop() && !old.NeedsLoop() {
		return fmt.Errorf("%w: it has memory, so Filter cannot run it", ErrMismatch)
	}
	if err := l.period.admit(old, next); err != nil {
		return err
	}
	l.current.Store(next)
	return nil
}

// A period is the step of a control loop: that of the first of its shields that
// knew one. So no chain of replacements can change it.
type period struct {
	bits atomic.Uint64
}

// admit reports why next cannot take the place of old.
func (p *period) admit(old, next *Shield) error {
	if err := next.Expect(old.names()); err != nil {
		return err
	}
	p.learn(old)
	p.learn(next)
	was, is := math.Float64frombits(p.bits.Load()), next.Guarantee().Period
	if is > 0 && min(was, is) < 0.99*max(was, is) {
		return fmt.Errorf("%w: its period is %v s, not %v s", ErrMismatch, is, was)
	}
	return nil
}

func (p *period) learn(s *Shield) {
	p.bits.CompareAndSwap(0, math.Float64bits(max(s.Guarantee().Period, 0)))
}
