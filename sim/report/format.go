package report

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/parapet-shield/parapet/artifact"
)

// roundUp returns the least number of so many digits that is not below x.
func roundUp(x float64, digits int) float64 {
	nearest := func(x float64) float64 {
		y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it was just formatted
		return y
	}
	y := nearest(x)
	if y < x {
		y = nearest(y + math.Pow10(int(math.Floor(math.Log10(x)))+1-digits))
	}
	return y
}

// bound gives an upper bound in three digits, and is still one.
func bound(x float64) string { return strconv.FormatFloat(roundUp(x, 3), 'g', -1, 64) }

// percent is 0% or 100% only for a share that is exactly that.
func percent(share float64) string {
	digits := 3
	for share < 1 && digits < 17 && strconv.FormatFloat(share, 'g', digits, 64) == "1" {
		digits++
	}
	return strconv.FormatFloat(100*share, 'g', digits, 64) + "%"
}

// count groups digits in threes.
func count[N int | int64](n N) string { return message.NewPrinter(language.English).Sprint(n) }

// coordinate gives a value of an axis in enough digits to tell its cells apart,
// and without the dust that rounding leaves near 0.
func coordinate(a artifact.Axis, x float64) string {
	if a.Values != nil {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return toPlace(x, (a.Max-a.Min)/float64(a.Cells)/100)
}

// toPlace rounds x to the decimal place of unit's first digit.
func toPlace(x, unit float64) string {
	place := math.Floor(math.Log10(unit))
	if math.Abs(x) < math.Pow(10, place)/2 {
		return "0"
	}
	digits := max(1, int(math.Floor(math.Log10(math.Abs(x)))-place)+1)
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', min(digits, 17)-1, 64), 64) // it was just formatted
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// label fits a user's name into a plot: on one line, in characters that XML
// allows, and cut short if need be.
func label(name string) string {
	const longest = 40
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, name))
	if len(runes) > longest {
		return string(runes[:longest-1]) + "…"
	}
	return string(runes)
}
