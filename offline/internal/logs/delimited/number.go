package delimited

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/parapet-shield/parapet/internal/textenc"
)

// A kind is what a field holds, as far as the layout of a file goes.
type kind uint8

const (
	absent kind = iota // nothing, or a word for nothing
	value              // a number or a date
	words
)

func classify(field string) kind {
	_, isNumber := parseNumber(field)
	switch _, isSwitch := parseSwitch(field); {
	case isMissing(field), isSwitch:
		return absent
	case isNumber, isDate(field):
		return value
	}
	return words
}

var (
	missingWords = []string{
		"", "-", "--", "---", "?", ".", "na", "n/a", "n.a.", "<na>", "nan", "nan(ind)", "nat", "null", "none", "nil", "missing",
		"inf", "infinity", "∞", "1.#inf", "1.#ind", "1.#qnan", "ovf",
	}
	sheetErrors = []string{"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#WERT!", "#NUM!", "#REF!", "#NAME?", "#NULL!"}
)

func startsWithSheetError(text string) bool {
	return slices.ContainsFunc(sheetErrors, func(e string) bool { return strings.HasPrefix(text, e) })
}

// isMissing reports whether a field is a usual way to write that there is no
// finite value.
func isMissing(field string) bool {
	if len(field) > len("+infinity") {
		return false
	}
	return slices.Contains(missingWords, strings.ToLower(strings.TrimLeft(field, "+-"))) || slices.Contains(sheetErrors, field)
}

// parseSwitch reads the position of a switch.
func parseSwitch(field string) (x float64, ok bool) {
	if strings.EqualFold(field, "true") || strings.EqualFold(field, "on") {
		return 1, true
	}
	return 0, strings.EqualFold(field, "false") || strings.EqualFold(field, "off")
}

// A number is a field read without knowing the file's decimal mark.
type number struct {
	x       float64 // NaN unless finite
	plain   string  // as Go writes it
	decimal byte    // the mark that the field implies, '.' or ','; 0 for either

	// unclear is set for such as 1,234 and 1.234, whose mark might also part
	// thousands. The other fields take it for the decimal mark.
	unclear bool
}

var otherSigns = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u2019", "'", "D", "e", "d", "e")

func parseNumber(field string) (number, bool) {
	if n, ok := parsePlain(field, '.'); ok || !strings.ContainsFunc(field, isDigit) {
		return n, ok
	}
	if n, ok := parsePlain(strings.Replace(field, ",", ".", 1), ','); ok {
		return n, true
	}
	field, _, _ = strings.Cut(field, " #") // a comment
	field = otherSigns.Replace(norm.NFKC.String(textenc.Legible(trim(field))))
	for _, decimal := range []byte(".,") {
		plain, grouping, ok := ungroup(field, decimal)
		if !ok {
			continue
		}
		if n, ok := parsePlain(plain, decimal); ok {
			if grouping == '.' || grouping == ',' {
				if strings.Count(field, string(grouping)) == 1 && !strings.Contains(field, string(decimal)) {
					continue // unclear, and so read under the other mark
				}
				n.decimal = decimal
			}
			return n, true
		}
	}
	return number{}, false
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' || '０' <= r && r <= '９' }

// parsePlain reads digits with an optional sign, point and exponent. The point
// was written as decimal.
func parsePlain(s string, decimal byte) (number, bool) {
	point, digits, whole := -1, 0, uint64(0)
	for i := range len(s) {
		switch c := s[i]; {
		case c-'0' <= 9:
			digits, whole = digits+1, 10*whole+uint64(c-'0')
		case c == '.':
			point = i
		case c != '-' && c != '+' && c != 'e' && c != 'E':
			return number{}, false
		}
	}
	x, ok := shortValue(s, point, digits, whole)
	if !ok {
		var err error
		if x, err = strconv.ParseFloat(s, 64); errors.Is(err, strconv.ErrRange) {
			x = math.NaN()
		} else if err != nil {
			return number{}, false
		}
	}
	n := number{x: x, plain: s}
	if point >= 0 {
		n.decimal = decimal
		if len(s)-point == 4 {
			head := strings.TrimLeft(s[:point], "+-")
			n.unclear = head != "" && len(head) <= 3 && head[0] != '0' && !strings.ContainsAny(s, "eE")
		}
	}
	return n, true
}

// shortValue returns the value of s if it is up to 15 digits, which make the given
// whole number, with at most a point and a minus. Both sides of the quotient are
// then exact, so it is rounded as strconv would, at half the cost.
func shortValue(s string, point, digits int, whole uint64) (x float64, ok bool) {
	if digits == 0 || digits > 15 {
		return 0, false
	}
	x, length := float64(int64(whole)), digits
	if point >= 0 {
		x, length = x/math.Pow10(len(s)-1-point), length+1
	}
	if s[0] == '-' {
		x, length = -x, length+1
	}
	return x, length == len(s)
}

// ungroup rewrites a number that has the given decimal mark with a point, and
// without the mark between its thousands, which it returns.
func ungroup(s string, decimal byte) (plain string, grouping byte, ok bool) {
	whole, fraction, hasFraction := strings.Cut(s, string(decimal))
	if i := strings.IndexAny(whole, ".,' "); i >= 0 {
		grouping = whole[i]
		groups := strings.Split(whole, string(grouping))
		first := strings.TrimLeft(groups[0], "+-")
		if first == "" || len(first) > 3 || first[0] == '0' || slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 }) {
			return "", 0, false
		}
		whole = strings.Join(groups, "")
	}
	if hasFraction {
		whole += "." + fraction
	}
	return whole, grouping, true
}
