// Package formula parses the formulas of a problem, evaluates them at points
// and encloses their values over boxes.
//
// A number in a formula, pi included, stands for the float64 nearest to it.
// Enclosures hold the formula's value in exact arithmetic on those numbers.
package formula

import (
	"math"
	"math/bits"

	"github.com/parapet-shield/parapet/offline/internal/interval"
)

// MaxVariables is the most variables that a formula can be given.
const MaxVariables = 32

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

type op uint8

const (
	opConst op = iota
	opVar
	opNeg // the operations on one operand start here
	opSin
	opCos
	opTan
	opTanh
	opAtan
	opExp
	opLog
	opSqrt
	opAbs
	opStep // only in derivatives
	opAdd  // the operations on two operands start here
	opSub
	opMul
	opDiv
	opPow
	opMin
	opMax
)

func (o op) leaf() bool   { return o < opNeg }
func (o op) binary() bool { return o >= opAdd }

// A node is a constant, a variable or an operation on earlier nodes.
type node struct {
	op      op
	a, b    int // the operands, equal if there is only one; a is a variable's number
	uses    Set
	repeats Set // the variables that occur more than once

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
		return b.intern(node{op: opConst, bounds: o.enclose(p.bounds, q.bounds), value: o.eval(p.value, q.value)})
	case o == opMul && x == y:
		return b.apply(opPow, x, b.number(2)) // known not to be negative
	}
	n := node{op: o, a: x, b: y, uses: p.uses | q.uses, repeats: p.repeats | q.repeats}
	if o.binary() {
		n.repeats |= p.uses & q.uses
	}
	return b.intern(n)
}

// eval applies an operation in float64 arithmetic.
func (o op) eval(x, y float64) float64 {
	switch o {
	case opAdd:
		return x + y
	case opSub:
		return x - y
	case opMul:
		return x * y
	case opDiv:
		return x / y
	case opPow:
		if y == 2 {
			return x * x
		}
		return math.Pow(x, y)
	case opMin:
		return min(x, y)
	case opMax:
		return max(x, y)
	}
	return unaries[o](x)
}

var unaries = [...]func(float64) float64{
	opNeg: func(x float64) float64 { return -x },
	opSin: math.Sin, opCos: math.Cos, opTan: math.Tan, opTanh: math.Tanh, opAtan: math.Atan,
	opExp: math.Exp, opLog: math.Log, opSqrt: math.Sqrt, opAbs: math.Abs,
	opStep: func(x float64) float64 { return interval.Step(interval.Point(x)).Lo },
}

// enclose applies an operation in interval arithmetic.
func (o op) enclose(x, y interval.Interval) interval.Interval {
	switch o {
	case opAdd:
		return interval.Add(x, y)
	case opSub:
		return interval.Sub(x, y)
	case opMul:
		return interval.Mul(x, y)
	case opDiv:
		return interval.Div(x, y)
	case opPow:
		return interval.Pow(x, y)
	case opMin:
		return interval.Min(x, y)
	case opMax:
		return interval.Max(x, y)
	}
	return unaryEnclosures[o](x)
}

var unaryEnclosures = [...]func(interval.Interval) interval.Interval{
	opNeg: interval.Neg,
	opSin: interval.Sin, opCos: interval.Cos, opTan: interval.Tan, opTanh: interval.Tanh, opAtan: interval.Atan,
	opExp: interval.Exp, opLog: interval.Log, opSqrt: interval.Sqrt, opAbs: interval.Abs,
	opStep: interval.Step,
}
