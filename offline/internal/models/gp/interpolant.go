package gp

import (
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/models/simd"
)

// An interpolant holds some values at each node of a lattice, the last input
// varying fastest. Each value, interpolated multilinearly, bounds something from
// above; a lower bound is kept negated.
type interpolant struct {
	lattice
	width  int       // values at a node
	values []float64 // [node][width]
}

// A cursor bounds an interpolant over boxes, each the product of one span of every
// axis. It takes the maximum along one axis after another. That is sound since
// the weights of an interpolant are not negative, and quick since successive
// boxes share all but their last spans.
type cursor struct {
	spans  []*simd.Spans // [input], less any last inputs whose spans are their nodes
	slabs  [][]float64   // slabs[d] is the interpolant reduced along the first d inputs
	cached []int         // the positions that slabs[1:] stand for
	wanted []int

	width, run int       // the bounds of a box; the boxes that differ only in the inputs left out
	line       []float64 // [last span][run][width]
}

func (e *interpolant) newCursor(spans []*simd.Spans) *cursor {
	last := len(spans) - 1
	for last > 0 && spans[last].AreNodes() {
		last--
	}
	c := &cursor{
		spans: spans[:last+1], slabs: [][]float64{e.values}, cached: slices.Repeat([]int{-1}, last), wanted: make([]int, last),
		width: e.width, run: e.stride(last),
	}
	c.line = make([]float64, spans[last].Len()*c.run*c.width)
	for d, nodes := range e.nodes[:last] {
		c.slabs = append(c.slabs, make([]float64, len(c.slabs[d])/len(nodes)))
	}
	return c
}

// visit calls f with the bounds over count boxes, from number first on. Each call
// has those of some successive boxes, of which the first is number first+i.
func (c *cursor) visit(first, count int, f func(i int, bounds []float64)) {
	last := len(c.wanted)
	boxes := c.spans[last].Len() * c.run // in a line
	k, rest := first%boxes, first/boxes
	for d := last - 1; d >= 0; d-- {
		rest, c.wanted[d] = rest/c.spans[d].Len(), rest%c.spans[d].Len()
	}
	for i := 0; i < count; k = 0 {
		stale := false
		for d, position := range c.wanted {
			if stale = stale || c.cached[d] != position; stale {
				c.spans[d].Max(c.slabs[d+1], c.slabs[d], len(c.slabs[d+1]), position, position+1)
				c.cached[d] = position
			}
		}
		n := min(boxes-k, count-i)
		c.spans[last].Max(c.line, c.slabs[last], c.run*c.width, k/c.run, (k+n-1)/c.run+1)
		f(i, c.line[k%c.run*c.width:][:n*c.width])
		i += n
		for d := last - 1; d >= 0; d-- {
			if c.wanted[d]++; c.wanted[d] < c.spans[d].Len() {
				break
			}
			c.wanted[d] = 0
		}
	}
}
