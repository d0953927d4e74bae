package formula

import "github.com/parapet-shield/parapet/internal/interval"

// A Condition is a statement about numbered variables, such as "hypot(x, y) < 1".
// It is immutable, and safe from many goroutines.
type Condition struct {
	formula  *Formula
	encloser *Encloser
	program  *Program
}

// A Truth says where in a box a condition holds.
type Truth uint8

// The truths.
const (
	Never  Truth = iota // at no point of the box
	Maybe               // neither of the others is shown, or the condition may be undefined
	Always              // at every point
)

// Variables returns the variables that the condition uses.
func (c *Condition) Variables() Set { return c.formula.Variables() }

// At reports whether the condition holds at a point, in float64 arithmetic. It
// is false where the condition is undefined.
func (c *Condition) At(variables []float64) bool {
	var value [1]float64
	c.program.Eval(variables, value[:])
	return value[0] == 1
}

// Over returns what is certain of the condition over a closed box.
func (c *Condition) Over(box *Box) Truth {
	switch c.encloser.Enclose(box) {
	case never:
		return Never
	case always:
		return Always
	}
	return Maybe
}

// HalfSpaces writes the condition as a union of half-spaces in the first n
// variables: it holds only where some normals[k]·x >= bounds[k]. It reports false
// unless it is a comparison of linear formulas, or such ones joined by or.
//
// A factor that float64 cannot hold is rounded. The bounds make up for that while
// no variable is larger than a million.
func (c *Condition) HalfSpaces(n int) (normals [][]float64, bounds []float64, ok bool) {
	const largest, mostHalfSpaces = 1e6, 1 << 10
	b := newBuilder()
	var add func(i int, holds bool) bool
	add = func(i int, holds bool) bool {
		at := b.nodes[i]
		switch {
		case at.op == opNot:
			return add(at.a, !holds)
		case at.op == opOr && holds, at.op == opAnd && !holds:
			return add(at.a, holds) && add(at.b, holds)
		case at.op != opLess && at.op != opLessOrEqual || len(bounds) == mostHalfSpaces:
			return false
		case !holds:
			at.a, at.b = at.b, at.a
		}
		s, normal := b.sumOf(b.apply(opSub, at.b, at.a)), make([]float64, n)
		bound := -b.nodes[s.offset].bounds.Hi
		for _, term := range s.terms {
			v, factor := b.nodes[term], b.nodes[s.factors[term]].bounds
			if v.op != opVar || v.a >= n || !factor.Bounded() {
				return false
			}
			normal[v.a], bound = factor.Mid(), interval.AddDown(bound, -2*largest*factor.Width())
		}
		normals, bounds = append(normals, normal), append(bounds, bound)
		return true
	}
	if !add(b.copy(c.formula, nil), true) {
		return nil, nil, false
	}
	return normals, bounds, true
}

// The enclosures of a condition's value.
var (
	never  = interval.Point(0)
	always = interval.Point(1)
	maybe  = interval.Interval{Lo: 0, Hi: 1}
)

// compare encloses the value of a comparison.
func (o op) compare(x, y interval.Interval) interval.Interval {
	var holds, fails bool
	switch {
	case !x.Defined() || !y.Defined():
		return interval.Undefined()
	case o == opLess:
		holds, fails = x.Hi < y.Lo, x.Lo >= y.Hi
	case o == opLessOrEqual:
		holds, fails = x.Hi <= y.Lo, x.Lo > y.Hi
	default:
		holds, fails = x.IsPoint() && x == y, x.Hi < y.Lo || x.Lo > y.Hi
	}
	switch {
	case holds:
		return always
	case fails:
		return never
	}
	return maybe
}

func negation(x interval.Interval) interval.Interval {
	return interval.Interval{Lo: 1 - x.Hi, Hi: 1 - x.Lo}
}

// both encloses "x and y", where y needs a value only if x holds.
func both(x, y interval.Interval) interval.Interval {
	if x == never {
		return never
	}
	return interval.Min(x, y)
}

// choose encloses where(condition, x, y).
func choose(condition, x, y interval.Interval) interval.Interval {
	switch {
	case condition == always:
		return x
	case condition == never:
		return y
	case !condition.Defined():
		return condition
	}
	return interval.Hull(x, y)
}
