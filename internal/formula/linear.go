package formula

import (
	"math"

	"github.com/parapet-shield/parapet/internal/interval"
)

// A Linear encloses a formula over a box by a linear function and a remainder:
// at every point z of the box,
//
//	f(z) - sum over v of Slopes[v]*(z[v] - box[v].Mid())  lies in  Rest.
//
// This needs no smoothness: a kink or a jump only widens Rest.
type Linear struct {
	Slopes [MaxVariables]float64
	Rest   interval.Interval
	Range  interval.Interval // holds f itself
}

// roundoff bounds the relative error of a slope, which takes up to three roundings.
const roundoff = 0x1p-50

// A Linearizer encloses some formulas by affine arithmetic. Its remainders shrink
// with the square of the box where the formulas are smooth, and are at rounding
// level where they are linear. It is not safe from several goroutines.
type Linearizer struct {
	nodes     []node
	roots     []int
	order     []int
	variables [][]int  // by node, those that it uses
	forms     []Linear // by node
	radius    [MaxVariables]float64
	plain     *tape
	results   []Linear
}

// NewLinearizer prepares the formulas for enclosing.
func NewLinearizer(formulas ...*Formula) *Linearizer {
	nodes, roots := merge(formulas)
	l := &Linearizer{
		nodes: nodes, roots: roots, order: needed(nodes, roots), plain: newTape(nodes, roots...),
		variables: make([][]int, len(nodes)), forms: make([]Linear, len(nodes)), results: make([]Linear, len(roots)),
	}
	for _, i := range l.order {
		l.variables[i], l.forms[i].Range = nodes[i].uses.List(), interval.Undefined() // unlike any first box
		if n := &nodes[i]; n.op == opConst {
			l.forms[i].Rest, l.forms[i].Range = n.bounds, n.bounds
		}
	}
	return l
}

// Ranges writes each formula's enclosure in plain interval arithmetic, which is
// quicker and looser than [Linearizer.Over].
func (l *Linearizer) Ranges(box *Box, ranges []interval.Interval) {
	values := l.plain.run(box)
	for k, root := range l.roots {
		ranges[k] = values[root]
	}
}

// Over returns each formula's enclosure over a bounded box, valid until the next
// call. It reports false unless all are shown to be defined and bounded.
func (l *Linearizer) Over(box *Box) ([]Linear, bool) {
	var changed Set // as on a tape, the rest is kept from the last box
	for _, i := range l.order {
		switch n, form := &l.nodes[i], &l.forms[i]; {
		case n.op == opVar && form.Range != box[n.a]:
			mid, radius := box[n.a].MidRadius()
			l.radius[n.a], changed = radius, changed|n.uses
			form.Slopes[n.a], form.Rest, form.Range = 1, interval.Point(mid), box[n.a]
		case n.uses&changed != 0:
			rules{l, l.variables[i]}.apply(form, n)
		}
	}
	ok := true
	for k, root := range l.roots {
		l.results[k] = l.forms[root]
		ok = ok && l.results[k].Rest.Bounded() && l.results[k].Range.Bounded()
	}
	return l.results, ok
}

// rules forms the enclosure of one node from those of its operands. A result
// may alias an operand.
type rules struct {
	*Linearizer
	over []int // the variables of the node
}

// reach bounds the size of a form's linear part.
func (r rules) reach(x *Linear) float64 {
	var sum float64
	for _, v := range r.over {
		sum += math.Abs(x.Slopes[v]) * r.radius[v]
	}
	return sum * (1 + MaxVariables*roundoff)
}

// mix sets the slopes of z to those of p*x + q*y, and returns a bound on what
// their rounding changes.
func (r rules) mix(z *Linear, p float64, x *Linear, q float64, y *Linear) interval.Interval {
	var size float64
	for _, v := range r.over {
		a, b := p*x.Slopes[v], q*y.Slopes[v]
		z.Slopes[v] = a + b
		size += (math.Abs(a) + math.Abs(b)) * r.radius[v]
	}
	return interval.Within(size*roundoff + 0x1p-1000)
}

// flat makes z a form without slopes.
func (r rules) flat(z *Linear, values interval.Interval) {
	for _, v := range r.over {
		z.Slopes[v] = 0
	}
	z.Rest, z.Range = values, values
}

// finish gives z its remainder, and the tighter of two enclosures of its values.
func (r rules) finish(z *Linear, rest, values interval.Interval) {
	reach := r.reach(z)
	if !values.Defined() || !rest.Bounded() || !(reach <= math.MaxFloat64) {
		r.flat(z, values)
		return
	}
	z.Rest, z.Range = rest, interval.Meet(values, interval.Add(rest, interval.Within(reach)))
}

// add sets z to x + sign*y, where sign is 1 or -1.
func (r rules) add(z, x *Linear, sign float64, y *Linear) {
	rest, values := y.Rest, y.Range
	if sign < 0 {
		rest, values = interval.Neg(rest), interval.Neg(values)
	}
	rest, values = interval.Add(x.Rest, rest), interval.Add(x.Range, values)
	r.finish(z, interval.Add(rest, r.mix(z, 1, x, sign, y)), values)
}

// multiply sets z to x*y = a*y + b*x - a*b + (x - a)(y - b), with a and b the
// middles of their ranges.
func (r rules) multiply(z, x, y *Linear) {
	values := interval.Mul(x.Range, y.Range)
	a, b := interval.Point(x.Range.Mid()), interval.Point(y.Range.Mid())
	rest := interval.Add(interval.Mul(a, interval.Sub(y.Rest, b)), interval.Mul(b, x.Rest))
	rest = interval.Add(rest, interval.Mul(interval.Sub(x.Range, a), interval.Sub(y.Range, b)))
	r.finish(z, interval.Add(rest, r.mix(z, b.Lo, x, a.Lo, y)), values)
}

// either sets z to a form that holds wherever x or y does.
func (r rules) either(z, x, y *Linear) {
	var halfGap Linear
	slack := r.mix(&halfGap, 0.5, x, -0.5, y)
	slack = interval.Add(slack, interval.Within(r.reach(&halfGap)))
	rest, values := interval.Add(interval.Hull(x.Rest, y.Rest), slack), interval.Hull(x.Range, y.Range)
	r.finishOrFlatten(z, interval.Add(rest, r.mix(z, 0.5, x, 0.5, y)), values)
}

// finishOrFlatten is finish, but drops slopes that explain nothing.
func (r rules) finishOrFlatten(z *Linear, rest, values interval.Interval) {
	if rest.Width() < values.Width() {
		r.finish(z, rest, values)
	} else {
		r.flat(z, values)
	}
}
