package report

import (
	"cmp"
	"image/color"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/sim"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

const (
	timedRuns  = 4   // of each kind
	timePoints = 800 // of one line
)

var (
	timeSize = point{X: 380, Y: 150}

	followedStyle   = canvas.Pen{Colour: blue, Width: 1.1}
	shieldedStyle   = canvas.Pen{Colour: translucent(skyBlue, 170), Width: 0.7}
	unshieldedStyle = canvas.Pen{Colour: orange, Width: 0.8}
	proposalStyle   = canvas.Pen{Colour: color.NRGBA{R: 0xb5, G: 0xbb, B: 0xc2, A: 255}, Width: 0.7}
	limitStyle      = canvas.Pen{Colour: vermilion, Width: 0.8, Dashes: []float64{3, 2}}
)

// timeFigure draws the adversary's runs against time, in a panel for each state
// and each control. The controls are those of one shielded run.
func (r *Report) timeFigure(shielded, unshielded []sim.Trajectory) *figure {
	shielded, unshielded = shielded[:min(len(shielded), timedRuns)], unshielded[:min(len(unshielded), timedRuns)]
	clock, tick := artifact.Axis{Name: "step", Max: 5}, cmp.Or(r.artifact.Guarantee.Period, 1)
	if r.artifact.Guarantee.Period > 0 {
		clock.Name = "time, s"
	}
	for _, run := range slices.Concat(shielded, unshielded) {
		clock.Max = max(clock.Max, float64(len(run.Controls)))
	}
	clock.Max *= tick

	f := &figure{
		name: "time", size: timeSize, columns: 2,
		caption: "The adversary's first few runs, violations first. The controls are those of the darker run.",
		keys: []key{
			{"shielded", lines{style: followedStyle}}, {"no shield", lines{style: unshieldedStyle}},
			{"proposed", lines{style: proposalStyle}}, {"limit", lines{style: limitStyle}}, {"left the safe set", crosses{}},
		},
	}
	for d, a := range r.plane.states {
		p := newPanel(heading{}, clock, a)
		r.widenForRuns(&p.Y, d, shielded)
		p.add(r.limitLines(d, clock.Max))
		var exits crosses
		add := func(run sim.Trajectory, style canvas.Pen) {
			points := series(a, run.States, d, tick)
			pieces := cutAtSeams(points, clock, a)
			p.add(lines{pieces, style})
			if last := pieces[len(pieces)-1]; run.Violated && r.showsViolation(d, run.States[len(run.States)-1]) {
				exits = append(exits, lastVisible(regionOf(p), last[len(last)-2], last[len(last)-1]))
			}
		}
		for _, run := range shielded[1:] {
			add(run, shieldedStyle)
		}
		for _, run := range unshielded {
			add(run, unshieldedStyle)
		}
		add(shielded[0], followedStyle)
		p.add(exits)
		f.panels = append(f.panels, p)
	}
	for d, c := range r.artifact.Controls {
		p := newPanel(heading{}, clock, c.Axis)
		widen(&p.Y, c.Axis)
		p.add(
			lines{[]path{stairs(series(c.Axis, shielded[0].Proposed, d, tick), tick)}, proposalStyle},
			lines{[]path{stairs(series(c.Axis, shielded[0].Controls, d, tick), tick)}, followedStyle})
		f.panels = append(f.panels, p)
	}
	return f
}

// showsViolation reports whether a violation that ended at a point is to be marked on a
// state: whether that is beyond its range, or none is.
func (r *Report) showsViolation(state int, end []float64) bool {
	beyond := func(d int) bool {
		a := r.artifact.States[d]
		return end[d] < a.Min && a.Low == artifact.Unsafe || end[d] > a.Max && a.High == artifact.Unsafe
	}
	for d := range end {
		if beyond(d) {
			return beyond(state)
		}
	}
	return true
}

// limitLines marks the ends of a state's range that are unsafe.
func (r *Report) limitLines(state int, length float64) lines {
	a, l := r.artifact.States[state], lines{style: limitStyle}
	lo, hi := a.Min, a.Max
	if a.Values != nil {
		lo, hi = 0, float64(a.Cells)
	}
	for i, y := range [...]float64{lo, hi} {
		if !a.Periodic && [...]artifact.End{a.Low, a.High}[i] == artifact.Unsafe && finite(y) {
			l.paths = append(l.paths, path{{Y: y}, {X: length, Y: y}})
		}
	}
	return l
}

// series returns one column of rows against time. A long one is thinned to the
// lowest and the highest point of each stretch, so that no excursion is lost.
func series(a artifact.Axis, rows [][]float64, column int, tick float64) path {
	points := make(path, len(rows))
	for step, row := range rows {
		points[step] = point{X: float64(step) * tick, Y: position(a, row[column])}
	}
	if len(points) <= timePoints {
		return points
	}
	byHeight := func(p, q point) int { return cmp.Compare(p.Y, q.Y) }
	few := path{points[0]}
	for stretch := range slices.Chunk(points[1:len(points)-1], 2*len(points)/timePoints) {
		first, second := slices.MinFunc(stretch, byHeight), slices.MaxFunc(stretch, byHeight)
		if second.X < first.X {
			first, second = second, first
		}
		few = append(few, first, second)
	}
	return append(few, points[len(points)-1])
}

// stairs holds each point until the next, and the last for one tick.
func stairs(points path, tick float64) (steps path) {
	for i, p := range points {
		end := p.X + tick
		if i+1 < len(points) {
			end = points[i+1].X
		}
		steps = append(steps, p, point{X: end, Y: p.Y})
	}
	return steps
}
