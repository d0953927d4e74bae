package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/problem"
)

const residualBins = 41

// residualFigure sets one state's residuals, by step and NaN where there is
// none, against its noise law.
func residualFigure(state int, name string, residuals []float64, law problem.Noise) *figure {
	var (
		points         plotter.XYs
		worst, squares float64
	)
	for i, e := range residuals {
		if !math.IsNaN(e) && !math.IsInf(e, 0) {
			points = append(points, plotter.XY{X: float64(i), Y: e})
			worst, squares = max(worst, math.Abs(e)), squares+e*e
		}
	}
	n := float64(len(points))
	reach := 1.1 * max(worst, law.Bound, 3*law.SD, 1e-12)
	axis := artifact.Axis{Name: "residual", Min: -reach, Max: reach}

	inOrder := newPanel(heading{title: "Residuals of " + label(name) + ", in the order logged"}, artifact.Axis{Name: "step", Max: float64(max(len(residuals), 5))}, axis)
	zero := lines{[]plotter.XYs{{{}, {X: inOrder.X.Max}}}, draw.LineStyle{Color: faint, Width: 0.5}}
	inOrder.Add(zero, dots{thinKeepingWorst(points), translucent(blue, 190)})

	heights := histogram(residuals, -reach, reach, residualBins)
	spread := newPanel(heading{title: "Against the noise law"}, axis, artifact.Axis{Name: "steps", Max: max(slices.Max(heights), 5)})
	var expected plotter.XYs
	for k := range residualBins {
		lo, hi := reach*(2*float64(k)/residualBins-1), reach*(2*float64(k+1)/residualBins-1)
		steps := n * noise.New(law.SD, law.Bound).Mass(lo, hi)
		expected = append(expected, plotter.XY{X: lo, Y: steps}, plotter.XY{X: hi, Y: steps})
		spread.Y.Max = max(spread.Y.Max, steps)
	}
	spread.Y.Max *= 1.05
	spread.Add(heights, lines{[]plotter.XYs{expected}, draw.LineStyle{Color: ink, Width: 1}})

	return &figure{
		name: fmt.Sprintf("residuals-%d", state+1), panels: []*plot.Plot{inOrder, spread}, size: vg.Point{X: 380, Y: 175},
		caption: fmt.Sprintf("%s: %s steps, root mean square %.3g, largest %.3g.", name, numfmt.Count(len(points)), math.Sqrt(squares/max(n, 1)), worst),
	}
}

// thinKeepingWorst thins points without losing an outlier: it adds the largest
// of each hundredth of the list.
func thinKeepingWorst(points plotter.XYs) plotter.XYs {
	few := thin(points)
	if len(few) < len(points) {
		for part := range slices.Chunk(points, len(points)/100) {
			few = append(few, slices.MaxFunc(part, func(a, b plotter.XY) int { return cmp.Compare(math.Abs(a.Y), math.Abs(b.Y)) }))
		}
	}
	return few
}
