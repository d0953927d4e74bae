package formula

import "github.com/parapet-shield/parapet/internal/interval"

// A tape evaluates some nodes in plain interval arithmetic. It recomputes only
// those whose variables changed since the last box, which on a walk through a
// grid is a small part of them.
type tape struct {
	variables  []load
	operations []operation // those that the roots need, operands first
	values     []interval.Interval
}

// A load gives a node the interval of a variable.
type load struct{ node, variable int32 }

// An operation is the little of a node that a run reads.
type operation struct {
	step
	node int32
	uses Set
}

func newTape(nodes []node, roots ...int) *tape {
	t := &tape{values: make([]interval.Interval, len(nodes))}
	for _, i := range needed(nodes, roots) {
		switch n := &nodes[i]; n.op {
		case opConst:
			t.values[i] = n.bounds
		case opVar:
			t.values[i] = interval.Undefined() // unlike any first box
			t.variables = append(t.variables, load{int32(i), int32(n.a)})
		default:
			t.operations = append(t.operations, operation{step{n.op, int32(n.a), int32(n.b), int32(n.c)}, int32(i), n.uses})
		}
	}
	return t
}

// run returns the enclosures over a box, by node. They last until the next run.
func (t *tape) run(box *Box) []interval.Interval {
	values, changed := t.values, Set(0)
	for _, l := range t.variables {
		if x := box[l.variable]; values[l.node] != x {
			values[l.node] = x
			changed |= 1 << l.variable
		}
	}
	if changed == 0 {
		return values
	}
	for k := range t.operations {
		o := &t.operations[k]
		if o.uses&changed == 0 {
			continue
		}
		switch x, y := values[o.a], values[o.b]; o.op {
		case opAdd:
			values[o.node] = interval.Add(x, y)
		case opSub:
			values[o.node] = interval.Sub(x, y)
		case opMul:
			values[o.node] = interval.Mul(x, y)
		case opWhere:
			values[o.node] = choose(values[o.c], x, y)
		default:
			values[o.node] = o.op.enclose(x, y)
		}
	}
	return values
}
