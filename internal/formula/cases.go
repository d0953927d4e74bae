package formula

import "github.com/parapet-shield/parapet/internal/interval"

const (
	// MaxCases is the most combinations of branches that are enclosed apart.
	// Beyond it, a where that a box leaves open gets one interval for both branches.
	MaxCases = 256

	// maxCaseNodes is the most nodes in the formulas of all the cases together.
	maxCaseNodes = 1 << 18
)

// Cases takes some formulas apart by the branches that they take together. It
// is a decision tree, with a comparison at each fork, and is safe from many
// goroutines.
type Cases struct {
	// At a fork:
	comparison op
	difference *slopeEncloser // the left side less the right
	yes, no    *Cases

	// At a leaf:
	formulas  []*Formula
	enclosers []*slopeEncloser
}

// NewCases returns the cases of the formulas.
func NewCases(formulas ...*Formula) *Cases {
	nodes, roots := merge(formulas)
	top := newCase(nodes, roots)
	leaves, room := 1, maxCaseNodes
	for queue := []*Cases{top}; len(queue) > 0; queue = queue[1:] {
		c := queue[0]
		if room -= len(c.formulas[0].nodes); leaves < MaxCases && room > 0 && c.fork() {
			leaves++
			queue = append(queue, c.yes, c.no)
			continue
		}
		for _, f := range c.formulas {
			c.enclosers = append(c.enclosers, newSlopeEncloser(f))
		}
	}
	return top
}

func newCase(nodes []node, roots []int) *Cases {
	c := new(Cases)
	for _, root := range roots {
		c.formulas = append(c.formulas, &Formula{nodes, root})
	}
	return c
}

// fork splits a leaf on the first comparison that it needs, if there is one.
func (c *Cases) fork() bool {
	for _, f := range c.formulas {
		at := firstComparison(f.nodes, f.root)
		if at < 0 {
			continue
		}
		n, b := f.nodes[at], newBuilder()
		visit := b.copier(f.nodes, nil)
		c.comparison, c.difference = n.op, newSlopeEncloser(b.formula(b.apply(opSub, visit(n.a), visit(n.b))))
		c.yes, c.no = c.assume(at, true), c.assume(at, false)
		c.formulas = nil
		return true
	}
	return false
}

// firstComparison returns a comparison that holds no other and that node i is
// sure to need, or -1 if it comes to a condition that rounding leaves in doubt.
func firstComparison(nodes []node, i int) int {
	for {
		switch n := &nodes[i]; {
		case n.compared == 0:
			return -1
		case n.op == opWhere:
			i = n.c
		case nodes[n.a].compared != 0 || n.op.logical():
			i = n.a
		case nodes[n.b].compared != 0:
			i = n.b
		default:
			return i
		}
	}
}

// assume returns the case in which a comparison has the given truth. What is
// compared with a constant is also limited by it, wherever else it occurs.
func (c *Cases) assume(comparison int, holds bool) *Cases {
	nodes, b := c.formulas[0].nodes, newBuilder()
	n := nodes[comparison]
	lesser, greater, truth := n.a, n.b, 1.0
	if !holds {
		lesser, greater, truth = n.b, n.a, 0
	}
	ordered := n.op != opEqual || holds
	visit := b.copier(nodes, func(old, copied int) int {
		switch {
		case old == comparison:
			return b.number(truth)
		case !ordered || nodes[old].op == opConst:
		case old == lesser && nodes[greater].op == opConst:
			return b.apply(opAtMost, copied, b.number(nodes[greater].bounds.Hi))
		case old == greater && nodes[lesser].op == opConst:
			return b.apply(opAtLeast, copied, b.number(nodes[lesser].bounds.Lo))
		}
		return copied
	})
	var roots []int
	for _, f := range c.formulas {
		roots = append(roots, visit(f.root))
	}
	return newCase(b.nodes, roots)
}

// Taken appends the leaves whose branches may be taken somewhere in a box. It
// reports false if a comparison may be undefined there.
func (c *Cases) Taken(box *Box, leaves []*Cases) ([]*Cases, bool) {
	for c.difference != nil {
		switch truth := c.truth(box); truth {
		case always:
			c = c.yes
		case never:
			c = c.no
		case maybe:
			var ok bool
			if leaves, ok = c.yes.Taken(box, leaves); !ok {
				return leaves, false
			}
			c = c.no
		default:
			return leaves, false
		}
	}
	return append(leaves, c), true
}

func (c *Cases) truth(box *Box) interval.Interval {
	return c.difference.compare(c.comparison, box)
}

// Enclose encloses formula k of a leaf over those points of a box at which the
// leaf's branches are taken.
func (c *Cases) Enclose(k int, box *Box) interval.Interval { return c.enclosers[k].enclose(box) }

// Variables returns the variables that formula k of a leaf uses.
func (c *Cases) Variables(k int) Set { return c.formulas[k].Variables() }

// An Encloser bounds a formula over boxes, branch by branch. It is safe from many
// goroutines.
type Encloser struct{ cases *Cases }

// Encloser prepares the formula for enclosing.
func (f *Formula) Encloser() *Encloser { return &Encloser{NewCases(f)} }

// Enclose returns an interval that holds the formula's value at every point of
// the box. It is undefined unless the formula is shown to have a value at all of
// them. The result depends on the box alone, not on earlier calls.
func (e *Encloser) Enclose(box *Box) interval.Interval {
	if e.cases.difference == nil {
		return e.cases.Enclose(0, box)
	}
	var room [8]*Cases
	leaves, ok := e.cases.Taken(box, room[:0])
	if !ok {
		return interval.Undefined()
	}
	y := leaves[0].Enclose(0, box)
	for _, leaf := range leaves[1:] {
		y = interval.Hull(y, leaf.Enclose(0, box))
	}
	return y
}
