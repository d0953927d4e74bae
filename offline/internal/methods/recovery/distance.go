package recovery

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A field gives each cell's squared distance to the nearest cell of another
// sign, centre to centre, with every axis scaled to length 1. It has the cell's
// own sign. For a negative cell, what lies just beyond an unsafe end counts too.
type field struct {
	squared []float32 // infinite if there is no such cell
	nearest []int32   // that cell, if asked for
}

var infinity = float32(math.Inf(1))

// transform computes a field in which each cell starts as +Inf, -Inf or 0. It
// goes one axis at a time, each line by the lower envelope of parabolas
// (Felzenszwalb and Huttenlocher).
func transform(ctx context.Context, axes []artifact.Axis, f field) error {
	stride := len(f.squared)
	for d := range axes {
		a := &axes[d]
		stride /= a.Cells
		lines := make([]*line, work.Workers())
		err := work.For(ctx, len(f.squared)/a.Cells, 1+1<<14/a.Cells, func(worker, lo, hi int) error {
			if lines[worker] == nil {
				lines[worker] = &line{field: f, axis: a, stride: stride, values: make([]float32, a.Cells), envelope: make([]parabola, 3*a.Cells+2)}
			}
			for number := lo; number < hi; number++ {
				lines[worker].spread(number/stride*stride*a.Cells + number%stride)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// A line is the cells first, first+stride, ... along one axis. On a periodic
// axis its places go on past both ends.
type line struct {
	field
	axis          *artifact.Axis
	first, stride int
	values        []float32 // by place, as they were before this axis
	envelope      []parabola
}

// A parabola is height + (k - at)², the lowest of its envelope from start on.
type parabola struct {
	at, height, start float64
	target            int32
}

// spread carries the field along a line, a run of one sign at a time. Nothing
// beyond the cells that end a run can be nearer than they are.
func (l *line) spread(first int) {
	l.first = first
	n, values := l.axis.Cells, l.values
	for k := range values {
		values[k] = l.squared[first+k*l.stride]
	}
	start, stop := 0, n
	if l.axis.Periodic {
		if start = l.runEnd(0, n); start == n {
			l.spreadRun(0, n, l.lower(-n, 2*n, false, false))
			return
		}
		stop = start + n
	}
	for start < stop {
		end := l.runEnd(start, stop)
		if v := values[l.wrap(start)]; v != 0 {
			below := start > 0 || v < 0 && l.axis.Low == artifact.Unsafe
			above := end < n || v < 0 && l.axis.High == artifact.Unsafe || l.axis.Periodic
			l.spreadRun(start, end, l.lower(start, end, below, above))
		}
		start = end
	}
}

func (l *line) wrap(k int) int {
	if k >= len(l.values) {
		return k - len(l.values)
	}
	if k < 0 {
		return k + len(l.values)
	}
	return k
}

// runEnd returns the first place after start that has another sign, or else stop.
func (l *line) runEnd(start, stop int) int {
	first := l.values[l.wrap(start)]
	for k := start + 1; k < stop; k++ {
		if v := l.values[l.wrap(k)]; !(v*first > 0 || v == first) {
			return k
		}
	}
	return stop
}

// lower returns the lower envelope for some places, and for the cells of another
// sign that lie just below and above them, if there are such.
func (l *line) lower(start, end int, below, above bool) []parabola {
	scale, n := float64(l.axis.Cells)*float64(l.axis.Cells), 0
	if below {
		n = l.push(n, start-1, 0)
	}
	for k := start; k < end; k++ {
		if height := math.Abs(float64(l.values[l.wrap(k)])); height <= math.MaxFloat32 {
			n = l.push(n, k, height*scale)
		}
	}
	if above {
		n = l.push(n, end, 0)
	}
	if l.nearest != nil {
		for k := range n {
			p := &l.envelope[k]
			p.target = l.nearest[l.first+l.wrap(int(p.at))*l.stride]
		}
	}
	return l.envelope[:n]
}

// push adds a parabola to the first n of the envelope, and returns their new number.
func (l *line) push(n, place int, height float64) int {
	at, start := float64(place), math.Inf(-1)
	for ; n > 0; n-- {
		top := &l.envelope[n-1]
		if start = ((height-top.height)/(at-top.at) + at + top.at) / 2; start > top.start {
			break
		}
	}
	l.envelope[n] = parabola{at: at, height: height, start: start}
	return n + 1
}

// spreadRun gives some places of one sign the values of an envelope.
func (l *line) spreadRun(start, end int, envelope []parabola) {
	sign := l.values[l.wrap(start)]
	if len(envelope) == 0 || sign == 0 {
		return
	}
	scale := math.Copysign(float64(l.axis.Cells)*float64(l.axis.Cells), float64(sign))
	for k, at := start, 0; k < end; k++ {
		for at+1 < len(envelope) && envelope[at+1].start < float64(k) {
			at++
		}
		p, cell := &envelope[at], l.first+l.wrap(k)*l.stride
		gap := float64(k) - p.at
		if l.squared[cell] = float32((p.height + float64(gap*gap)) / scale); l.nearest != nil {
			l.nearest[cell] = p.target
		}
	}
}
