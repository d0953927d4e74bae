package affine

import (
	"container/heap"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
)

const (
	// maxBoxes is the most boxes that are enclosed for one end of one part.
	maxBoxes = 1200

	// slack is the share of the residuals' range by which an end may overshoot.
	slack = 0.002
)

// A search bounds a part less its fitted slopes, by branch and bound.
type search struct {
	*part
	whole  *formula.Box
	slopes *[formula.MaxVariables]float64
	seen   interval.Interval // the hull of the residuals at the points tried
}

// A piece is a part of the box, by the part's variables.
type piece struct {
	sides []interval.Interval
	bound float64 // on the residual times the sign
	cuts  int
}

// residuals encloses the residuals over the whole box. It halves the piece that
// has the worst bound, until that is near a value that was seen. The pieces always
// cover the box, so the worst bound holds whenever it stops.
func (s *search) residuals(boxes int) interval.Interval {
	s.seen = interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	sides := make([]interval.Interval, len(s.variables))
	for k, v := range s.variables {
		sides[k] = s.whole[v]
	}
	signs := [2]float64{-1, 1}
	open := [2]pieces{{s.enclose(sides, signs[0], 0)}, {s.enclose(sides, signs[1], 0)}}
	for used := 2; used < boxes; used += 2 {
		near := slack * s.seen.Width()
		done := [2]bool{open[0][0].bound <= near-s.seen.Lo, open[1][0].bound <= near+s.seen.Hi}
		if done[0] && done[1] {
			break
		}
		for end, sign := range signs {
			if !done[end] {
				for _, half := range s.halve(heap.Pop(&open[end]).(piece), sign) {
					heap.Push(&open[end], half)
				}
			}
		}
	}
	return interval.Interval{Lo: -open[0][0].bound, Hi: open[1][0].bound}
}

// halve cuts a piece along the curved variables in turn.
func (s *search) halve(p piece, sign float64) (halves [2]piece) {
	for k, v := range s.variables {
		if v == s.curved[p.cuts%len(s.curved)] {
			low, high := slices.Clone(p.sides), slices.Clone(p.sides)
			low[k].Hi, high[k].Lo = low[k].Mid(), low[k].Mid()
			halves = [2]piece{s.enclose(low, sign, p.cuts+1), s.enclose(high, sign, p.cuts+1)}
		}
	}
	for k := range halves {
		halves[k].bound = min(halves[k].bound, p.bound)
	}
	return halves
}

// enclose bounds the residual times a sign over a piece, and tries the corner at
// which its linear part is highest.
func (s *search) enclose(sides []interval.Interval, sign float64, cuts int) piece {
	var box formula.Box
	for k, v := range s.variables {
		box[v] = sides[k]
	}
	forms, ok := s.linear.Over(&box)
	if !ok {
		return piece{sides, math.Inf(1), cuts}
	}
	var corner [formula.MaxVariables]float64
	var atCorner [1]float64
	residual, plain, fitted := forms[0].Rest, forms[0].Range, 0.0
	for _, v := range s.variables {
		slope, mid, origin := interval.Point(s.slopes[v]), interval.Point(box[v].Mid()), interval.Point(s.whole[v].Mid())
		gap := interval.Sub(interval.Point(forms[0].Slopes[v]), slope)
		residual = interval.Add(residual, interval.Sub(interval.Mul(gap, interval.Sub(box[v], mid)), interval.Mul(slope, interval.Sub(mid, origin))))
		plain = interval.Sub(plain, interval.Mul(slope, interval.Sub(box[v], origin)))
		if corner[v] = box[v].Lo; sign*gap.Lo > 0 {
			corner[v] = box[v].Hi
		}
		fitted += slope.Lo * (corner[v] - origin.Lo)
	}
	if s.program.Eval(corner[:], atCorner[:]); math.Abs(atCorner[0]) < math.Inf(1) {
		s.seen = interval.Hull(s.seen, interval.Point(atCorner[0]-fitted))
	}
	bound := interval.Mul(interval.Point(sign), interval.Meet(residual, plain)).Hi
	if math.IsNaN(bound) {
		bound = math.Inf(1)
	}
	return piece{sides, bound, cuts}
}

// pieces is a heap with the highest bound first.
type pieces []piece

func (h pieces) Len() int           { return len(h) }
func (h pieces) Less(i, j int) bool { return h[i].bound > h[j].bound }
func (h pieces) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *pieces) Push(p any)        { *h = append(*h, p.(piece)) }

func (h *pieces) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
