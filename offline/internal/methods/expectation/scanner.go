package expectation

import (
	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// A scanner follows the largest barrier value in a box as the box widens. It
// reads each cell once.
type scanner struct {
	grid    *grid.Grid
	values  []float64
	reads   int64 // a count of the work
	strides []int

	spreads   []spread // by axis: the box at radius 0
	box, next []span   // by axis: the cells read so far, and those now wanted
	started   bool
	exited    bool // the box lies wholly beyond an exit
	highest   float64
}

func newScanner(g *grid.Grid) scanner {
	n := len(g.States)
	s := scanner{grid: g, strides: make([]int, n), spreads: make([]spread, n), box: make([]span, n), next: make([]span, n)}
	for d := range n {
		s.strides[d] = grid.Count(g.States[d+1:])
	}
	return s
}

func (s *scanner) restart() { s.started, s.highest = false, 0 }

// widen returns the largest value in the box of a radius, which must be no less
// than the last.
func (s *scanner) widen(radius float64) float64 {
	exited := false
	for d := range s.spreads {
		a, c := &s.grid.States[d], s.spreads[d].cells(radius)
		n := int32(a.Cells)
		switch {
		case a.Periodic && s.started: // no more than a turn, and holding the old box
			c.lo = max(c.lo, s.box[d].hi-n)
			c.hi = min(c.hi, c.lo+n)
		case a.Periodic:
			c.hi = min(c.hi, c.lo+n)
		case c.lo < 0 && a.Low == artifact.Unsafe || c.hi > n && a.High == artifact.Unsafe:
			return 1
		default:
			exited = exited || c.hi <= 0 && a.Low == artifact.Exit || c.lo >= n && a.High == artifact.Exit
			c = span{min(max(c.lo, 0), n-1), max(min(c.hi, n), 1)}
		}
		s.next[d] = c
	}
	s.reads += 4
	if !s.started || exited != s.exited {
		s.started, s.exited = true, exited
		copy(s.box, s.next)
		s.scan(0, 0)
		return s.highest
	}
	for d, c := range s.next {
		old := s.box[d]
		for _, slab := range [2]span{{c.lo, old.lo}, {old.hi, c.hi}} {
			if s.box[d] = slab; slab.lo < slab.hi {
				s.scan(0, 0)
			}
		}
		s.box[d] = c
	}
	return s.highest
}

// scan reads the cells of the box whose position before axis d gives first.
func (s *scanner) scan(d, first int) {
	n, side := s.grid.States[d].Cells, s.box[d]
	from, count := int(side.lo), int(side.hi-side.lo)
	if from < 0 || from >= n {
		from -= n * floorDiv(from, n)
	}
	if d < len(s.box)-1 {
		for k := from; k < from+count; k++ {
			if k < n {
				s.scan(d+1, first+k*s.strides[d])
			} else {
				s.scan(d+1, first+(k-n)*s.strides[d])
			}
		}
		return
	}
	s.reads += int64(count) + 4
	s.read(first+from, first+min(from+count, n))
	if from+count > n {
		s.read(first, first+from+count-n)
	}
}

func (s *scanner) read(first, end int) {
	highest := s.highest
	for k, b := range s.values[first:end] {
		if b > highest {
			highest = larger(highest, valueOf(b, s.grid.Avoided[first+k], s.exited))
		}
	}
	s.highest = highest
}
