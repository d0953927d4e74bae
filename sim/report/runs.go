package report

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/sim"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

const (
	// More would hide the map.
	drawnRuns  = 16
	drawnSteps = 300

	// overhang is the room round the safe set for runs that leave it, as a share of each range.
	overhang = 0.08
)

var (
	runSize  = point{X: 250, Y: 255}
	runStyle = canvas.Pen{Colour: orange, Width: 0.7}
)

// onMap returns as many runs, from the first on, as a map has room for.
func onMap(runs []sim.Trajectory) []sim.Trajectory {
	n := 0
	for steps := 0; n < len(runs) && steps < drawnSteps; n++ {
		steps += len(runs[n].Controls)
	}
	return runs[:n]
}

// runFigures returns a figure for each trial, and one of them all.
func (r *Report) runFigures() (each []*figure, all *figure) {
	x, y := r.planeAxes()
	sc := *removedScale
	var background *image.Paletted
	if r.plane.line() {
		background = paint(1, x.Cells, sc.colours, func(_, row int) shade { return r.shading.removed(row) })
	} else {
		background = paint(x.Cells, y.Cells, sc.colours, r.shading.removedOverall(r.plane))
	}
	if r.plane.held() != nil {
		sc.title += ", on average"
	}
	keys := slices.Concat(r.keysOf(func(s shade) bool { return slices.Contains(background.Pix, s) }), []key{{"run", lines{style: runStyle}}, {"left the safe set", crosses{}}})
	all = &figure{name: "overview", size: runSize, scale: &sc, keys: keys}
	for _, t := range r.trials {
		p := r.runPanel(t, background)
		all.panels = append(all.panels, p)
		each = append(each, &figure{name: t.name, panels: []*panel{p}, size: mapSize, scale: &sc, keys: keys})
	}
	all.caption = "The first few runs of each kind, violations first, over the share of controls removed."
	if p := r.config.Problem; len(p.Avoid)+len(p.Obstacles) > 0 && !p.SafeBetweenSteps() {
		all.caption += " Only the states at whole steps must be safe: a line between two may cross what is avoided."
	}
	if r.plane.held() != nil {
		all.caption += " Runs are seen along the other states, and each cell shows the mean over the certified cells behind it."
	}
	return each, all
}

// runPanel draws runs on the plane or, with one state, against time.
func (r *Report) runPanel(t trial, background *image.Paletted) *panel {
	x, y := r.planeAxes()
	pointOf := func(_ int, state []float64) point {
		return point{X: position(x, state[r.plane.x]), Y: position(y, state[r.plane.y])}
	}
	runs := onMap(t.Trajectories)
	initial := r.initialFrames(region{})
	if r.plane.line() {
		x, y = artifact.Axis{Name: "step", Max: 5}, x
		for _, run := range runs {
			x.Max = max(x.Max, float64(len(run.States)))
		}
		pointOf = func(step int, state []float64) point {
			return point{X: float64(step), Y: position(y, state[0])}
		}
		for i, f := range initial {
			initial[i] = region{0, x.Max / 40, f.left, f.right}
		}
	}
	p := newPanel(heading{t.Title, fmt.Sprintf("%s of %s runs left the safe set", numfmt.Count(t.Violations), numfmt.Count(t.Runs))}, x, y)
	p.add(raster{regionOf(p), background})
	if !r.plane.line() {
		widen(&p.X, x)
	}
	widen(&p.Y, y)

	paths, exits := lines{style: runStyle}, crosses{}
	for _, run := range runs {
		points := make(path, len(run.States))
		for step, state := range run.States {
			points[step] = pointOf(step, state)
		}
		pieces := cutAtSeams(points, x, y)
		paths.paths = append(paths.paths, pieces...)
		if last := pieces[len(pieces)-1]; run.Violated {
			exits = append(exits, lastVisible(regionOf(p), last[len(last)-2], last[len(last)-1]))
		}
	}
	p.add(paths, initial, exits)
	return p
}

// lastVisible returns where a step ends or, if that is sooner, leaves a region.
func lastVisible(r region, from, to point) point {
	reach := func(from, to, lo, hi float64) float64 {
		if inside := min(max(to, lo), hi); inside != to {
			return (inside - from) / (to - from)
		}
		return 1
	}
	t := min(reach(from.X, to.X, r.left, r.right), reach(from.Y, to.Y, r.bottom, r.top))
	return point{X: from.X + t*(to.X-from.X), Y: from.Y + t*(to.Y-from.Y)}
}

func widen(to *axis, a artifact.Axis) {
	if room := overhang * (to.Max - to.Min); !a.Periodic {
		to.Min, to.Max = to.Min-room, to.Max+room
	}
}

// widenForRuns widens the axis of a state, and at an infinite end so far that it holds the runs.
func (r *Report) widenForRuns(to *axis, state int, runs []sim.Trajectory) {
	a := r.artifact.States[state]
	for _, run := range runs {
		for _, x := range run.States {
			if !finite(a.Min) {
				to.Min = min(to.Min, x[state])
			}
			if !finite(a.Max) {
				to.Max = max(to.Max, x[state])
			}
		}
	}
	widen(to, a)
}

// cutAtSeams splits a path where it wraps, so that the step leaves by one edge
// and comes in by the other.
func cutAtSeams(run path, x, y artifact.Axis) []path {
	jump := func(a artifact.Axis, from, to float64) float64 {
		if !a.Periodic {
			return 0
		}
		return (a.Max - a.Min) * math.Round((to-from)/(a.Max-a.Min))
	}
	pieces := []path{{run[0]}}
	for i, to := range run[1:] {
		from, last := run[i], &pieces[len(pieces)-1]
		dx, dy := jump(x, from.X, to.X), jump(y, from.Y, to.Y)
		*last = append(*last, point{X: to.X - dx, Y: to.Y - dy})
		if dx != 0 || dy != 0 {
			pieces = append(pieces, path{{X: from.X + dx, Y: from.Y + dy}, to})
		}
	}
	return pieces
}
