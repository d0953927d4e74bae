package formula

import (
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
)

// A node is a constant, a variable or an operation on earlier nodes.
type node struct {
	// The operands, of which those that an operation lacks equal a. In
	// where(c, a, b) they are as named. For a variable, a is its number.
	a, b, c int
	op      op

	partial  bool // it may be undefined somewhere
	compared Set  // the variables that its comparisons use
	uses     Set
	repeats  Set   // the variables that occur more than once
	curved   Set   // the variables in which it is not a constant factor times them
	spelled  int32 // its operations when shared terms are spelled out, up to manyOperations

	// A constant's enclosure, and its value in float64 arithmetic.
	bounds interval.Interval
	value  float64
}

// manyOperations is more than the text of one formula can spell out.
const manyOperations = 2 * MaxLength

// A builder makes the nodes of formulas. It stores equal nodes once, and folds
// operations on constants.
type builder struct {
	nodes []node
	index map[node]int

	// fold gives the value of an operation on constants.
	fold func(o op, x, y float64) float64
}

func newBuilder() *builder { return &builder{index: map[node]int{}, fold: op.eval} }

func (b *builder) formula(root int) *Formula { return &Formula{b.nodes, root} }

func (b *builder) intern(n node) int {
	i, ok := b.index[n]
	if !ok {
		i = len(b.nodes)
		b.nodes, b.index[n] = append(b.nodes, n), i
	}
	return i
}

func (b *builder) number(x float64) int { return b.constant(interval.Point(x), x) }

func (b *builder) constant(bounds interval.Interval, value float64) int {
	return b.intern(node{op: opConst, bounds: bounds, value: value, partial: !bounds.Defined()})
}

func (b *builder) variable(v int) int { return b.intern(node{op: opVar, a: v, uses: 1 << v}) }

func (b *builder) unary(o op, x int) int { return b.apply(o, x, x) }

// apply returns the node of an operation other than opWhere.
func (b *builder) apply(o op, x, y int) int {
	p, q := b.nodes[x], b.nodes[y]
	switch {
	case p.op == opConst && q.op == opConst:
		return b.constant(o.enclose(p.bounds, q.bounds), b.fold(o, p.value, q.value))
	case o == opMul && x == y:
		return b.apply(opPow, x, b.number(2)) // known not to be negative
	case o == opAnd && b.isNumber(x, 0), o == opOr && b.isNumber(x, 1):
		return x
	case o == opAnd && b.isNumber(x, 1), o == opOr && b.isNumber(x, 0):
		return y
	}
	n := node{op: o, a: x, b: y, c: x, uses: p.uses | q.uses, repeats: p.repeats | q.repeats, spelled: 1 + p.spelled}
	if o.binary() {
		n.repeats |= p.uses & q.uses
		n.spelled += q.spelled
	}
	n.spelled = min(n.spelled, manyOperations)
	n.partial = p.partial || q.partial || o.partial() && !total(o, q)
	if n.compared = p.compared | q.compared; o.comparison() {
		n.compared = n.uses
	}
	n.curved = n.uses
	if o == opAdd || o == opSub || o == opNeg || o == opMul && p.op == opConst || (o == opMul || o == opDiv) && q.op == opConst {
		n.curved = p.curved | q.curved
	}
	return b.intern(n)
}

// where returns the node that is x if the condition holds, and otherwise y.
func (b *builder) where(condition, x, y int) int {
	c, p, q := b.nodes[condition], b.nodes[x], b.nodes[y]
	switch {
	case b.isNumber(condition, 1), x == y && !c.partial:
		return x
	case b.isNumber(condition, 0):
		return y
	case c.op == opConst && p.op == opConst && q.op == opConst: // rounding leaves it in doubt
		return b.constant(choose(c.bounds, p.bounds, q.bounds), pick(c.value, p.value, q.value))
	}
	uses := c.uses | p.uses | q.uses
	return b.intern(node{
		op: opWhere, a: x, b: y, c: condition, uses: uses, curved: uses, compared: c.compared | p.compared | q.compared,
		partial: c.partial || p.partial || q.partial,
		repeats: c.repeats | p.repeats | q.repeats | c.uses&(p.uses|q.uses) | p.uses&q.uses,
		spelled: min(1+c.spelled+p.spelled+q.spelled, manyOperations),
	})
}

// total reports whether a partial operation is defined everywhere, given its
// second operand.
func total(o op, second node) bool {
	y := second.bounds
	if second.op != opConst {
		return false
	}
	return (o == opDiv || o == opMod) && (y.Lo > 0 || y.Hi < 0) ||
		o == opPow && y.IsPoint() && y.Lo >= 0 && y.Lo < 1<<53 && y.Lo == math.Trunc(y.Lo)
}

// isNumber reports whether node i is exactly x.
func (b *builder) isNumber(i int, x float64) bool {
	return b.nodes[i].op == opConst && b.nodes[i].bounds == interval.Point(x)
}

// rebuild returns the operation of n on new operands. It drops a factor of 0
// together with what it multiplies, unless that may be undefined.
func (b *builder) rebuild(n *node, operand func(int) int) int {
	if n.op == opWhere {
		condition := operand(n.c)
		return b.where(condition, operand(n.a), operand(n.b))
	}
	x, y := operand(n.a), operand(n.b)
	if n.op == opMul && (b.isNumber(x, 0) && !b.nodes[y].partial || b.isNumber(y, 0) && !b.nodes[x].partial) {
		return b.number(0)
	}
	return b.apply(n.op, x, y)
}

// copier returns a function that adds a node of another list, with all that it
// needs, and returns its new number. Each copy passes through change, if that is
// not nil, which gets the node's old and new numbers.
func (b *builder) copier(nodes []node, change func(old, copied int) int) func(int) int {
	copies := map[int]int{}
	var visit func(i int) int
	visit = func(i int) int {
		c, done := copies[i]
		if done {
			return c
		}
		if n := &nodes[i]; n.op.leaf() {
			c = b.intern(*n)
		} else {
			c = b.rebuild(n, visit)
		}
		if change != nil {
			c = change(i, c)
		}
		copies[i] = c
		return c
	}
	return visit
}

// copy adds a formula with some variables replaced by numbers, and returns its root.
func (b *builder) copy(f *Formula, fixed map[int]float64) int {
	return b.copier(f.nodes, func(old, copied int) int {
		if x, ok := fixed[f.nodes[old].a]; ok && f.nodes[old].op == opVar {
			return b.number(x)
		}
		return copied
	})(f.root)
}

// merge returns one list of nodes for several formulas, and their roots in it.
func merge(formulas []*Formula) (nodes []node, roots []int) {
	b := newBuilder()
	for _, f := range formulas {
		roots = append(roots, b.copy(f, nil))
	}
	return b.nodes, roots
}

// needed returns, ascending, the nodes that the roots are computed from.
func needed(nodes []node, roots []int) (order []int) {
	marked := make([]bool, len(nodes))
	for _, root := range roots {
		marked[root] = true
	}
	for i := len(nodes) - 1; i >= 0; i-- {
		if n := &nodes[i]; marked[i] && !n.op.leaf() {
			marked[n.a], marked[n.b], marked[n.c] = true, true, true
		}
	}
	for i, is := range marked {
		if is {
			order = append(order, i)
		}
	}
	return order
}
