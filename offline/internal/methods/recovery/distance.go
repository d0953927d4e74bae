package recovery

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A field gives each cell's squared distance to the nearest of some target
// cells, centre to centre, with every axis scaled to length 1.
type field struct {
	squared []float32 // +Inf if there is no target
	nearest []int32   // that target, if asked for
}

// transform computes a field one axis at a time, each line by the lower envelope
// of parabolas (Felzenszwalb and Huttenlocher). With walls, the cells just
// beyond an unsafe end are targets too.
func transform(ctx context.Context, axes []artifact.Axis, f field, walls bool) error {
	stride := len(f.squared)
	for d := range axes {
		a := &axes[d]
		stride /= a.Cells
		envelopes := make([]envelope, work.Workers())
		err := work.For(ctx, len(f.squared)/a.Cells, 64, func(worker, lo, hi int) error {
			for line := lo; line < hi; line++ {
				envelopes[worker].spread(f, a, line/stride*stride*a.Cells+line%stride, stride, walls)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// newField returns a field that is 0 at the targets and infinite elsewhere.
func newField(cells int, target func(cell int) bool) field {
	f := field{squared: make([]float32, cells)}
	for cell := range f.squared {
		if !target(cell) {
			f.squared[cell] = float32(math.Inf(1))
		}
	}
	return f
}

// A parabola is height + (k - at)², the lowest of its envelope from start on.
type parabola struct {
	at, height, start float64
	target            int32
}

type envelope []parabola

func (e *envelope) push(p parabola) {
	for n := len(*e); n > 0; n-- {
		top := &(*e)[n-1]
		p.start = ((p.height-top.height)/(p.at-top.at) + p.at + top.at) / 2
		if p.start > top.start {
			*e = append((*e)[:n], p)
			return
		}
	}
	p.start = math.Inf(-1)
	*e = append((*e)[:0], p)
}

// spread carries the field along the line of cells first, first+stride, ...
func (e *envelope) spread(f field, a *artifact.Axis, first, stride int, walls bool) {
	n, scale := a.Cells, float64(a.Cells)*float64(a.Cells)
	turns := []int{0}
	if a.Periodic {
		turns, walls = []int{-n, 0, n}, false
	}
	*e = (*e)[:0]
	if walls && a.Low == artifact.Unsafe {
		e.push(parabola{at: -1})
	}
	for _, turn := range turns {
		for k, cell := 0, first; k < n; k, cell = k+1, cell+stride {
			height := float64(f.squared[cell])
			// A target between two others is the nearest to no cell but itself.
			hidden := height == 0 && 0 < k && k < n-1 && f.squared[cell-stride] == 0 && f.squared[cell+stride] == 0
			if height <= math.MaxFloat32 && !hidden {
				p := parabola{at: float64(k + turn), height: height * scale}
				if f.nearest != nil {
					p.target = f.nearest[cell]
				}
				e.push(p)
			}
		}
	}
	if walls && a.High == artifact.Unsafe {
		e.push(parabola{at: float64(n)})
	}
	rest := *e
	for k, cell := 0, first; k < n && len(rest) > 0; k, cell = k+1, cell+stride {
		if f.squared[cell] == 0 {
			continue
		}
		for len(rest) > 1 && rest[1].start < float64(k) {
			rest = rest[1:]
		}
		gap := float64(k) - rest[0].at
		f.squared[cell] = float32((rest[0].height + gap*gap) / scale)
		if f.nearest != nil {
			f.nearest[cell] = rest[0].target
		}
	}
}
