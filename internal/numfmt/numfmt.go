// Package numfmt writes numbers for people, in one way wherever they appear:
// in the terminal, in findings and in the report.
package numfmt

import (
	"fmt"
	"math"
	"strconv"
)

// Count groups the digits of n in threes, as in "64,000".
func Count[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Plural counts a noun whose plural adds an s, as in "1 step" and "1,200 steps".
func Plural[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Percent gives a share in percent, as in "72.7%". It is "0%" or "100%" only
// for a share that is exactly that.
func Percent(share float64) string {
	switch {
	case share < 0.001 || share == 1:
		return fmt.Sprintf("%.3g%%", 100*share)
	case share > 0.999 && share < 1:
		return "99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

// Part gives a part of a whole, as in "3 of 200 runs (1.5%)".
func Part[N int | int64](part, whole N, noun string) string {
	return fmt.Sprintf("%s of %s (%s)", Count(part), Plural(whole, noun), Percent(float64(part)/float64(max(whole, 1))))
}

// Bound gives an upper bound that is not negative in three digits, rounded up
// so that it is still a bound.
func Bound(x float64) string { return fmt.Sprintf("%.3g", RoundUp(x, 3)) }

// RoundUp returns the least number of so many significant digits that is not
// below x, which is not negative.
func RoundUp(x float64, digits int) float64 {
	y := Round(x, digits)
	if y < x {
		y = Round(y+math.Pow10(int(math.Floor(math.Log10(x)))+1-digits), digits)
	}
	return y
}

// Round returns the number of so many significant digits that is nearest x.
func Round(x float64, digits int) float64 {
	y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it was just formatted
	return y
}

// Shortest returns the number of fewest significant digits, up to most, that is
// within tolerance of x; or else x.
func Shortest(x, tolerance float64, most int) float64 {
	for digits := 1; digits <= most; digits++ {
		if y := Round(x, digits); math.Abs(y-x) <= tolerance {
			return y
		}
	}
	return x
}

// Range gives "x in [0, 1]", or "x = 1" if the ends are equal, with the ends in
// so many significant digits.
func Range(name string, lo, hi float64, digits int) string {
	if lo == hi {
		return fmt.Sprintf("%s = %.*g", name, digits, lo)
	}
	return fmt.Sprintf("%s in [%.*g, %.*g]", name, digits, lo, digits, hi)
}

// ToPlace rounds x to the decimal place of unit's first digit. The unit is
// positive and finite.
func ToPlace(x, unit float64) string {
	place := math.Floor(math.Log10(unit))
	if math.Abs(x) < math.Pow(10, place)/2 {
		return "0"
	}
	digits := max(1, int(math.Floor(math.Log10(math.Abs(x)))-place)+1)
	return strconv.FormatFloat(Round(x, min(digits, 17)), 'g', -1, 64)
}
