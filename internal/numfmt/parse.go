package numfmt

import (
	"bytes"
	"errors"
	"math"
	"strconv"

	"github.com/parapet-shield/parapet/internal/lazy"
)

// printedNaN matches the ways in which C libraries print a NaN.
var printedNaN = lazy.Regexp(`(?i)^[-+]?nan(\(\w*\))?$`)

// Parse reads a number that a program printed. One too large for a float64 is
// infinite. A NaN is read however it is spelled, "-nan(ind)" too, since a shield
// has an answer to a NaN and none to a malformed line.
func Parse(field []byte) (x float64, ok bool) {
	x, err := strconv.ParseFloat(string(field), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return math.NaN(), printedNaN().Match(field)
	}
	return x, bytes.IndexByte(field, '_') < 0 // Go alone would take 1_0 for 10
}
