// Package formula parses the formulas of a problem, evaluates them at points
// and encloses their values over boxes.
//
// A number in a formula, pi included, stands for the float64 nearest to it.
// Enclosures hold the formula's value in exact arithmetic on those numbers.
package formula

import (
	"math"
	"math/bits"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
)

// MaxVariables is the most variables that a formula can be given.
const MaxVariables = artifact.MaxStates + artifact.MaxControls

// A Set is a set of variables: bit v stands for variable v.
type Set uint32

// Has reports whether variable v is in the set.
func (s Set) Has(v int) bool { return s>>v&1 != 0 }

// List returns the variables in ascending order.
func (s Set) List() []int {
	list := make([]int, 0, bits.OnesCount32(uint32(s)))
	for ; s != 0; s &= s - 1 {
		list = append(list, bits.TrailingZeros32(uint32(s)))
	}
	return list
}

// A Formula is a real function of numbered variables. It is immutable.
type Formula struct {
	nodes []node // operands before their operations
	root  int
}

// Variables returns the variables that the formula uses.
func (f *Formula) Variables() Set { return f.nodes[f.root].uses }

// Size returns the number of distinct constants, variables and operations.
func (f *Formula) Size() int { return len(f.nodes) }

// A node is a constant, a variable or an operation on earlier nodes.
type node struct {
	op      op
	a, b    int // the operands, equal if there is only one; a is a variable's number
	uses    Set
	repeats Set  // the variables that occur more than once
	partial bool // it may be undefined somewhere

	// A constant's enclosure, and its value in float64 arithmetic.
	bounds interval.Interval
	value  float64
}

// A builder makes the nodes of formulas. It stores equal nodes once, and folds
// operations on constants.
type builder struct {
	nodes []node
	index map[node]int
}

func newBuilder() *builder { return &builder{index: map[node]int{}} }

func (b *builder) formula(root int) *Formula { return &Formula{b.nodes, root} }

func (b *builder) intern(n node) int {
	i, ok := b.index[n]
	if !ok {
		i = len(b.nodes)
		b.nodes, b.index[n] = append(b.nodes, n), i
	}
	return i
}

func (b *builder) number(x float64) int {
	return b.intern(node{op: opConst, bounds: interval.Point(x), value: x})
}

func (b *builder) variable(v int) int { return b.intern(node{op: opVar, a: v, uses: 1 << v}) }

func (b *builder) unary(o op, x int) int { return b.apply(o, x, x) }

func (b *builder) apply(o op, x, y int) int {
	p, q := b.nodes[x], b.nodes[y]
	switch {
	case p.op == opConst && q.op == opConst:
		bounds := o.enclose(p.bounds, q.bounds)
		return b.intern(node{op: opConst, bounds: bounds, value: o.eval(p.value, q.value), partial: !bounds.Defined()})
	case o == opMul && x == y:
		return b.apply(opPow, x, b.number(2)) // known not to be negative
	}
	n := node{op: o, a: x, b: y, uses: p.uses | q.uses, repeats: p.repeats | q.repeats}
	if o.binary() {
		n.repeats |= p.uses & q.uses
	}
	n.partial = p.partial || q.partial || o.partial() && !total(o, q)
	return b.intern(n)
}

// total reports whether a partial operation is defined everywhere, given its
// second operand.
func total(o op, second node) bool {
	y := second.bounds
	if second.op != opConst {
		return false
	}
	return o == opDiv && (y.Lo > 0 || y.Hi < 0) ||
		o == opPow && y.IsPoint() && y.Lo >= 0 && y.Lo < 1<<53 && y.Lo == math.Trunc(y.Lo)
}

// simplify is apply, but drops a factor of 0 together with what it multiplies,
// unless that may be undefined.
func (b *builder) simplify(o op, x, y int) int {
	if o == opMul && (b.isNumber(x, 0) && !b.nodes[y].partial || b.isNumber(y, 0) && !b.nodes[x].partial) {
		return b.number(0)
	}
	return b.apply(o, x, y)
}

// isNumber reports whether node i is exactly x.
func (b *builder) isNumber(i int, x float64) bool {
	return b.nodes[i].op == opConst && b.nodes[i].bounds == interval.Point(x)
}

// copy adds a formula with some variables replaced by numbers, and returns its root.
func (b *builder) copy(f *Formula, fixed map[int]float64) int {
	copies := map[int]int{}
	var visit func(i int) int
	visit = func(i int) int {
		c, done := copies[i]
		if done {
			return c
		}
		n := f.nodes[i]
		switch x, isFixed := fixed[n.a]; {
		case n.op == opVar && isFixed:
			c = b.number(x)
		case n.op.leaf():
			c = b.intern(n)
		default:
			c = b.simplify(n.op, visit(n.a), visit(n.b))
		}
		copies[i] = c
		return c
	}
	return visit(f.root)
}
