package formula

// A differentiator adds to a builder the derivatives of its nodes with respect
// to one variable.
//
// Over a box on which a node is defined, the enclosure of its derivative holds
// the slope between any two points that differ in that variable alone. This is
// the mean value theorem and, for abs, min and max, the same rule for max(t, 0),
// whose slopes opStep encloses. Where a slope is unbounded, as that of sqrt is
// at 0, or where the node may jump, the enclosure is undefined.
type differentiator struct {
	*builder
	variable  int
	zero, one int
	done      map[int]int
}

func (b *builder) derivative(i, variable int) int {
	return differentiator{b, variable, b.number(0), b.number(1), map[int]int{}}.of(i)
}

func (d differentiator) of(i int) int {
	switch n := d.nodes[i]; {
	case !n.uses.Has(d.variable):
		return d.zero
	case n.op == opVar:
		return d.one
	}
	result, ok := d.done[i]
	if !ok {
		result = d.rule(i)
		d.done[i] = result
	}
	return result
}

func (d differentiator) rule(i int) int {
	n := d.nodes[i]
	if n.op == opFloor || n.op.comparison() || n.op.logical() {
		return d.unary(opJump, i)
	}
	a, b, da, db := n.a, n.b, d.of(n.a), d.of(n.b)
	switch n.op {
	case opAdd:
		return d.add(da, db)
	case opSub:
		return d.add(da, d.unary(opNeg, db))
	case opMul:
		return d.add(d.mul(da, b), d.mul(a, db))
	case opDiv:
		return d.apply(opDiv, d.add(da, d.unary(opNeg, d.mul(i, db))), b)
	case opPow:
		byBase := d.mul(b, d.apply(opPow, a, d.apply(opSub, b, d.one)))
		return d.add(d.mul(da, byBase), d.mul(db, d.mul(i, d.unary(opLog, a))))
	case opMin, opAtMost:
		return d.blend(d.apply(opSub, b, a), da, db)
	case opMax, opAtLeast:
		return d.blend(d.apply(opSub, a, b), da, db)
	case opMod:
		turns := d.unary(opFloor, d.apply(opDiv, a, b))
		return d.add(d.unary(opJump, turns), d.add(da, d.unary(opNeg, d.mul(turns, db))))
	case opAtan2:
		across := d.add(d.mul(b, da), d.unary(opNeg, d.mul(a, db)))
		return d.add(d.apply(opCut, a, b), d.apply(opDiv, across, d.add(d.apply(opMul, a, a), d.apply(opMul, b, b))))
	case opWhere:
		return d.add(d.of(n.c), d.where(n.c, da, db))
	}
	return d.mul(da, d.outer(i))
}

// outer returns the derivative of a one-operand node with respect to its operand.
func (d differentiator) outer(i int) int {
	square := func(x int) int { return d.apply(opMul, x, x) }
	switch a := d.nodes[i].a; d.nodes[i].op {
	case opNeg:
		return d.number(-1)
	case opSin:
		return d.unary(opCos, a)
	case opCos:
		return d.unary(opNeg, d.unary(opSin, a))
	case opTan:
		return d.add(d.one, square(i))
	case opTanh:
		return d.apply(opSub, d.one, square(i))
	case opAsin:
		return d.apply(opDiv, d.one, d.unary(opSqrt, d.apply(opSub, d.one, square(a))))
	case opAcos:
		return d.apply(opDiv, d.number(-1), d.unary(opSqrt, d.apply(opSub, d.one, square(a))))
	case opAtan:
		return d.apply(opDiv, d.one, d.add(d.one, square(a)))
	case opExp:
		return i
	case opLog:
		return d.apply(opDiv, d.one, a)
	case opSqrt:
		return d.apply(opDiv, d.number(0.5), i)
	case opAbs:
		return d.blend(a, d.one, d.number(-1))
	}
	panic("formula: no derivative for this operation")
}

// blend returns x where the node sign is positive, y where it is negative, and
// any mixture of the two where it can be either.
func (d differentiator) blend(sign, x, y int) int {
	return d.add(y, d.mul(d.unary(opStep, sign), d.add(x, d.unary(opNeg, y))))
}

func (d differentiator) add(x, y int) int {
	switch {
	case d.isNumber(x, 0):
		return y
	case d.isNumber(y, 0):
		return x
	}
	return d.apply(opAdd, x, y)
}

func (d differentiator) mul(x, y int) int {
	switch {
	case d.isNumber(x, 0), d.isNumber(y, 1):
		return x
	case d.isNumber(y, 0), d.isNumber(x, 1):
		return y
	}
	return d.apply(opMul, x, y)
}
