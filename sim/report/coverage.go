package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
)

const (
	drawnPoints  = 3000 // of the logs
	coverageBins = 24

	// The error bound is sampled on a lattice of this side, at so many controls.
	errorSide     = 32
	errorControls = 9
)

var smallSize = vg.Point{X: 192, Y: 140}

// addLogFigures draws what a learned model rests on.
func (r *Report) addLogFigures(ctx context.Context) error {
	m := r.config.Model
	if m == nil || m.Transitions() == nil {
		return nil
	}
	inputs := r.inputs(m.Transitions())
	errorMap, err := r.errorFigure(ctx)
	if err != nil {
		return err
	}
	r.coverage = []*figure{r.coverageFigure(inputs), errorMap, r.histogramsFigure(inputs)}
	for d := range r.artifact.States {
		if err := ctx.Err(); err != nil {
			return err
		}
		r.progress("residuals", float64(d)/float64(len(r.artifact.States)))
		r.residuals = append(r.residuals, residualFigure(d, r.artifact.States[d].Name, m.Residuals(d), m.Noise()[d]))
	}
	return nil
}

// inputs returns the states and controls of the logs, by axis and then by step,
// each at its position.
func (r *Report) inputs(t *offline.Transitions) [][]float64 {
	axes := r.config.Problem.Inputs()
	columns := make([][]float64, len(axes))
	for i := range t.Len() {
		for d, x := range append(t.State(i), t.Control(i)...) {
			columns[d] = append(columns[d], position(axes[d], x))
		}
	}
	return columns
}

// position returns where a plot of an axis shows x: wrapped if the axis is
// periodic, and in the middle of the nearest value's cell if it is discrete.
func position(a artifact.Axis, x float64) float64 {
	switch {
	case a.Periodic:
		return x - (a.Max-a.Min)*math.Floor((x-a.Min)/(a.Max-a.Min))
	case a.Values != nil:
		k, _ := slices.BinarySearch(a.Values, x)
		if k == len(a.Values) || k > 0 && x-a.Values[k-1] < a.Values[k]-x {
			k--
		}
		return float64(k) + 0.5
	}
	return x
}

func (r *Report) coverageFigure(inputs [][]float64) *figure {
	x, y := r.planeAxes()
	xs, ys := inputs[r.plane.x], inputs[r.plane.y]
	if r.plane.line() {
		ys = inputs[1]
	}
	p := newPanel(heading{title: "Logged steps"}, x, y)
	var points plotter.XYs
	for i := range xs {
		if p.X.Min <= xs[i] && xs[i] <= p.X.Max && p.Y.Min <= ys[i] && ys[i] <= p.Y.Max {
			points = append(points, plotter.XY{X: xs[i], Y: ys[i]})
		}
	}
	caption := fmt.Sprintf("Where the logs' %s steps began", numfmt.Count(len(xs)))
	if beyond := len(xs) - len(points); beyond > 0 {
		caption += fmt.Sprintf("; %s lie beyond these ranges", numfmt.Count(beyond))
	}
	if len(points) > drawnPoints {
		caption += fmt.Sprintf("; %s of them are drawn", numfmt.Count(drawnPoints))
	}
	p.Add(raster{regionOf(p), paint(1, 1, blues, func(_, _ int) shade { return 0 })}, dots{thin(points), translucent(blue, 190)})
	return &figure{name: "coverage", caption: caption + ".", panels: []*plot.Plot{p}, size: vg.Point{X: mapSize.X + scaleWidth, Y: mapSize.Y}}
}

// thin returns at most drawnPoints points, spread evenly through the list.
func thin(points plotter.XYs) plotter.XYs {
	few := make(plotter.XYs, min(len(points), drawnPoints))
	for i := range few {
		few[i] = points[int64(i)*int64(len(points))/int64(len(few))]
	}
	return few
}

func (r *Report) histogramsFigure(inputs [][]float64) *figure {
	f := &figure{
		name: "histograms", size: smallSize, columns: 4,
		caption: "Logged steps along each state and control. Far from them the model is extrapolated, and its error bound rests on the kernel alone.",
	}
	for d, a := range r.config.Problem.Inputs() {
		p := newPanel(heading{}, a, artifact.Axis{Name: "steps"})
		bins := coverageBins
		if a.Values != nil {
			bins = len(a.Values)
		}
		heights := histogram(inputs[d], p.X.Min, p.X.Max, bins)
		p.Y.Max = max(1.05*slices.Max(heights), 5)
		p.Add(heights)
		f.panels = append(f.panels, p)
	}
	return f
}

// histogram counts the values from lo to hi in equal bins.
func histogram(values []float64, lo, hi float64, bins int) bars {
	heights := make(bars, bins)
	for _, x := range values {
		if lo <= x && x <= hi {
			heights[min(int((x-lo)/(hi-lo)*float64(bins)), bins-1)]++
		}
	}
	return heights
}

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
		widths[i] = r.errorAt(valueAt(x, (float64(i/rows)+0.5)/errorSide), valueAt(y, (float64(i%rows)+0.5)/float64(rows)))
		if widths[i] > widest && !math.IsInf(widths[i], 0) {
			widest = widths[i]
		}
	}
	sc := &scale{title: "error bound, % of range", colours: purples}
	for _, t := range roundTicks(0, 100*widest) {
		sc.ticks = append(sc.ticks, plot.Tick{Value: t.Value / (100 * widest), Label: t.Label})
	}
	p := newPanel(heading{"Error bound of the model", r.plane.where()}, x, y)
	p.Add(raster{regionOf(p), paint(errorSide, rows, purples, func(column, row int) shade { return shadeOf(widths[column*rows+row] / widest) })})
	return &figure{
		name: "error", panels: []*plot.Plot{p}, size: mapSize, scale: sc,
		caption: "How far the true step may be from the learned one, noise apart: the widest over the states and a sample of controls.",
	}, nil
}

// errorAt returns the widest error bound found at a point of the plane, as a
// share of its state's range.
func (r *Report) errorAt(across, up float64) float64 {
	states, controls := r.artifact.States, r.artifact.Controls
	var (
		state, control  = make([]float64, len(states)), make([]float64, len(controls))
		mean, halfWidth = make([]float64, len(states)), make([]float64, len(states))
		widest          float64
	)
	for d, s := range states {
		state[d] = valueAt(s, (float64(r.plane.at[d])+0.5)/float64(s.Cells))
	}
	state[r.plane.y], state[r.plane.x] = up, across
	for try := range errorControls {
		for d, c := range controls {
			// Each control takes every level once, and in an order of its own.
			level := try * [artifact.MaxControls]int{1, 4, 7, 2}[d] % errorControls
			control[d] = valueAt(c.Axis, float64(level)/(errorControls-1))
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

// valueAt returns the value of an axis that lies a fraction of the way along it.
func valueAt(a artifact.Axis, fraction float64) float64 {
	if a.Values != nil {
		return a.Values[min(int(fraction*float64(a.Cells)), a.Cells-1)]
	}
	return min(a.Min+(a.Max-a.Min)*fraction, a.Max)
}
