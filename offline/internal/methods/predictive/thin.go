package predictive

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A limit has a row for every step to come, but a shield keeps only some: the
// knots, and the row at rest. A row between two knots is a blend of theirs plus
// a small error, and the knots are tightened until they imply it.
//
// That error is a linear form in x, the history's deviation from rest, so x must
// be bounded. The kept rows do that: each is within its limit, and so is the
// value at rest, so row·x is within the limit's width. Each entry of x is within
// two spans, and two old readings differ by at most a jump, as those at rest do not
// differ at all. A weighted mean of these squares gives an ellipsoid that holds x.

// A track is one limit under one gain.
type track struct {
	*response
	*sum
	knots []int // ascending from 0

	// round has the rows in coordinates that make the ellipsoid a unit ball.
	round *mat.Dense

	// unseen bounds the rows beyond those followed, and the misses that they add.
	unseen float64
}

// The weights in the ellipsoid of a limit's own rows, of all rows, of the jumps and of the spans.
const ownRows, allRows, jumpRows, spanRows = 0.5, 0.3, 0.19, 0.01

// setEllipsoids brings each track's rows into its ellipsoid's coordinates. It
// reports false if rounding defeats that.
func (l *closedLoop) setEllipsoids(tracks []*track) bool {
	n := len(l.c)
	shared, own := mat.NewSymDense(n, nil), make([]*mat.SymDense, len(tracks))
	for i, t := range tracks {
		own[i] = mat.NewSymDense(n, nil)
		for _, k := range t.knots {
			row := mat.NewVecDense(n, floats.MulTo(make([]float64, n), t.rows.RawRowView(k), l.spans[:n]))
			width := t.limit.Hi - t.limit.Lo
			own[i].SymRankOne(own[i], 1/(float64(len(t.knots))*width*width), row)
		}
		shared.AddSym(shared, own[i])
	}
	shared.ScaleSym(allRows/float64(len(tracks)), shared)
	for j := range n {
		shared.SetSym(j, j, shared.At(j, j)+spanRows/float64(4*n))
	}
	// The newest reading of the next history is not yet known to be smooth.
	states := len(l.States)
	for j, end := 2*states, l.Model.Order*states; j < end; j++ {
		jump := mat.NewVecDense(n, nil)
		jump.SetVec(j, l.spans[j]/l.Model.Jump[j%states])
		jump.SetVec(j-states, -jump.AtVec(j))
		shared.SymRankOne(shared, jumpRows/float64(end-2*states), jump)
	}
	for i, t := range tracks {
		own[i].ScaleSym(ownRows, own[i])
		own[i].AddSym(own[i], shared)
		var factor mat.Cholesky
		var inverse mat.TriDense
		if !factor.Factorize(own[i]) || !solved(inverse.InverseTri(factor.RawU())) {
			return false
		}
		scaled := inverse.RawTriangular()
		for j := range n {
			floats.Scale(l.spans[j], scaled.Data[j*scaled.Stride+j:j*scaled.Stride+n])
		}
		if t.round == nil {
			t.round = mat.NewDense(t.len(), n, nil)
		}
		t.round.Copy(t.rows)
		blas64.Trmm(blas.Right, blas.NoTrans, 1, scaled, t.round.RawMatrix())
	}
	return true
}

func (t *track) len() int { return t.sum.len() }

// shortfall returns, by side, how much the rows at steps from and to must be
// tightened to imply those between. A to of len() stands for the row at rest,
// and covers all later steps. With exact false it looks at only some steps.
func (t *track) shortfall(from, to int, exact bool) (short [2]float64) {
	first := t.round.RawRowView(from)
	second := make([]float64, len(first))
	if to < t.len() {
		second = t.round.RawRowView(to)
	} else {
		short = [2]float64{t.unseen, t.unseen}
	}
	along := floats.SubTo(make([]float64, len(first)), first, second)
	length := floats.Dot(along, along)
	for k := from + 1; k < to; k++ {
		var share, miss float64
		row := t.round.RawRowView(k)
		if length > 0 {
			for j, x := range along {
				share += (row[j] - second[j]) * x
			}
			share = min(max(share/length, 0), 1)
		}
		for j, x := range along {
			gap := row[j] - second[j] - share*x
			miss += gap * gap
		}
		for side, m := range t.margins {
			short[side] = max(short[side], math.Sqrt(miss)+m[k]-share*m[from]-(1-share)*m[min(to, len(m)-1)])
		}
		if !exact {
			k += min(k-from, to-k) / 4
		}
	}
	return short
}

// placeKnots takes each knot as far from the last as a tolerance allows.
func (t *track) placeKnots(tolerance float64) {
	fits := func(from, to int) bool {
		short := t.shortfall(from, to, false)
		return max(short[0], short[1]) <= tolerance*t.limit.Width()+t.unseen
	}
	t.knots = []int{0}
	for from := 0; !fits(from, t.len()); t.knots = append(t.knots, from) {
		reach := 1
		for from+2*reach < t.len() && fits(from, from+2*reach) {
			reach *= 2
		}
		further := min(reach-1, t.len()-1-from-reach)
		from += reach + sort.Search(further, func(i int) bool { return !fits(from, from+reach+i+1) })
	}
}

// Thinning may cost from finest to coarsest of a limit's width. It costs more only
// to keep within the rows that a file can hold.
const (
	finest, coarsest = 5e-4, 0.015
	mostRows         = 4096
)

// thin chooses the rows of a gain, as finely as a budget of rows allows. It
// reports false if it cannot.
func (l *closedLoop) thin(tracks []*track, rows int) bool {
	for _, t := range tracks {
		for k := 0; k < t.len(); k += 1 + k/2 {
			t.knots = append(t.knots, k)
		}
	}
	if !l.setEllipsoids(tracks) {
		return false
	}
	for tolerance := finest; tolerance < 1; {
		kept := 0
		for _, t := range tracks {
			t.placeKnots(tolerance)
			kept += len(t.knots) + 1
		}
		if kept <= rows || tolerance >= coarsest && kept <= mostRows {
			return l.setEllipsoids(tracks)
		}
		// Between smooth rows the error falls with the square of their spacing.
		tolerance = min(tolerance*min(max(math.Pow(float64(kept)/float64(rows), 2), 1.2), 4), max(coarsest, 1.2*tolerance))
	}
	return false
}

// tightened returns the margins of the knots and then of the row at rest, wide
// enough for every row that they stand for.
func (t *track) tightened() [][2]float64 {
	steps := append(slices.Clone(t.knots), t.len())
	margins := make([][2]float64, len(steps))
	for i := range t.knots {
		short := t.shortfall(steps[i], steps[i+1], true)
		for side := range short {
			margins[i][side], margins[i+1][side] = max(margins[i][side], short[side]), short[side]
		}
	}
	for i, k := range steps {
		for side, m := range t.margins {
			margins[i][side] = m[min(k, len(m)-1)] + spare*margins[i][side]
		}
	}
	return margins
}
