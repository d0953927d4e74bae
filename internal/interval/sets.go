package interval

import "math"

// Hull returns the least interval that holds x and y.
func Hull(x, y Interval) Interval { return Interval{min(x.Lo, y.Lo), max(x.Hi, y.Hi)} }

// Meet returns what two enclosures of one thing have in common. It ignores y if
// that is undefined.
func Meet(x, y Interval) Interval {
	if !y.Defined() {
		return x
	}
	return Interval{max(x.Lo, y.Lo), min(x.Hi, y.Hi)}
}

// Whole returns the interval that holds every number.
func Whole() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Within returns the numbers from -radius to radius.
func Within(radius float64) Interval { return Interval{-radius, radius} }

// Width returns Hi - Lo, rounded to nearest.
func (x Interval) Width() float64 { return x.Hi - x.Lo }

// Magnitude returns the largest size of a number in x.
func (x Interval) Magnitude() float64 { return max(-x.Lo, x.Hi) }

// Bounded reports whether x is defined and both of its ends are finite.
func (x Interval) Bounded() bool { return x.Lo <= x.Hi && x.Magnitude() <= math.MaxFloat64 }

// MidRadius returns Mid, and a distance from it within which all of x lies.
func (x Interval) MidRadius() (mid, radius float64) {
	mid = x.Mid()
	return mid, max(AddUp(x.Hi, -mid), AddUp(mid, -x.Lo))
}
