package gp

import (
	"slices"
	"sort"
)

// An interpolant holds some values at each node of a lattice, the last input
// varying fastest. Each value, interpolated multilinearly, bounds something from
// above; a lower bound is kept negated.
type interpolant struct {
	lattice
	width  int       // values at a node
	values []float64 // [node][width]
}

// A point of an axis lies a share of the way from one node to the next.
type point struct {
	node, next int
	share      float64
}

// A span is a closed interval of an axis.
type span struct{ lo, hi point }

func newSpan(nodes []float64, lo, hi float64) span { return span{locate(nodes, lo), locate(nodes, hi)} }

func locate(nodes []float64, z float64) point {
	next := min(sort.SearchFloat64s(nodes, z), len(nodes)-1)
	if next == 0 || nodes[next] <= z {
		return point{next, next, 0}
	}
	return point{next - 1, next, (z - nodes[next-1]) / (nodes[next] - nodes[next-1])}
}

// reduce sets to to the largest values over the span of the interpolant of from,
// which holds len(to) values for each node. A piecewise linear function is
// largest at an end or at a node.
func (s *span) reduce(to, from []float64) {
	n := len(to)
	a, b := from[s.lo.node*n:][:n], from[s.lo.next*n:][:n]
	c, d := from[s.hi.node*n:][:n], from[s.hi.next*n:][:n]
	for i := range to {
		to[i] = max(a[i]+float64(s.lo.share*(b[i]-a[i])), c[i]+float64(s.hi.share*(d[i]-c[i])))
	}
	for node := s.lo.node + 1; node <= s.hi.node; node++ {
		for i, v := range from[node*n:][:n] {
			to[i] = max(to[i], v)
		}
	}
}

// A cursor bounds an interpolant over boxes, each the product of one span of every
// axis. It takes the maximum along one axis after another. That is sound since
// the weights of an interpolant are not negative, and quick since successive
// boxes share all but their last spans.
type cursor struct {
	spans  [][]span    // [input][position]
	slabs  [][]float64 // slabs[d] is the interpolant reduced along the first d inputs
	cached []int       // the positions that slabs[1:] stand for
	wanted []int
}

func (e *interpolant) newCursor(spans [][]span) *cursor {
	c := &cursor{spans: spans, slabs: [][]float64{e.values}, cached: slices.Repeat([]int{-1}, len(spans)), wanted: make([]int, len(spans))}
	for d, nodes := range e.nodes {
		c.slabs = append(c.slabs, make([]float64, len(c.slabs[d])/len(nodes)))
	}
	return c
}

// visit calls f with the bounds over count boxes, from number first on.
func (c *cursor) visit(first, count int, f func(i int, bounds []float64)) {
	last := len(c.spans) - 1
	for i := 0; i < count; {
		for d, rest := last, first+i; d >= 0; d-- {
			rest, c.wanted[d] = rest/len(c.spans[d]), rest%len(c.spans[d])
		}
		stale := false
		for d, k := range c.wanted[:last] {
			if stale = stale || c.cached[d] != k; stale {
				c.spans[d][k].reduce(c.slabs[d+1], c.slabs[d])
				c.cached[d] = k
			}
		}
		spans, line, bounds := c.spans[last], c.slabs[last], c.slabs[last+1]
		for k := c.wanted[last]; k < len(spans) && i < count; k, i = k+1, i+1 {
			spans[k].reduce(bounds, line)
			f(i, bounds)
		}
	}
}
