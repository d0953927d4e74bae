// Package paths checks the path within a step against the avoided cells and the
// ends of the ranges.
package paths

import (
	"slices"

	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
)

// A Box holds an interval for each state. A periodic one is unwrapped.
type Box [artifact.MaxStates]interval.Interval

// A Map says in constant time whether a box touches an avoided cell. A place
// beyond an end counts as the cell at that end. It is safe from many goroutines.
type Map struct {
	states []artifact.Axis
	axes   []axis  // those along which the avoided cells differ
	sums   []int32 // by cell of those axes: the avoided cells at or below it on all
}

type axis struct {
	artifact.Axis
	state        int
	stride       int
	perUnit, pad float64 // cells in a unit of the state, and [grid.Pad]
	used         run     // from the first place that has an avoided cell to the last
}

// NewMap returns the map of a grid.
func NewMap(g *grid.Grid) *Map {
	m := &Map{states: g.States}
	size, stride := 1, 1
	var strides []int // in the grid, of the map's axes
	for d, some := len(g.States)-1, slices.Contains(g.Avoided, true); d >= 0 && some; d-- {
		a := g.States[d]
		if variesAlong(g.Avoided, stride, a.Cells) {
			m.axes, strides = append(m.axes, axis{a, d, size, 1 / grid.Width(a), grid.Pad(a), run{a.Cells, -1}}), append(strides, stride)
			size *= a.Cells
		}
		stride *= a.Cells
	}
	m.sums = make([]int32, size)
	for i := range m.sums {
		cell := 0
		for k := range m.axes {
			cell += i / m.axes[k].stride % m.axes[k].Cells * strides[k]
		}
		if g.Avoided[cell] {
			m.sums[i] = 1
			for k := range m.axes {
				a := &m.axes[k]
				at := i / a.stride % a.Cells
				a.used = run{min(a.used.first, at), max(a.used.last, at)}
			}
		}
	}
	for _, a := range m.axes {
		for i := range m.sums {
			if i/a.stride%a.Cells > 0 {
				m.sums[i] += m.sums[i-a.stride]
			}
		}
	}
	return m
}

func variesAlong(avoided []bool, stride, cells int) bool {
	for first := 0; first < len(avoided); first += stride * cells {
		if block := avoided[first:][:stride*cells]; !slices.Equal(block[stride:], block[:len(block)-stride]) {
			return true
		}
	}
	return false
}

// Empty reports whether no cell is avoided.
func (m *Map) Empty() bool { return m.sums[len(m.sums)-1] == 0 }

// States lists those along which the avoided cells differ.
func (m *Map) States() (states []int) {
	for k := range m.axes {
		states = append(states, m.axes[k].state)
	}
	return states
}

// Leaves reports whether a state's side passes an unsafe end.
func (m *Map) Leaves(state int, side interval.Interval) bool {
	a := &m.states[state]
	return !a.Periodic && a.Values == nil && (side.Lo < a.Min && a.Low == artifact.Unsafe || side.Hi > a.Max && a.High == artifact.Unsafe)
}

// A run is the cells from first to last. On a periodic axis last may lie in the
// next turn.
type run struct{ first, last int }

// Touches reports whether the runtime can put a point of a box in an avoided cell.
func (m *Map) Touches(box *Box) bool {
	var runs [artifact.MaxStates]run
	for k := range m.axes {
		a := &m.axes[k]
		r := a.cells(box[a.state])
		if r.last < a.used.first || r.first > a.used.last && r.last < a.Cells {
			return false
		}
		runs[k] = r
	}
	return m.count(&runs, 0, 0) > 0
}

