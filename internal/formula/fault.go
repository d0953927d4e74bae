package formula

import (
	"fmt"

	"github.com/parapet-shield/parapet/internal/interval"
)

// Fault names the first operation that may leave its domain over a box, and says
// how to keep it inside. It is empty if there is none.
func (f *Formula) Fault(box *Box) string {
	t := newTape(f.nodes, f.root)
	values := t.run(box)
	if values[f.root].Defined() {
		return ""
	}
	for _, i := range t.order {
		n := f.nodes[i]
		if x, y := values[n.a], values[n.b]; !values[i].Defined() && x.Defined() && y.Defined() {
			return n.op.fault(x, y)
		}
	}
	return "a constant lies within rounding of where it has no value; write it as a number"
}

func (o op) fault(x, y interval.Interval) string {
	const narrow = "narrow the range, avoid that place, or "
	switch o {
	case opDiv:
		return "a divisor, in " + show(y) + ", may be 0; " + narrow + "keep it from 0 with max or min"
	case opLog:
		return "the argument of log, in " + show(x) + ", may be 0 or less; " + narrow + "write log(max(..., 1e-9))"
	case opSqrt:
		return "the argument of sqrt, in " + show(x) + ", may be negative; " + narrow + "write sqrt(max(..., 0))"
	case opTan:
		return "the argument of tan, in " + show(x) + ", may be an odd multiple of pi/2; " + narrow + "limit it with min and max"
	}
	return "a base in " + show(x) + " may have no power with an exponent in " + show(y) + "; " + narrow + "keep the base above 0 with max"
}

func show(x interval.Interval) string { return fmt.Sprintf("[%.4g, %.4g]", x.Lo, x.Hi) }
