package paths

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

const pairsAtOnce = 1 << 12

// Straight returns the step's images, with the hazard that the straight line from
// a state to its successor, noise included, meets an avoided cell. The ranges
// are convex, so such a line passes an end only if the successor does.
func Straight(ctx context.Context, g *grid.Grid, step image.Action, risk float64, horizon int) (image.Source, error) {
	m := NewMap(g)
	if m.Empty() {
		return step.Images, nil
	}
	reader, err := image.NewReader(ctx, g, step.Images)
	if err != nil {
		return nil, err
	}
	radii, tails := m.gradeNoise(step, risk, horizon)
	risks, n := NewRisks(g.Pairs(), tails), len(g.States)
	spans, interiors := cellsOf(g)
	err = work.For(ctx, g.Pairs(), pairsAtOnce, func(_, first, end int) error {
		scales := make([][]float64, n)
		for d := range scales {
			if step.Envelope != nil {
				scales[d] = make([]float64, end-first)
				step.Envelope.Scales.Fill(d, first, scales[d])
			}
		}
		var s Segment
		return reader.Visit(first, end, func(p *image.Pair) bool {
			grade := risks.Best()
			for boxes := p.Boxes; len(boxes) > 0; boxes = boxes[n:] {
				grade = Lower(grade, func(level int) bool {
					for d, k := range p.Position {
						radius := radii[level][d]
						if scales[d] != nil {
							radius *= scales[d][p.Number-first]
						}
						s.From[d] = spans[d][k]
						s.To[d] = arrival(&g.States[d], s.From[d], interval.Add(boxes[d], interval.Within(radius)))
						s.Limits[d] = interval.Hull(interiors[d][k], s.To[d]) // the cell picked rises with the state
						if s.To[d].Width() == math.Inf(1) {
							s.From[d] = s.Limits[d]
						}
					}
					return m.Crosses(&s)
				})
			}
			risks.Grades[p.Number] = uint8(grade)
			return true
		})
	})
	return image.WithHazard(step.Images, risks), err
}

// cellsOf returns the span and the interior of each cell, by state.
func cellsOf(g *grid.Grid) (spans, interiors [][]interval.Interval) {
	spans, interiors = make([][]interval.Interval, len(g.States)), make([][]interval.Interval, len(g.States))
	for d, a := range g.States {
		for k := range a.Cells {
			lo, hi := grid.Span(a, k)
			spans[d], interiors[d] = append(spans[d], interval.Interval{Lo: lo, Hi: hi}), append(interiors[d], Interior(a, k))
		}
	}
	return spans, interiors
}

// arrival returns where a line ends, given the side of its successor.
func arrival(a *artifact.Axis, from, to interval.Interval) interval.Interval {
	if a.Periodic && interval.Sub(to, from).Magnitude() >= (a.Max-a.Min)/2 {
		return interval.Whole() // it may have gone either way round
	}
	stops := interval.Whole()
	if a.Low == artifact.Stop {
		stops.Lo = a.Min
	}
	if a.High == artifact.Stop {
		stops.Hi = a.Max
	}
	if a.Values != nil {
		first, last := image.Reached(a, to.Lo, to.Hi)
		if first >= 0 && first < a.Cells {
			to.Lo = a.Values[first]
		}
		if last >= 0 && last < a.Cells {
			to.Hi = a.Values[last]
		}
	}
	return Within(to, stops)
}

// gradeNoise returns, by level, the noise's radius on each state, and the chance
// that it passes any of those that matter to the map.
func (m *Map) gradeNoise(step image.Action, risk float64, horizon int) (radii [][artifact.MaxStates]float64, tails []float64) {
	if e := step.Envelope; e != nil {
		from := max(len(e.Radii)-math.MaxUint8, 0)
		radii = make([][artifact.MaxStates]float64, len(e.Radii)-from)
		for level := range radii {
			for d := range m.states {
				radii[level][d] = e.Radii[from+level]
			}
		}
		return radii, e.Tails[from:]
	}
	noisy, bounded := 0.0, true
	for _, a := range m.axes {
		if law := step.Noise[a.state]; !law.None() {
			noisy, bounded = noisy+1, bounded && law.Bounded()
		}
	}
	if noisy > 0 {
		tails = Tails(Levels, risk, horizon)
	}
	if bounded {
		tails = append(tails, 0)
	}
	radii = make([][artifact.MaxStates]float64, len(tails))
	for level, tail := range tails {
		for _, a := range m.axes {
			radii[level][a.state] = reach(step.Noise[a.state], tail/(2*noisy))
		}
	}
	return radii, tails
}