func (a *axis) cells(side interval.Interval) run {
	top := a.Cells - 1
	if a.Values != nil {
		first, last := image.Reached(&a.Axis, side.Lo, side.Hi)
		return run{min(max(first, 0), top), min(max(last, 0), top)}
	}
	first, last := (side.Lo-a.pad-a.Min)*a.perUnit, (side.Hi+a.pad-a.Min)*a.perUnit
	turn := float64(a.Cells)
	if first >= 0 && first <= last && last < turn {
		return run{int(first), int(last)}
	}
	switch first, last = math.Floor(first), math.Floor(last); {
	case !a.Periodic:
		return run{int(min(max(first, 0), turn-1)), int(min(max(last, 0), turn-1))}
	case !(last-first < turn && math.Abs(first) < 8*turn): // farther out, rounding could pass the padding
		return run{0, top}
	}
	shift := turn * math.Floor(first/turn)
	return run{int(first - shift), int(last - shift)}
}

// count returns the avoided cells within the runs on the axes from k on, and at
// or below the given place on those before.
func (m *Map) count(runs *[artifact.MaxStates]run, k, place int) int32 {
	if k == len(m.axes) {
		return m.sums[place]
	}
	a, r := &m.axes[k], runs[k]
	upTo := func(cell int) int32 {
		if k == len(m.axes)-1 { // which saves most of the calls
			return m.sums[place+cell*a.stride]
		}
		return m.count(runs, k+1, place+cell*a.stride)
	}
	n := upTo(min(r.last, a.Cells-1))
	if r.last >= a.Cells {
		n += upTo(r.last - a.Cells)
	}
	if r.first > 0 {
		n -= upTo(r.first - 1)
	}
	return n
}

// A Segment holds paths: at the share s of the way, a path is within
// (1 - s)*From + s*To, and also within Limits.
type Segment struct {
	From, To, Limits Box
}

// Side encloses a state all along the segment.
func (s *Segment) Side(state int) interval.Interval {
	return Within(interval.Hull(s.From[state], s.To[state]), s.Limits[state])
}

const (
	// A segment is halved until it moves by at most finestMove cells, up to
	// maxHalvings times over.
	finestMove  = 0.13
	maxHalvings = 12
)

// Crosses reports whether a segment may touch an avoided cell.
func (m *Map) Crosses(s *Segment) bool { return m.crosses(&s.From, &s.To, &s.Limits, maxHalvings) }

func (m *Map) crosses(from, to, limits *Box, halvings int) bool {
	var box Box
	if m.hull(&box, from, to, limits); !m.Touches(&box) {
		return false
	}
	var middle Box
	moves := false
	for k := range m.axes {
		a := &m.axes[k]
		x, y := from[a.state], to[a.state]
		middle[a.state] = interval.Interval{Lo: x.Lo/2 + y.Lo/2, Hi: x.Hi/2 + y.Hi/2}
		moves = moves || max(math.Abs(x.Lo-y.Lo), math.Abs(x.Hi-y.Hi))*a.perUnit > finestMove
	}
	if m.hull(&box, &middle, &middle, limits); halvings == 0 || !moves || m.Touches(&box) {
		return true
	}
	return m.crosses(&middle, to, limits, halvings-1) || m.crosses(from, &middle, limits, halvings-1)
}

// hull writes the box around two others, drawn in to the limits, on the map's axes.
func (m *Map) hull(hull, x, y, limits *Box) {
	for k := range m.axes {
		d := m.axes[k].state
		hull[d] = Within(interval.Hull(x[d], y[d]), limits[d])
	}
}

// Within draws both ends of a side in to the limits.
func Within(side, limits interval.Interval) interval.Interval {
	return interval.Interval{Lo: min(max(side.Lo, limits.Lo), limits.Hi), Hi: max(min(side.Hi, limits.Hi), limits.Lo)}
}

// Interior returns the part of a cell from which no side reaches another cell.
// It can stand for the whole cell as a limit that a state is known to keep.
func Interior(a artifact.Axis, cell int) interval.Interval {
	lo, hi := a.Bounds(cell)
	if a.Values != nil {
		return interval.Point(lo)
	}
	inset := min(3*grid.Pad(a), (hi-lo)/2)
	return interval.Interval{Lo: lo + inset, Hi: hi - inset}
}
