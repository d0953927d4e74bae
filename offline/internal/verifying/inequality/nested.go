package inequality

import "github.com/parapet-shield/parapet/offline/problem"

// A nest bounds E[b(m + w)] over a box by taking that expectation along axis 0,
// then along axis 1 of the result, and so on. The noise of the axes is
// independent, so each step bounds the one inside it.
//
// Partial results are computed when first needed, and kept until the side of
// their own or an earlier axis changes. In them and in the values the first axis
// varies fastest, so each step reads a line that lies together.
type nest struct {
	axes   []axis
	values []float64 // by place
	levels []level
	clock  uint64
}

// A level holds the results for the axes up to its own, by place on the later axes.
type level struct {
	spread  *spread
	places  int    // on its own axis
	since   uint64 // the clock when a side that the results depend on last changed
	results []float64
	stamps  []uint64 // by result, the value of since that it is for
	line    []float64
}

func newNest(axes []axis, values []float64) *nest {
	n := &nest{axes: axes, values: values, levels: make([]level, len(axes))}
	size := 1
	for d := len(axes) - 1; d >= 0; d-- {
		n.levels[d] = level{places: axes[d].places(), results: make([]float64, size), stamps: make([]uint64, size)}
		size *= axes[d].places()
	}
	return n
}

// reset gives the nest other values.
func (n *nest) reset(values []float64) {
	n.values = values
	n.levels[0].spread = nil
}

// set gives the box's side on axis d.
func (n *nest) set(d int, s *spread) {
	l := &n.levels[d]
	if l.spread == s {
		return
	}
	l.spread = s
	if len(l.line) < s.cells {
		l.line = make([]float64, s.cells)
	}
	n.clock++
	for ; d < len(n.levels); d++ {
		n.levels[d].since = n.clock
	}
}

// bound returns the bound for the sides that are set.
func (n *nest) bound() float64 { return n.compute(len(n.levels)-1, 0) }

// over returns the bound for a confined box.
func (n *nest) over(box problem.Box) float64 {
	for d, side := range box {
		n.set(d, n.axes[d].spread(side))
	}
	return n.bound()
}

// compute returns level d's result at a place on the later axes.
func (n *nest) compute(d, later int) float64 {
	a, l := &n.axes[d], &n.levels[d]
	s, start := l.spread, later*l.places
	if s.first >= 0 && s.first+s.cells <= a.Cells {
		return s.expect(n.inner(d, start+a.firstPlace()+s.first, s.cells)) + a.lost
	}
	for j := 0; j < s.cells; { // in runs, as the line passes an end or goes round
		k, run := s.first+j, 1
		place := a.place(k)
		if a.Periodic {
			k = place
		}
		if 0 <= k && k < a.Cells {
			run = min(s.cells-j, a.Cells-k)
		}
		if l.line[j] = 1; place >= 0 {
			copy(l.line[j:], n.inner(d, start+place, run))
		}
		j += run
	}
	return s.expect(l.line[:s.cells]) + a.lost
}

// inner returns some of what level d takes the expectation of.
func (n *nest) inner(d, first, count int) []float64 {
	if d == 0 {
		return n.values[first : first+count]
	}
	l := &n.levels[d-1]
	stamps, results := l.stamps[first:first+count], l.results[first:first+count]
	for j, stamp := range stamps {
		if stamp != l.since {
			results[j], stamps[j] = n.compute(d-1, first+j), l.since
		}
	}
	return results
}
