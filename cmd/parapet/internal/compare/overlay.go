package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
)

const (
	// Two edges closer than this share of a cell are one edge: grids that agree
	// on paper can differ in the last bits.
	edgeTolerance = 1e-9

	// maxTurns limits how often a periodic axis may wrap within the other's range.
	maxTurns = 64
)

// A piece is a part of one of a's cells on an axis, over which b does not change.
type piece struct {
	lo, hi float64
	share  float64 // of a's cell

	// in lists b's cells that hold the piece: none beyond b's range, and two
	// when the piece is a discrete value on an edge.
	in []int
}

// An overlay lays one of b's axes over a's axis of the same name.
type overlay struct {
	axis   int       // b's index of the axis
	pieces [][]piece // by a's cell
}

func overlays(kind string, a, b []artifact.Axis) ([]overlay, error) {
	places, err := order(kind, a, b)
	if err != nil {
		return nil, err
	}
	result := make([]overlay, len(a))
	for d, axis := range a {
		e := places[d]
		if b[e].Periodic && axis.Max-axis.Min > maxTurns*(b[e].Max-b[e].Min) {
			return nil, fmt.Errorf("%q wraps more than %d times in one within its range in the other; are the units the same?", axis.Name, maxTurns)
		}
		result[d] = overlay{axis: e, pieces: make([][]piece, axis.Cells)}
		for k := range axis.Cells {
			lo, hi := axis.Bounds(k)
			switch {
			case axis.Values != nil:
				result[d].pieces[k] = []piece{{lo, hi, 1, cellsHolding(b[e], lo)}}
			case b[e].Values != nil: // points cover none of an interval
				result[d].pieces[k] = []piece{{lo, hi, 1, nil}}
			default:
				result[d].pieces[k] = cut(lo, hi, b[e])
			}
		}
	}
	return result, nil
}

// order returns b's place for each of a's axes.
func order(kind string, a, b []artifact.Axis) ([]int, error) {
	places := make([]int, len(a))
	for d, axis := range a {
		if places[d] = slices.IndexFunc(b, func(other artifact.Axis) bool { return other.Name == axis.Name }); places[d] < 0 || len(a) != len(b) {
			return nil, fmt.Errorf("one has the %s %s and the other %s; axes are matched by name", kind, names(a), names(b))
		}
	}
	return places, nil
}

func names(axes []artifact.Axis) string {
	quoted := make([]string, len(axes))
	for d, axis := range axes {
		quoted[d] = fmt.Sprintf("%q", axis.Name)
	}
	return strings.Join(quoted, ", ")
}

// position returns x in cells from the start of b.
func position(b artifact.Axis, x float64) float64 {
	return (x - b.Min) / (b.Max - b.Min) * float64(b.Cells)
}

// cellAt lists the cell, if any, that lies the whole number k of cells from the
// start of b. A periodic axis repeats without end, as it does for the runtime.
func cellAt(b artifact.Axis, k float64) []int {
	n := float64(b.Cells)
	if b.Periodic {
		k -= n * math.Floor(k/n)
	}
	if k >= 0 && k < n {
		return []int{int(k)}
	}
	return nil
}

// cellsHolding lists the closed cells of b that hold x.
func cellsHolding(b artifact.Axis, x float64) []int {
	if b.Values != nil {
		if k, found := slices.BinarySearch(b.Values, x); found {
			return []int{k}
		}
		return nil
	}
	at := position(b, x)
	return append(cellAt(b, math.Floor(at-edgeTolerance)), cellAt(b, math.Floor(at+edgeTolerance))...)
}

// cut splits [lo, hi] at the edges of b's cells.
func cut(lo, hi float64, b artifact.Axis) []piece {
	from, to := position(b, lo), position(b, hi)
	tolerance := edgeTolerance * min(1, to-from)
	first, last := math.Ceil(from+tolerance), math.Floor(to-tolerance)
	if !b.Periodic {
		first, last = max(first, 0), min(last, float64(b.Cells))
	}
	var pieces []piece
	start, done := from, 0.0
	add := func(end, upTo float64) {
		in := cellAt(b, math.Floor(start/2+end/2))
		pieces = append(pieces, piece{lo + done*(hi-lo), lo + upTo*(hi-lo), upTo - done, in})
		start, done = end, upTo
	}
	for i := 0.0; i <= last-first && from < to; i++ {
		add(first+i, (first+i-from)/(to-from))
	}
	add(to, 1)
	return pieces
}
