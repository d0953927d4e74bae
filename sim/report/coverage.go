package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/internal/planmodel"
)

const (
	drawnPoints  = 3000 // of the logs
	coverageBins = 24

	errorSide = 32 // of the lattice on which the error bound is sampled
)

var smallSize = point{X: 192, Y: 140}

// addLogFigures draws what a learned model rests on.
func (r *Report) addLogFigures(ctx context.Context) error {
	m, inputs := r.config.Model, r.loggedInputs()
	if inputs == nil {
		return nil
	}
	if r.artifact.Plans != nil {
		r.coverage = []*figure{r.histogramsFigure(inputs)}
		r.addMarginFigures()
		return nil
	}
	errorMap, err := r.errorFigure(ctx)
	if err != nil {
		return err
	}
	r.coverage = []*figure{r.coverageFigure(inputs), errorMap, r.histogramsFigure(inputs)}
	radii, tails := m.Envelope()
	for d, a := range r.artifact.States {
		if err := ctx.Err(); err != nil {
			return err
		}
		r.progress("residuals", float64(d)/float64(len(r.artifact.States)))
		var law *noise.Law
		if n := m.Noise()[d]; radii == nil {
			law = new(noise.New(n.SD, n.Bound))
		}
		r.residuals = append(r.residuals, residualFigure(d, a.Name, m.Residuals(d), law, nil))
	}
	if radii == nil {
		return nil
	}
	envelope, err := r.envelopeFigure(ctx, radii, tails)
	r.residuals = append(r.residuals, envelope)
	return err
}

// inputAxes returns the problem's inputs, with finite ranges.
func (r *Report) inputAxes() []artifact.Axis {
	return slices.Concat(r.plane.states, r.config.Problem.Inputs()[len(r.plane.states):])
}

// loggedInputs returns the inputs of the logs, by axis and then by step, each at
// its position. It returns nil if there are no logs.
func (r *Report) loggedInputs() [][]float64 {
	if r.config.Model == nil || r.config.Model.Transitions() == nil {
		return nil
	}
	t, inputs := r.config.Model.Transitions(), r.inputAxes()
	columns := make([][]float64, len(inputs))
	for i := range t.Len() {
		for d, x := range slices.Concat(t.State(i), t.Control(i), t.Disturbance(i)) {
			columns[d] = append(columns[d], position(inputs[d], x))
		}
	}
	return columns
}

// position returns where a plot of an axis shows x: wrapped if the axis is
// periodic, and in the middle of the nearest value's cell if it is discrete.
func position(a artifact.Axis, x float64) float64 {
	if a.Values != nil {
		a.Cells = len(a.Values)
		return float64(a.Locate(x)) + 0.5
	}
	return axes.Wrap(&a, x)
}

func (r *Report) coverageFigure(inputs [][]float64) *figure {
	x, y := r.planeAxes()
	xs, ys := inputs[r.plane.x], inputs[r.plane.y]
	if r.plane.line() {
		ys = inputs[1]
	}
	p := newPanel(heading{title: "Logged steps"}, x, y)
	var points path
	for i := range xs {
		if p.X.Min <= xs[i] && xs[i] <= p.X.Max && p.Y.Min <= ys[i] && ys[i] <= p.Y.Max {
			points = append(points, point{X: xs[i], Y: ys[i]})
		}
	}
	caption := fmt.Sprintf("Where the logs' %s steps began", numfmt.Count(len(xs)))
	if beyond := len(xs) - len(points); beyond > 0 {
		caption += fmt.Sprintf("; %s lie beyond these ranges", numfmt.Count(beyond))
	}
	if len(points) > drawnPoints {
		caption += fmt.Sprintf("; %s of them are drawn", numfmt.Count(drawnPoints))
	}
	p.add(raster{regionOf(p), paint(1, 1, blues, func(_, _ int) shade { return 0 })}, dots(thin(points)))
	return &figure{name: "coverage", caption: caption + ".", panels: []*panel{p}, size: point{X: mapSize.X + scaleWidth, Y: mapSize.Y}}
}

// thin returns at most drawnPoints points, spread evenly through the list.
func thin(points path) path {
	few := make(path, min(len(points), drawnPoints))
	for i := range few {
		few[i] = points[int64(i)*int64(len(points))/int64(len(few))]
	}
	return few
}

func (r *Report) histogramsFigure(inputs [][]float64) *figure {
	f := &figure{
		name: "histograms", size: smallSize, columns: 4,
		caption: "Logged steps along each state and control. Far from them the model is a guess that the logs cannot check.",
	}
	for d, a := range r.inputAxes() {
		p := newPanel(heading{}, a, artifact.Axis{Name: "steps"})
		bins := coverageBins
		if a.Values != nil {
			bins = len(a.Values)
		}
		heights := histogram(inputs[d], p.X.Min, p.X.Max, bins)
		p.Y.Max = max(1.05*slices.Max(heights), 5)
		p.add(heights)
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
