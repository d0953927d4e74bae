package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

const residualBins = 41

// residualFigure draws one state's residuals, which are by step and NaN where
// there is none. It sets them against their noise law, or the two margins of one
// step, if either is not nil.
func residualFigure(state int, name string, residuals []float64, law *noise.Law, margins []float64) *figure {
	points, worst := finitePoints(residuals)
	n, squares, reach := float64(len(points)), 0.0, max(worst, 1e-12)
	for _, at := range points {
		squares += at.Y * at.Y
	}
	for _, m := range margins {
		reach = max(reach, math.Abs(m))
	}
	title := "Their spread"
	if law != nil {
		reach, title = max(reach, law.Bound, 3*law.SD), "Against the noise law"
	}
	reach *= 1.1
	axis := artifact.Axis{Name: "residual", Min: -reach, Max: reach}

	inOrder := newPanel(heading{title: "Residuals of " + label(name) + ", in the order logged"}, artifact.Axis{Name: "step", Max: float64(max(len(residuals), 5))}, axis)
	zero := lines{[]path{{{}, {X: inOrder.X.Max}}}, frameStyle}
	inOrder.add(zero, dots(thinKeepingWorst(points)))

	heights := histogram(residuals, -reach, reach, residualBins)
	spread := newPanel(heading{title: title}, axis, artifact.Axis{Name: "steps", Max: max(slices.Max(heights), 5)})
	spread.add(heights)
	if law != nil {
		var expected path
		for k := range residualBins {
			lo, hi := reach*(2*float64(k)/residualBins-1), reach*(2*float64(k+1)/residualBins-1)
			steps := n * law.Mass(lo, hi)
			expected = append(expected, point{X: lo, Y: steps}, point{X: hi, Y: steps})
			spread.Y.Max = max(spread.Y.Max, steps)
		}
		spread.add(lines{[]path{expected}, canvas.Pen{Colour: ink, Width: 1}})
	}
	spread.Y.Max *= 1.05
	f := &figure{
		name: fmt.Sprintf("residuals-%d", state+1), panels: []*panel{inOrder, spread}, size: point{X: 380, Y: 175},
		caption: fmt.Sprintf("%s: %s, root mean square %.3g, largest %.3g.", name, numfmt.Plural(len(points), "step"), math.Sqrt(squares/max(n, 1)), worst),
	}
	for _, m := range margins {
		inOrder.add(lines{[]path{{{Y: m}, {X: inOrder.X.Max, Y: m}}}, limitStyle})
		spread.add(lines{[]path{{{X: m}, {X: m, Y: spread.Y.Max}}}, limitStyle})
		f.keys = []key{{"margin for one step", lines{style: limitStyle}}}
	}
	return f
}

// finitePoints returns the finite values against their places, and the largest size of one.
func finitePoints(values []float64) (points path, largest float64) {
	for i, y := range values {
		if finite(y) {
			points, largest = append(points, point{X: float64(i), Y: y}), max(largest, math.Abs(y))
		}
	}
	return points, largest
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// thinKeepingWorst thins points without losing an outlier: it adds the largest
// of each hundredth of the list.
func thinKeepingWorst(points path) path {
	few := thin(points)
	if len(few) < len(points) {
		for part := range slices.Chunk(points, len(points)/100) {
			few = append(few, slices.MaxFunc(part, func(a, b point) int { return cmp.Compare(math.Abs(a.Y), math.Abs(b.Y)) }))
		}
	}
	return few
}
