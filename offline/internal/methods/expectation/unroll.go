package expectation

import (
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// rows say how a sweep lays the barrier out along one axis: extent rows, stride
// values apart, with cell 0 in row origin. The further rows repeat a periodic
// axis so that no window wraps, or stand for what lies beyond a stop or an exit.
type rows struct{ origin, extent, stride int }

// layOut makes room for every window, and moves the windows from cells to rows.
func (t *Table) layOut() {
	t.rows = make([]rows, len(t.grid.States))
	stride := 1
	for d, a := range slices.Backward(t.grid.States) {
		var windows [][]window
		for _, f := range t.families {
			if f.axes != nil {
				windows = append(windows, f.axes[d].windows)
			}
		}
		first, end := int32(0), int32(a.Cells)
		for _, some := range windows {
			for _, w := range some {
				first, end = min(first, w.first), max(end, w.end)
			}
		}
		for _, some := range windows {
			for k := range some {
				some[k].first -= first
				some[k].end -= first
			}
		}
		t.rows[d] = rows{origin: int(-first), extent: int(end - first), stride: stride}
		stride *= t.rows[d].extent
	}
}

// unroll returns the barrier as the rows lay it out.
func (s *Sweeper) unroll(b []float64) []float64 {
	size := s.rows[0].extent * s.rows[0].stride
	if len(s.rows) > 1 && size == len(b) {
		return b
	}
	s.unrolled = slices.Grow(s.unrolled[:0], size+overrun)
	s.lay(0, b, s.grid.Avoided, false)
	s.unrolled = append(s.unrolled, make([]float64, overrun)...)
	return s.unrolled
}

// lay appends a block of the barrier that spans the axes from d on. A run that
// has exited has ended well, unless the cell nearest to it is avoided.
func (s *Sweeper) lay(d int, b []float64, avoided []bool, exited bool) {
	if d == len(s.rows) {
		s.unrolled = append(s.unrolled, valueOf(b[0], avoided[0], exited))
		return
	}
	a, r := &s.grid.States[d], s.rows[d]
	start, size := len(s.unrolled), len(b)/a.Cells
	row := func(k int, exited bool) { s.lay(d+1, b[k*size:][:size], avoided[k*size:][:size], exited) }
	for range r.origin {
		row(0, exited || a.Low == artifact.Exit)
	}
	if r.stride == size && !exited { // the later axes have no further rows
		s.unrolled = append(s.unrolled, b...)
	} else {
		for k := range a.Cells {
			row(k, exited)
		}
	}
	extra := r.extent - r.origin - a.Cells
	for ; extra > 0 && a.Periodic; extra -= a.Cells {
		s.unrolled = append(s.unrolled, s.unrolled[start:start+min(extra, a.Cells)*r.stride]...)
	}
	for range extra {
		row(a.Cells-1, exited || a.High == artifact.Exit)
	}
}

func valueOf(b float64, avoided, exited bool) float64 {
	if exited && !avoided {
		return 0
	}
	return b
}
