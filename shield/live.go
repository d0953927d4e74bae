package shield

import (
	"fmt"
	"sync/atomic"
)

// A Live holds the shield of a running loop, which another goroutine can
// replace with no lock and no pause. The zero Live holds none. A Live must not
// be copied.
type Live struct {
	current atomic.Pointer[Shield]
}

// Current returns the shield in force, or nil. Call it once in each step, so
// that all the step's answers come from one shield.
func (l *Live) Current() *Shield { return l.current.Load() }

// Replace puts a shield in force. It returns an [ErrMismatch], and leaves the
// old shield in force, unless the new one has the same axis names in the same
// order and, where both know it, the same period to within 1%.
//
// A guarantee does not carry over: the new shield's holds from the first step
// at which it finds the state in one of its certified cells.
func (l *Live) Replace(next *Shield) error {
	if len(next.orNone().states) == 0 {
		return fmt.Errorf("%w: it did not come from Load", ErrMismatch)
	}
	// Whatever another Replace stores meanwhile has passed the same check.
	if l.current.CompareAndSwap(nil, next) {
		return nil
	}
	old := l.Current()
	if err := next.Expect(old.names()); err != nil {
		return err
	}
	if was, is := old.guarantee.Period, next.guarantee.Period; min(was, is) > 0 && min(was, is) < 0.99*max(was, is) {
		return fmt.Errorf("%w: its period is %v s, not %v s", ErrMismatch, is, was)
	}
	l.current.Store(next)
	return nil
}
