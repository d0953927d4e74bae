package formula

import (
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
)

// A branch needs a value only where it is taken, yet it is enclosed over whole
// boxes. So what its condition says is written into it: where(x > y, sqrt(x - y), 0)
// becomes where(x > y, sqrt(max(x - y, 0)), 0), which is the same function.

// maxLearned is the most nodes of one condition that are used in this way.
const maxLearned = 64

// A fact says that a sum is at least 0, or above 0 if it is strict.
type fact struct {
	*sum
	strict bool
}

// A guard rewrites a branch with the facts that hold where it is taken.
type guard struct {
	*builder
	facts   []fact
	visited int           // the nodes of the condition that the facts come from
	bare    func(int) int // a node without the limits of earlier guards
	done    map[guarded]int
}

// guarded is a node, and whether it feeds an operation that can be undefined.
type guarded struct {
	node    int
	operand bool
}

// branch returns where(condition, x, y), with both branches guarded.
func (b *builder) branch(condition, x, y int) int {
	return b.where(condition, b.given(condition, true, x), b.given(condition, false, y))
}

// given returns a node that equals node i wherever the condition has the given
// truth, and that is defined on more boxes.
func (b *builder) given(condition int, holds bool, i int) int {
	c := b.nodes[condition]
	switch {
	case !b.nodes[i].partial:
		return i
	case c.op == opNot:
		return b.given(c.a, !holds, i)
	case c.op == opEqual && !holds: // one side or the other is greater
		less, greater := b.apply(opLess, c.a, c.b), b.apply(opLess, c.b, c.a)
		return b.where(less, b.given(less, true, i), b.given(greater, true, i))
	}
	g := &guard{builder: b, done: map[guarded]int{}}
	g.bare = b.copier(b.nodes, func(_, copied int) int {
		if n := b.nodes[copied]; n.op == opAtLeast || n.op == opAtMost {
			return n.a
		}
		return copied
	})
	g.learn(condition, holds)
	return g.rewrite(guarded{node: i})
}

// learn collects the facts that follow from a condition's truth.
func (g *guard) learn(condition int, holds bool) {
	g.visited++
	atLeast := func(x, y int, strict bool) {
		x, y = g.bare(x), g.bare(y)
		lesser := []int{y}
		if n := g.nodes[y]; n.op == opAbs {
			lesser = append(lesser, n.a, g.unary(opNeg, n.a))
		}
		for _, y := range lesser {
			g.facts = append(g.facts, fact{g.sumOf(g.apply(opSub, x, y)), strict})
		}
	}
	switch c := g.nodes[condition]; {
	case g.visited > maxLearned:
	case c.op == opNot:
		g.learn(c.a, !holds)
	case c.op == opAnd && holds, c.op == opOr && !holds:
		g.learn(c.b, holds)
		g.learn(c.a, holds)
	case c.op == opEqual && holds:
		atLeast(c.a, c.b, false)
		atLeast(c.b, c.a, false)
	case c.op != opLess && c.op != opLessOrEqual:
	case holds:
		atLeast(c.b, c.a, c.op == opLess)
	default:
		atLeast(c.a, c.b, c.op == opLessOrEqual)
	}
}

func (g *guard) rewrite(at guarded) int {
	n := g.nodes[at.node]
	if n.op == opConst || !at.operand && !n.partial {
		return at.node
	}
	result, ok := g.done[at]
	if ok {
		return result
	}
	result = at.node
	if !n.op.leaf() {
		result = g.rebuild(&n, func(i int) int {
			critical := n.op.partial() && !total(n.op, g.nodes[n.b]) && (i == n.b || n.op == opPow)
			return g.rewrite(guarded{i, at.operand || critical})
		})
	}
	if at.operand && !n.op.comparison() && !n.op.logical() {
		for _, f := range g.facts {
			result = g.limit(result, at.node, f)
		}
	}
	g.done[at] = result
	return result
}

// limit returns result, the rewritten node i, with the limit that a fact puts on
// it: if node i is ratio*fact + rest for constants ratio and rest, then it lies
// on one side of rest.
func (g *guard) limit(result, i int, f fact) int {
	if len(f.terms) == 0 || g.nodes[i].uses != g.usesOf(f.terms) {
		return result
	}
	s := g.sumOf(g.bare(i))
	ratio, ok := g.ratio(s, f.sum)
	rest := interval.Sub(g.nodes[s.offset].bounds, interval.Mul(ratio, g.nodes[f.offset].bounds))
	if !ok || !rest.Bounded() {
		return result
	}
	o, bound, least := opAtLeast, rest.Lo, math.SmallestNonzeroFloat64
	if ratio.Hi < 0 {
		o, bound, least = opAtMost, rest.Hi, -least
	}
	if f.strict && bound == 0 {
		bound = least // no float64 lies between
	}
	return g.apply(o, result, g.number(bound))
}

func (g *guard) usesOf(terms []int) (uses Set) {
	for _, term := range terms {
		uses |= g.nodes[term].uses
	}
	return uses
}

// ratio encloses the constant, not 0, that turns the terms of f into those of s.
func (g *guard) ratio(s, f *sum) (ratio interval.Interval, ok bool) {
	if len(s.terms) != len(f.terms) {
		return ratio, false
	}
	for k, term := range f.terms {
		factor, found := s.factors[term]
		if !found {
			return ratio, false
		}
		r := interval.Div(g.nodes[factor].bounds, g.nodes[f.factors[term]].bounds)
		if k > 0 && (!r.IsPoint() || r != ratio) {
			return ratio, false
		}
		ratio = r
	}
	return ratio, ratio.Lo > 0 || ratio.Hi < 0
}