// reach returns a distance that the noise exceeds with at most the given chance.
func reach(law noise.Law, tail float64) float64 {
	switch {
	case !(tail > 0):
		return law.Bound
	case law.Kind == noise.Uniform:
		return law.Bound * min(1-2*tail+0x1p-50, 1)
	}
	return law.Reach(tail)
}

// A jump is the error with which the search for one ends.
type jump struct{ pair int }

func (jump) Error() string { return "a step jumps an avoided cell" }

// Jump finds the first permitted pair that can step over an avoided cell: the
// straight line from the middle of its cell to the middle of an image box passes
// through one, and ends in none. permitted is called from many goroutines.
func Jump(ctx context.Context, g *grid.Grid, images image.Source, permitted func(pair int) bool) (pair int, found bool, err error) {
	m := NewMap(g)
	if m.Empty() {
		return 0, false, nil
	}
	// Splitting is slow, so it waits until a pair's one box comes near an avoided cell.
	splitter, _ := images.(image.Splitter)
	reader, err := image.NewReader(ctx, g, struct{ image.Source }{images})
	if err != nil {
		return 0, false, err
	}
	spans, _ := cellsOf(g)
	err = work.For(ctx, g.Pairs(), pairsAtOnce, func(_, first, end int) (result error) {
		var split []interval.Interval
		err := reader.Visit(first, end, func(p *image.Pair) bool {
			var from, to Box
			for d, k := range p.Position {
				from[d] = interval.Point(spans[d][k].Mid())
				to[d] = interval.Hull(from[d], arrival(&g.States[d], from[d], p.Boxes[d]))
			}
			if !m.Touches(&to) || !permitted(p.Number) {
				return true
			}
			boxes := p.Boxes
			if splitter != nil {
				if split = splitter.Split(p.Number, split[:0]); len(split) > 0 {
					boxes = split
				}
			}
			for box := range slices.Chunk(boxes, len(spans)) {
				for d, side := range box {
					to[d] = arrival(&g.States[d], from[d], interval.Point(side.Mid()))
				}
				if m.passesThrough(&from, &to) {
					result = jump{p.Number}
				}
			}
			return result == nil
		})
		return errors.Join(err, result)
	})
	if j, ok := errors.AsType[jump](err); ok {
		return j.pair, true, nil
	}
	return 0, false, err
}

// passesThrough reports whether the line between the middles of two boxes has a
// point in an avoided cell, and its end in none. On it a discrete state counts as
// its nearest value.
func (m *Map) passesThrough(from, to *Box) bool {
	var point Box
	cells := 0.0
	for k := range m.axes {
		a := &m.axes[k]
		point[a.state] = interval.Hull(from[a.state], to[a.state])
		if !point[a.state].Bounded() {
			return false
		}
		cells = max(cells, point[a.state].Width()*a.perUnit)
	}
	if !m.Touches(&point) || m.Touches(to) {
		return false
	}
	points := min(math.Floor(2.1*cells)+1, 4*artifact.MaxAxisCells)
	for share := 0.5 / points; share < 1; share += 1 / points {
		for k := range m.axes {
			a := &m.axes[k]
			x, y := from[a.state].Mid(), to[a.state].Mid()
			point[a.state] = interval.Point(x + share*(y-x))
			if a.Values != nil {
				point[a.state] = interval.Point(a.Values[a.Locate(min(max(point[a.state].Lo, a.Min), a.Max))])
			}
		}
		if m.Touches(&point) {
			return true
		}
	}
	return false
}
