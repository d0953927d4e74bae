package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

const (
	drawnPoints  = 3000 // of the logs
	coverageBins = 24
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
