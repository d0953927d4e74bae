package formula

import (
	"math"
	"sync"

	"github.com/parapet-shield/parapet/internal/interval"
)

const (
	// maxSplits is how many times over a box may be halved for one end of its
	// enclosure.
	maxSplits = 4

	// tolerance is the share of the plain enclosure's width by which an end may
	// overshoot before the box is halved.
	tolerance = 1.0 / 128
)

// A Box holds a bounded interval for each variable that a formula uses.
type Box [MaxVariables]interval.Interval

// A slopeEncloser bounds a formula over boxes. It is safe from many goroutines.
//
// Plain interval arithmetic is exact where each variable occurs once. For those
// that repeat, it also uses the formula's slopes.
type slopeEncloser struct {
	root     int
	repeated []int // variables
	slopes   []int // the node of the derivative by each of them
	searches sync.Pool
}

func newSlopeEncloser(f *Formula) *slopeEncloser {
	b := newBuilder()
	e := &slopeEncloser{root: b.copy(f, nil)}
	e.repeated = b.nodes[e.root].repeats.List()
	for _, v := range e.repeated {
		e.slopes = append(e.slopes, b.derivative(e.root, v))
	}
	nodes := b.nodes
	e.searches.New = func() any {
		withSlopes := append([]int{e.root}, e.slopes...)
		s := &search{slopeEncloser: e, whole: newTape(nodes, withSlopes...), value: newTape(nodes, e.root)}
		if len(e.repeated) > 0 {
			s.part = newTape(nodes, withSlopes...)
			s.face = [2]*tape{newTape(nodes, e.root), newTape(nodes, e.root)}
		}
		return s
	}
	return e
}

// compare encloses the truth of a comparison of the formula with 0. It takes the
// slopes only where plain arithmetic leaves that open.
func (e *slopeEncloser) compare(o op, box *Box) interval.Interval {
	s := e.searches.Get().(*search)
	truth := o.compare(s.value.run(box)[e.root], interval.Point(0))
	e.searches.Put(s)
	if truth.IsPoint() || len(e.repeated) == 0 {
		return truth
	}
	return o.compare(e.enclose(box), interval.Point(0))
}

// enclose is as [Encloser.Enclose], but keeps the branches together.
func (e *slopeEncloser) enclose(box *Box) interval.Interval {
	s := e.searches.Get().(*search)
	values := s.whole.run(box)
	y := values[e.root]
	if len(e.repeated) > 0 && !y.IsPoint() {
		s.slack = tolerance * (y.Hi - y.Lo)
		y = interval.Interval{Lo: s.least(lower, *box, values, maxSplits), Hi: -s.least(upper, *box, values, maxSplits)}
		if !y.Defined() {
			y = interval.Undefined()
		}
	}
	e.searches.Put(s)
	return y
}

// A side is an end of an enclosure. The upper end of f is found as the lower
// end of -f.
type side int

const (
	lower side = iota
	upper
)

func (s side) of(x interval.Interval) interval.Interval {
	if s == upper {
		return interval.Neg(x)
	}
	return x
}

// A search is one goroutine's working memory. Each tape sees boxes of one kind,
// so that little changes from one of its runs to the next.
type search struct {
	*slopeEncloser
	value *tape    // the value alone, over the box asked for
	whole *tape    // the value and slopes over the box asked for
	part  *tape    // the same over parts of it
	face  [2]*tape // by side, the value with the repeated variables held at points
	slack float64  // the overshoot that is not worth a split
}

// least returns a lower bound on the side's function over a box, or NaN if it
// may be undefined there. values holds the plain enclosures over that box.
//
// Where a slope keeps its sign, the least value lies on a face of the box, so
// that variable is held at its end. The mean-value form covers the others. Every
// candidate is a lower bound, so the greatest of them is one too.
func (s *search) least(side side, box Box, values []interval.Interval, splits int) float64 {
	bound := side.of(values[s.root]).Lo
	if math.IsNaN(bound) {
		return s.split(side, box, s.turn(&box, splits), splits)
	}
	switch held, free := s.hold(side, &box, values); {
	case !held && !free:
		return bound
	case !free:
		return greater(bound, side.of(s.face[side].run(&box)[s.root]).Lo)
	case held: // on the face, more slopes may keep their sign
		return greater(bound, s.least(side, box, s.part.run(&box), splits))
	}
	atCentre, loss, worst := s.meanValue(side, box, values)
	bound = greater(bound, interval.AddDown(atCentre, loss))
	if atCentre-bound <= s.slack {
		return bound
	}
	return greater(bound, s.split(side, box, worst, splits))
}

// hold narrows to its better end each repeated variable in which the function is
// monotone. It reports whether it narrowed any, and whether any is left free.
func (s *search) hold(side side, box *Box, values []interval.Interval) (held, free bool) {
	for k, v := range s.repeated {
		switch slope := side.of(values[s.slopes[k]]); {
		case box[v].IsPoint():
		case slope.Lo >= 0:
			box[v].Hi, held = box[v].Lo, true
		case slope.Hi <= 0:
			box[v].Lo, held = box[v].Hi, true
		default:
			free = true
		}
	}
	return held, free
}

// meanValue bounds f(x) >= f(c) + Σ slope*(x - c) from below, as a bound at a
// centre c and a loss that is not positive. It also names the variable that
// loses most. Any c in the box is sound; Baumann's choice loses least.
func (s *search) meanValue(side side, box Box, values []interval.Interval) (atCentre, loss float64, worst int) {
	worstLoss := math.Inf(1)
	for k, v := range s.repeated {
		x, slope := box[v], side.of(values[s.slopes[k]])
		if x.IsPoint() {
			continue
		}
		centre := x.Lo + float64((x.Hi-x.Lo)*(slope.Lo/(slope.Lo-slope.Hi)))
		if !(centre >= x.Lo && centre <= x.Hi) {
			centre = x.Mid()
		}
		box[v] = interval.Point(centre)
		term := greater(math.Inf(-1), interval.Mul(slope, interval.Sub(x, box[v])).Lo)
		loss = interval.AddDown(loss, term)
		if term < worstLoss {
			worst, worstLoss = v, term
		}
	}
	return side.of(s.face[side].run(&box)[s.root]).Lo, loss, worst
}

// turn picks the repeated variables one after another, for want of slopes.
func (s *search) turn(box *Box, splits int) (variable int) {
	for k := range s.repeated {
		if variable = s.repeated[(k+splits)%len(s.repeated)]; !box[variable].IsPoint() {
			break
		}
	}
	return variable
}

// split bounds the two halves of a box along variable v. It returns NaN when
// the splits are used up.
func (s *search) split(side side, box Box, v, splits int) float64 {
	if splits == 0 || box[v].IsPoint() {
		return math.NaN()
	}
	x := box[v]
	box[v].Hi = x.Mid()
	first := s.least(side, box, s.part.run(&box), splits-1)
	if math.IsNaN(first) {
		return first
	}
	box[v] = interval.Interval{Lo: x.Mid(), Hi: x.Hi}
	return min(first, s.least(side, box, s.part.run(&box), splits-1))
}

// greater returns the better of a lower bound and a candidate that may be NaN.
func greater(bound, candidate float64) float64 {
	if candidate > bound {
		return candidate
	}
	return bound
}
