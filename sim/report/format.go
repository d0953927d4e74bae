package report

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// coordinate gives a value of an axis in enough digits to tell its cells apart,
// and without the dust that rounding leaves near 0.
func coordinate(a artifact.Axis, x float64) string {
	if a.Values != nil {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return numfmt.ToPlace(x, (a.Max-a.Min)/float64(a.Cells)/100)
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
