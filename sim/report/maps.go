package report

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

var mapSize = point{X: 320, Y: 310}

// planeAxes returns the axes of a map. With one state, the first control runs up.
func (r *Report) planeAxes() (x, y artifact.Axis) {
	if r.plane.line() {
		return r.plane.states[0], r.artifact.Controls[0].Axis
	}
	return r.plane.states[r.plane.x], r.plane.states[r.plane.y]
}

// cellMap returns a figure that shades the plane's cells.
func (r *Report) cellMap(title string, sc *scale, shadeAt func(column, row int) shade) *figure {
	x, y := r.planeAxes()
	p := newPanel(heading{title, r.plane.where()}, x, y)
	p.add(raster{regionOf(p), paint(x.Cells, y.Cells, sc.colours, shadeAt)}, r.initialFrames(regionOf(p)))
	return &figure{panels: []*panel{p}, size: mapSize, scale: sc, pointable: true}
}

func (r *Report) controlsFigure() *figure {
	if r.plane.line() {
		return r.lineControlsFigure()
	}
	f := r.cellMap("Controls removed", removedScale, func(column, row int) shade { return r.shading.removed(r.plane.cell(column, row)) })
	f.name, f.layer, f.keys = "controls", "removed", r.cellKeys(true)
	f.caption = "The share of the control set that the shield forbids in each certified cell. At 0% it passes them all."
	return f
}

func (r *Report) lineControlsFigure() *figure {
	var along []shade
	f := r.cellMap("Controls removed", removedScale, func(column, row int) shade {
		if row == 0 { // paint goes up each column in turn
			along = r.shading.removedAlong(column)
		}
		return along[row]
	})
	f.name, f.keys = "controls", r.cellKeys(true)
	f.caption = "For each state and each value of the first control, the share of the other controls that the shield forbids."
	if len(r.artifact.Controls) == 1 {
		f.scale, f.size.X = nil, f.size.X+scaleWidth
		f.keys = append([]key{{"permitted", swatch{blues[0]}}, {"removed", swatch{blues[darkest]}}}, f.keys...)
		f.caption = "The controls that the shield permits, and those that it forbids, in each state."
	}
	return f
}

func (r *Report) barrierFigure() *figure {
	var f *figure
	if r.plane.line() {
		f = r.lineBarrierFigure()
	} else {
		f = r.cellMap("Barrier", r.shading.barrierScale(), func(column, row int) shade { return r.shading.barrier(r.plane.cell(column, row)) })
		f.layer, f.keys = "barrier", r.cellKeys(false)
	}
	g := r.artifact.Guarantee
	f.name = "barrier"
	f.caption = "The barrier says how much risk a start adds. From a cell of value b, a run of T steps leaves the safe set with probability at most b + T × " + numfmt.Bound(g.Beta) +
		". No certified cell is above " + numfmt.Bound(g.Eta) + "."
	if g.Expires {
		f.caption = "A cell's barrier value bounds the chance that a run from there leaves the safe set within " + numfmt.Plural(g.Horizon, "step") +
			". No certified cell is above " + numfmt.Bound(g.Eta) + "."
	}
	if r.config.Barrier == nil {
		f.caption += " Without the certificate, the values are rounded up to the shield's few levels."
	}
	return f
}

// lineBarrierFigure draws the barrier of one state as a staircase.
func (r *Report) lineBarrierFigure() *figure {
	x, sc := r.artifact.States[0], r.shading.barrierScale()
	p := newPanel(heading{title: "Barrier"}, x, artifact.Axis{Name: sc.title, Min: -0.03, Max: 1.03})
	p.Y.ticks = sc.ticks
	var steps path
	for cell := range x.Cells {
		lo, hi := x.Bounds(cell)
		if x.Values != nil {
			lo, hi = float64(cell), float64(cell+1)
		}
		height := r.shading.height(r.shading.value(cell))
		steps = append(steps, point{X: lo, Y: height}, point{X: hi, Y: height})
	}
	barrier := lines{[]path{steps}, canvas.Pen{Colour: vermilion, Width: 1.5}}
	p.add(raster{regionOf(p), paint(x.Cells, 1, browns, func(column, _ int) shade {
		if s := r.shading.removed(column); s > darkest {
			return s
		}
		return 0
	})}, r.initialFrames(regionOf(p)), barrier)
	return &figure{
		panels: []*panel{p}, size: point{X: mapSize.X + scaleWidth, Y: mapSize.Y},
		keys: append([]key{{"barrier", barrier}}, r.cellKeys(true)...), pointable: true,
	}
}

// cellKeys explains what a map of this shield can show beside its scale.
func (r *Report) cellKeys(uncertified bool) []key {
	return r.keysOf(func(s shade) bool {
		kind := map[shade]artifact.Kind{goalShade: artifact.Goal, uncertifiedShade: artifact.Uncertified, avoidedShade: artifact.Avoided}[s]
		return (uncertified || s != uncertifiedShade) && slices.ContainsFunc(r.artifact.Rules, func(rule artifact.Rule) bool { return rule.Kind == kind })
	})
}

// keysOf explains the shades beyond the scale that a map shows, and the initial set.
func (r *Report) keysOf(shows func(shade) bool) (keys []key) {
	for i, text := range []string{"goal", "not certified", "avoided"} {
		if s := goalShade + shade(i); shows(s) {
			keys = append(keys, key{text, swatch{blues[s]}})
		}
	}
	if r.config.Problem.Initial != nil {
		keys = append(keys, key{"initial set", frames{}})
	}
	return keys
}

// initialFrames outlines the initial set, seen along the held states. With one
// state the outline is as tall as the map.
func (r *Report) initialFrames(whole region) frames {
	ups := [][2]float64{{whole.bottom, whole.top}}
	if !r.plane.line() {
		ups = r.initialSides(r.plane.y)
	}
	var f frames
	for _, across := range r.initialSides(r.plane.x) {
		for _, up := range ups {
			f = append(f, region{across[0], across[1], up[0], up[1]})
		}
	}
	return f
}

// initialSides returns the initial set's extent along a state: nothing if there
// is none, and two intervals if it crosses the seam of a periodic state.
func (r *Report) initialSides(state int) [][2]float64 {
	if r.config.Problem.Initial == nil {
		return nil
	}
	a, side := r.plane.states[state], r.config.Problem.Initial[state]
	turn := a.Max - a.Min
	switch {
	case a.Values != nil:
		return [][2]float64{{position(a, max(side.Lo, a.Min)) - 0.5, position(a, min(side.Hi, a.Max)) + 0.5}}
	case !a.Periodic:
		return [][2]float64{{max(side.Lo, a.Min), min(side.Hi, a.Max)}}
	case side.Hi-side.Lo >= turn:
		return [][2]float64{{a.Min, a.Max}}
	}
	shift := turn * math.Floor((side.Lo-a.Min)/turn)
	lo, hi := side.Lo-shift, side.Hi-shift
	if hi > a.Max {
		return [][2]float64{{lo, a.Max}, {a.Min, hi - turn}}
	}
	return [][2]float64{{lo, hi}}
}
