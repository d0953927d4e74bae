package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/shield"
)

// sampledSide is how many points a map of a predictive shield has along each state.
const sampledSide = 48

var paleBlue = blues[darkest/4]

// planFigures draws what a predictive shield permits.
func (r *Report) planFigures(ctx context.Context) ([]*figure, error) {
	if !planmodel.HasPlane(r.artifact.Plans) {
		return []*figure{r.holdableFigure()}, nil
	}
	sampled, err := r.sampledFigure(ctx)
	return []*figure{sampled, r.holdableFigure()}, err
}

// sampledFigure maps the controls that a shield without a grid removes, by asking it.
func (r *Report) sampledFigure(ctx context.Context) (*figure, error) {
	x, y := r.planeAxes()
	probe, state := planmodel.NewProbe(r.shield), r.plane.middle()
	seen := map[shade]bool{}
	picture := paint(sampledSide, sampledSide, blues, func(column, row int) (s shade) {
		if ctx.Err() != nil {
			return 0
		}
		r.progress("mapping", float64(column)/sampledSide)
		state[r.plane.x], state[r.plane.y] = axes.ValueAt(&x, (float64(column)+0.5)/sampledSide), axes.ValueAt(&y, (float64(row)+0.5)/sampledSide)
		switch share, status := probe.Share(state); {
		case status == shield.Outside:
			s = avoidedShade
		case planmodel.Guaranteed(status):
			s = shadeOf(1 - share)
		default:
			s = uncertifiedShade
		}
		seen[s] = true
		return s
	})
	p := newPanel(heading{"Controls removed", r.plane.through()}, x, y)
	p.add(raster{regionOf(p), picture}, r.initialFrames(regionOf(p)))
	return &figure{
		name: "controls", panels: []*panel{p}, size: mapSize, scale: removedScale,
		keys: r.keysOf(func(s shade) bool { return seen[s] }),
		caption: fmt.Sprintf("The share of %d evenly spread controls that the shield would change, at %d by %[2]d starting states.",
			planmodel.Levels, sampledSide),
	}, ctx.Err()
}

// holdableFigure shows where each state can be kept at rest, over any logged readings.
func (r *Report) holdableFigure() *figure {
	f := &figure{
		name: "holdable", size: point{X: 380, Y: 62}, columns: 2,
		keys:    []key{{"can be held", swatch{paleBlue}}, {"limit", lines{style: limitStyle}}},
		caption: "The range in which each state can be kept at rest. The shield lets it pass beyond that for a while, if it can still be brought back.",
	}
	logged := r.loggedInputs()
	if logged != nil {
		f.size.Y, f.keys = 125, append(f.keys, key{"logged steps", swatch{skyBlue}})
	}
	for d, held := range r.artifact.Plans.Figures.Holdable {
		a := r.plane.states[d]
		a.Min, a.Max = min(a.Min, held[0]), max(a.Max, held[1])
		a.Values = nil
		p := newPanel(heading{}, a, artifact.Axis{Name: "steps", Max: 1})
		widen(&p.X, a)
		var heights bars
		if logged == nil {
			p.Y.name = ""
		} else {
			heights = histogram(logged[d], p.X.Min, p.X.Max, 2*coverageBins)
			p.Y.Max = max(1.05*slices.Max(heights), 5)
		}
		limits := r.limitLines(d, p.Y.Max)
		for _, line := range limits.paths {
			for i, at := range line {
				line[i] = point{X: at.Y, Y: at.X}
			}
		}
		p.add(patch{region{held[0], held[1], 0, p.Y.Max}, paleBlue}, heights, limits)
		f.panels = append(f.panels, p)
	}
	return f
}

// addMarginFigures sets a predictive shield's margins against the held-out residuals.
func (r *Report) addMarginFigures() {
	m := r.config.Model
	r.residuals = []*figure{marginFigure(m.MarginUse())}
	for d, a := range r.artifact.States {
		var margins []float64
		for _, w := range r.artifact.Plans.Watches {
			if w.State == d && w.Decay == 0 {
				margins = []float64{w.Lo, w.Hi}
			}
		}
		r.residuals = append(r.residuals, residualFigure(d, a.Name, m.Residuals(d), nil, margins))
	}
}

// marginFigure draws, by step, the share of the margins that the residuals up
// to there have used.
func marginFigure(use []float64) *figure {
	points, worst := finitePoints(use)
	for i := range points {
		points[i].Y *= 100
	}
	p := newPanel(heading{title: "Margin used by the logged residuals"},
		artifact.Axis{Name: "step", Max: float64(max(len(use), 5))}, artifact.Axis{Name: "% of the margin", Max: 110 * math.Max(worst, 1)})
	p.add(dots(thinKeepingWorst(points)), lines{[]path{{{Y: 100}, {X: p.X.Max, Y: 100}}}, limitStyle})
	return &figure{
		name: "margins", panels: []*panel{p}, size: point{X: 380, Y: 190},
		caption: "The shield keeps a margin from each limit, for the model's errors, which add up over time. This is how much of it the logged errors would have used. " +
			"The most is " + numfmt.Percent(worst) + "; above 100% a limit could have been passed.",
	}
}
