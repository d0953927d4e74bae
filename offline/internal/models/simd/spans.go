package simd

import "sort"

// A point of an axis lies a share of the way from one node to the next.
type point struct {
	node, next int
	share      float64
}

func locate(nodes []float64, z float64) point {
	next := min(sort.SearchFloat64s(nodes, z), len(nodes)-1)
	if next == 0 || nodes[next] <= z {
		return point{next, next, 0}
	}
	return point{next - 1, next, (z - nodes[next-1]) / (nodes[next] - nodes[next-1])}
}

// A span is a closed interval of an axis. The assembly reads these fields.
type span struct{ lo, hi point }

// Spans are intervals of an axis with nodes.
type Spans struct {
	nodes []float64
	list  []span
}

// NewSpans returns no intervals yet, on the given ascending nodes.
func NewSpans(nodes []float64) *Spans { return &Spans{nodes: nodes} }

// Add appends the interval from lo to hi, cut to the extent of the nodes.
func (s *Spans) Add(lo, hi float64) {
	s.list = append(s.list, span{locate(s.nodes, lo), locate(s.nodes, hi)})
}

// Len returns the number of intervals.
func (s *Spans) Len() int { return len(s.list) }

// AreNodes reports whether the intervals are just the nodes, in order.
func (s *Spans) AreNodes() bool {
	for k, interval := range s.list {
		if node := (point{k, k, 0}); interval != (span{node, node}) {
			return false
		}
	}
	return len(s.list) == len(s.nodes)
}

// Max finds the largest values of some piecewise linear functions over intervals
// first to end-1. From holds the functions' values at each node, and to gets as
// many for each interval. That number, the width, must be even, and no value NaN.
func (s *Spans) Max(to, from []float64, width, first, end int) {
	if width%2 != 0 {
		panic("simd: an odd width")
	}
	maxOver(to[:(end-first)*width], from[:len(s.nodes)*width], width, s.list[first:end])
}

// maxOverPortable uses that a piecewise linear function is largest at an end or
// at a node.
func maxOverPortable(to, from []float64, width int, spans []span) {
	for k := range spans {
		s, most := &spans[k], to[k*width:][:width]
		a, b := from[s.lo.node*width:][:width], from[s.lo.next*width:][:width]
		c, d := from[s.hi.node*width:][:width], from[s.hi.next*width:][:width]
		for i := range most {
			most[i] = max(a[i]+float64(s.lo.share*(b[i]-a[i])), c[i]+float64(s.hi.share*(d[i]-c[i])))
		}
		for node := s.lo.node + 1; node <= s.hi.node; node++ {
			for i, v := range from[node*width:][:width] {
				most[i] = max(most[i], v)
			}
		}
	}
}
