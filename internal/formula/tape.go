package formula

import "github.com/parapet-shield/parapet/internal/interval"

// A tape evaluates some nodes in plain interval arithmetic. It recomputes only
// those whose variables changed since the last box, which on a walk through a
// grid is a small part of them.
type tape struct {
	nodes     []node
	order     []int // the operations that the roots need, ascending
	variables []int // the nodes of the variables that they need
	values    []interval.Interval
}

func newTape(nodes []node, roots ...int) *tape {
	t := &tape{nodes: nodes, values: make([]interval.Interval, len(nodes))}
	for _, i := range needed(nodes, roots) {
		switch n := &nodes[i]; n.op {
		case opConst:
			t.values[i] = n.bounds
		case opVar:
			t.values[i] = interval.Undefined() // unlike any first box
			t.variables = append(t.variables, i)
		default:
			t.order = append(t.order, i)
		}
	}
	return t
}

// run returns the enclosures over a box, by node. They last until the next run.
func (t *tape) run(box *Box) []interval.Interval {
	var changed Set
	for _, i := range t.variables {
		if n := &t.nodes[i]; t.values[i] != box[n.a] {
			t.values[i] = box[n.a]
			changed |= n.uses
		}
	}
	for _, i := range t.order {
		switch n := &t.nodes[i]; {
		case n.uses&changed == 0:
		case n.op == opWhere:
			t.values[i] = choose(t.values[n.c], t.values[n.a], t.values[n.b])
		default:
			t.values[i] = n.op.enclose(t.values[n.a], t.values[n.b])
		}
	}
	return t.values
}
