package formula

import (
	"fmt"

	"github.com/parapet-shield/parapet/internal/interval"
)

// Fault names the first operation that may leave its domain over a box, and says
// how to keep it inside. It is empty if there is none.
func (f *Formula) Fault(box *Box) string {
	values := newTape(f.nodes, f.root).run(box)
	if values[f.root].Defined() {
		return ""
	}
	for i := f.root; !f.nodes[i].op.leaf(); {
		switch n := f.nodes[i]; {
		case !values[n.c].Defined():
			i = n.c
		case !values[n.a].Defined() && (n.op != opWhere || values[n.c] != never):
			i = n.a
		case !values[n.b].Defined():
			i = n.b
		default:
			return n.op.fault(values[n.a], values[n.b])
		}
	}
	return "a constant lies within rounding of where it has no value; write it as a number"
}

func (o op) fault(x, y interval.Interval) string {
	const narrow = "narrow the range, avoid that place, or "
	switch o {
	case opDiv, opMod:
		return "a divisor, in " + show(y) + ", may be 0; " + narrow + "keep it from 0 with max or min"
	case opLog:
		return "the argument of log, in " + show(x) + ", may be 0 or less; " + narrow + "write log(max(..., 1e-9))"
	case opSqrt:
		return "the argument of sqrt, in " + show(x) + ", may be negative; " + narrow + "write sqrt(max(..., 0))"
	case opAsin, opAcos:
		return "the argument of asin or acos, in " + show(x) + ", may be beyond -1 or 1; " + narrow + "write clamp(..., -1, 1) around it"
	case opTan:
		return "the argument of tan, in " + show(x) + ", may be an odd multiple of pi/2; " + narrow + "limit it with min and max"
	}
	return "a base in " + show(x) + " may have no power with an exponent in " + show(y) + "; " + narrow + "keep the base above 0 with max"
}

func show(x interval.Interval) string { return fmt.Sprintf("[%.4g, %.4g]", x.Lo, x.Hi) }
