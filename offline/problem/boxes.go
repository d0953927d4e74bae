package problem

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// checkBox checks that a box has an interval for each state, and each in order.
func (p *Problem) checkBox(key string, box Box) error {
	if len(box) != len(p.States) {
		return p.Errorf(key, "the box has %d intervals for %d states; give one for each", len(box), len(p.States))
	}
	for d, in := range box {
		s, fail := p.States[d], p.Errorf
		switch key := key + "." + s.Name; {
		case in.Lo > in.Hi && s.Periodic:
			return fail(key, "%v is above %v; to cross the seam of a periodic axis, run past its end, as in [%v, %v]", in.Lo, in.Hi, in.Lo, in.Hi+(s.Max-s.Min))
		case !(in.Lo <= in.Hi) || math.IsInf(in.Lo, 1) || math.IsInf(in.Hi, -1):
			return fail(key, "[%v, %v] holds no number; write [LOW, HIGH]", in.Lo, in.Hi)
		case s.Values != nil && !slices.ContainsFunc(s.Values, in.holds):
			return fail(key, "[%v, %v] holds none of the values of %q, which run from %v to %v; give one of them", in.Lo, in.Hi, s.Name, s.Min, s.Max)
		case s.Periodic && !whole(in) && (in.Lo < s.Min-(s.Max-s.Min) || in.Hi > s.Max+(s.Max-s.Min)):
			return fail(key, "[%v, %v] reaches more than a turn beyond the range [%v, %v]; check its unit", in.Lo, in.Hi, s.Min, s.Max)
		}
	}
	return nil
}

func whole(in Interval) bool { return math.IsInf(in.Lo, -1) && math.IsInf(in.Hi, 1) }

func (in Interval) holds(x float64) bool { return in.Lo <= x && x <= in.Hi }

// checkPart checks a box that is to be a part of the safe set with a volume.
func (p *Problem) checkPart(key string, box Box) error {
	if err := p.checkBox(key, box); err != nil {
		return err
	}
	everything := true
	for d, in := range box {
		s := p.States[d]
		if in.Lo == in.Hi && s.Values == nil {
			return p.Errorf(key+"."+s.Name, "[%v, %v] has no inside; give it a width", in.Lo, in.Hi)
		}
		everything = everything && (in.Lo <= s.Min && in.Hi >= s.Max || s.Periodic && in.Hi-in.Lo >= s.Max-s.Min)
	}
	if everything {
		return p.Errorf(key, "the box covers the whole safe set; narrow it along some state")
	}
	return nil
}

func (p *Problem) checkAvoid() error {
	for i, box := range p.Avoid {
		if err := p.checkPart(item("avoid", i), box); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) checkInitial() error {
	if p.Initial == nil {
		return nil
	}
	if err := p.checkBox("initial", p.Initial); err != nil {
		return err
	}
	for d, in := range p.Initial {
		s := p.States[d]
		for _, end := range []float64{in.Lo, in.Hi} {
			if !s.Periodic && !math.IsInf(end, 0) && (end < s.Min || end > s.Max) {
				return p.Errorf("initial."+s.Name, "%v is outside the safe set; keep within the range [%v, %v]", end, s.Min, s.Max)
			}
		}
	}
	for i, box := range p.Avoid {
		meets := true
		for d, s := range p.States {
			meets = meets && overlap(s.Axis, p.Initial[d], box[d])
		}
		if meets {
			return p.Errorf("initial", "the box overlaps %s, so a run could start unsafe; move or narrow one of them", p.origin.fileKey(item("avoid", i)))
		}
	}
	return nil
}

// overlap reports whether a closed and an open interval share a point of the axis.
// On a discrete axis both are closed.
func overlap(a artifact.Axis, closed, open Interval) bool {
	if a.Values != nil {
		return slices.ContainsFunc(a.Values, func(x float64) bool { return closed.holds(x) && open.holds(x) })
	}
	if !a.Periodic {
		return max(closed.Lo, a.Min) < open.Hi && min(closed.Hi, a.Max) > open.Lo
	}
	if whole(closed) || whole(open) {
		return true
	}
	// Shift the open interval to its first turn that ends after the other starts.
	turn := a.Max - a.Min
	shift := turn * (math.Floor((closed.Lo-open.Hi)/turn) + 1)
	return open.Lo+shift < closed.Hi
}
