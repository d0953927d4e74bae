package report

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

// envelopeSteps is the most logged steps that are set against the envelope.
const envelopeSteps = 20_000

// envelopeFigure sets the share of the logged steps beyond each radius against
// the envelope's bound on it, on a logarithmic scale.
func (r *Report) envelopeFigure(ctx context.Context, radii, tails []float64) (*figure, error) {
	logged, unexplained, err := r.loggedRadii(ctx)
	if err != nil {
		return nil, err
	}
	decades := math.Ceil(math.Log10(float64(len(logged)+1))) + 2
	height := func(tail float64) float64 { return max(math.Log10(tail), -decades) }
	bound, reach := path{{}}, 1e-9
	for k, radius := range radii {
		if last := bound[len(bound)-1].Y; last > -decades {
			bound, reach = append(bound, point{X: radius, Y: last}, point{X: radius, Y: height(tails[k])}), max(reach, radius)
		}
	}
	points := make(path, len(logged))
	for i, radius := range logged {
		points[i], reach = point{X: radius, Y: height(float64(len(logged)-i) / float64(len(logged)))}, max(reach, radius)
	}
	const largest = 200 // are all drawn
	rest := max(len(points)-largest, 0)
	p := newPanel(heading{title: "Against the noise envelope"},
		artifact.Axis{Name: "size of a step's noise, in scales", Max: 1.05 * reach}, artifact.Axis{Name: "share of steps beyond", Min: -decades})
	var ticks []tick
	for decade := range int(decades) + 1 {
		ticks = append(ticks, tick{-float64(decade), strconv.FormatFloat(math.Pow10(-decade), 'g', -1, 64)})
	}
	p.Y.ticks = ticks
	line := lines{[]path{bound}, canvas.Pen{Colour: ink, Width: 1}}
	p.add(dots(slices.Concat(thin(points[:rest]), points[rest:])), line)
	return &figure{
		name: "envelope", panels: []*panel{p}, size: point{X: 380, Y: 210},
		keys: []key{{"assumed", line}, {"logged", swatch{blue}}},
		caption: "The guarantee assumes that large noise is no commoner than the line says. The dots are whole residuals, which may pass the line " +
			"by what the model's error bound covers. Beyond that bound lie " + numfmt.Part(unexplained, len(logged), "step") + ".",
	}, nil
}

// loggedRadii returns the radius of each logged step's residuals, ascending, and
// counts the steps that lie beyond the model's error bound.
func (r *Report) loggedRadii(ctx context.Context) (radii []float64, unexplained int, err error) {
	m, n := r.config.Model, len(r.artifact.States)
	t, residuals := m.Transitions(), make([][]float64, n)
	for d := range residuals {
		residuals[d] = m.Residuals(d)
	}
	mean, halfWidth, scale := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := 0; i < t.Len() && ctx.Err() == nil; i += 1 + t.Len()/envelopeSteps {
		state, input := t.State(i), append(t.Control(i), t.Disturbance(i)...)
		m.Predict(state, input, mean, halfWidth)
		m.NoiseScale(state, input, scale)
		radius, beyond := 0.0, false
		for d := range n {
			if size := math.Abs(residuals[d][i]); scale[d] > 0 {
				radius, beyond = max(radius, size/scale[d]), beyond || size > halfWidth[d]
			}
		}
		if !finite(radius) {
			continue // the step was not learned from
		}
		if radii = append(radii, radius); beyond {
			unexplained++
		}
	}
	slices.Sort(radii)
	return radii, unexplained, ctx.Err()
}
