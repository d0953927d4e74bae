package report

import (
	"context"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/planmodel"
)

// errorSide is how many points along each state the error bound is sampled at.
const errorSide = 32

// errorFigure maps the model's error bound over the plane. It samples the bound,
// and so shows where data are short without bounding anything itself.
func (r *Report) errorFigure(ctx context.Context) (*figure, error) {
	x, y := r.planeAxes()
	rows := errorSide
	if y.Values != nil {
		rows = y.Cells
	}
	widths, widest := make([]float64, errorSide*rows), math.SmallestNonzeroFloat32
	for i := range widths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.progress("sampling the model", float64(i)/float64(len(widths)))
		widths[i] = r.errorAt(axes.ValueAt(&x, (float64(i/rows)+0.5)/errorSide), axes.ValueAt(&y, (float64(i%rows)+0.5)/float64(rows)))
		if widths[i] > widest && !math.IsInf(widths[i], 0) {
			widest = widths[i]
		}
	}
	sc := &scale{title: "error bound, % of range", colours: purples}
	for _, t := range roundTicks(0, 100*widest) {
		sc.ticks = append(sc.ticks, tick{t.value / (100 * widest), t.label})
	}
	p := newPanel(heading{"Error bound of the model", r.plane.where()}, x, y)
	p.add(raster{regionOf(p), paint(errorSide, rows, purples, func(column, row int) shade { return shadeOf(widths[column*rows+row] / widest) })})
	return &figure{
		name: "error", panels: []*panel{p}, size: mapSize, scale: sc,
		caption: "How far the true step may be from the learned one, noise apart: the widest over the states and a sample of controls.",
	}, nil
}

// errorAt returns the widest error bound found at a point of the plane, as a
// share of its state's range.
func (r *Report) errorAt(across, up float64) float64 {
	states, others := r.artifact.States, r.inputAxes()[len(r.artifact.States):]
	var (
		state, control  = r.plane.middle(), make([]float64, len(others))
		mean, halfWidth = make([]float64, len(states)), make([]float64, len(states))
		widest          float64
	)
	state[r.plane.y], state[r.plane.x] = up, across
	for try := range planmodel.Levels {
		for d, a := range others {
			control[d] = planmodel.Level(a, d%artifact.MaxControls, try)
		}
		if r.plane.line() {
			control[0] = up
		}
		r.config.Model.Predict(state, control, mean, halfWidth)
		for d, h := range halfWidth {
			widest = max(widest, h/(states[d].Max-states[d].Min))
		}
	}
	return widest
}
