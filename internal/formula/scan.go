package formula

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on a formula's text.
const (
	MaxLength = 1 << 16 // bytes
	MaxDepth  = 200     // parentheses within parentheses
)

// A word is a number or a name.
type word struct {
	text     string
	isNumber bool
	number   float64
}

var numeral = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

// mask replaces each word of a formula by underscores, and returns the words by
// their offsets in characters. The parser then sees arithmetic alone: none of
// its keywords, comments or literals can take on a meaning.
func mask(text string) (string, map[int]word, error) {
	if len(text) > MaxLength {
		return "", nil, fmt.Errorf("the formula has %d bytes, and the limit is %d; shorten it", len(text), MaxLength)
	}
	var masked strings.Builder
	words := map[int]word{}
	depth, afterValue := 0, false
	for rest := text; rest != ""; {
		at := masked.Len()
		w, size, err := scanWord(rest)
		r, width := utf8.DecodeRuneInString(rest)
		switch r = PlainSign(r); {
		case err != nil:
			return "", nil, errorAt(at, "%v", err)
		case size > 0 && afterValue:
			return "", nil, errorAt(at, "an operator is missing before %q; write a product with *", w.text)
		case size > 0:
			words[at], afterValue, width = w, true, size
			masked.WriteString(strings.Repeat("_", utf8.RuneCountInString(rest[:size])))
		case unicode.IsSpace(r):
			masked.WriteByte(' ')
		case !strings.ContainsRune("+-*/^(),", r):
			return "", nil, errorAt(at, "%q has no meaning here; use + - * / ^ and ( ), and put an unusual name in `backquotes`", r)
		case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "/*"):
			return "", nil, errorAt(at, "%q is not an operator; divide with /", rest[:2])
		default:
			masked.WriteRune(r)
			afterValue = r == ')'
			depth += strings.Count(rest[:1], "(") - strings.Count(rest[:1], ")")
		}
		if depth < 0 {
			return "", nil, errorAt(at, "this ) closes nothing; remove it or add a (")
		}
		if depth > MaxDepth {
			return "", nil, errorAt(at, "parentheses are nested more than %d deep; flatten the formula", MaxDepth)
		}
		rest = rest[width:]
	}
	if depth > 0 {
		return "", nil, errors.New("a ( is never closed; add the )")
	}
	return masked.String(), words, nil
}

// PlainSign turns the minus and times signs of typeset text into - and *.
func PlainSign(r rune) rune {
	switch r {
	case '−', '–':
		return '-'
	case '×', '·', '⋅':
		return '*'
	}
	return r
}

// scanWord reads the word that s starts with. Its size is 0 if there is none.
func scanWord(s string) (w word, size int, err error) {
	switch r, _ := utf8.DecodeRuneInString(s); {
	case r == '`':
		name, _, closed := strings.Cut(s[1:], "`")
		if !closed {
			return w, 0, errors.New("this ` is never closed; add another after the name")
		}
		return word{text: name}, len(name) + 2, nil
	case r == '_' || unicode.IsLetter(r):
		size = len(s) - len(strings.TrimLeftFunc(s, inName))
		return word{text: s[:size]}, size, nil
	case r == '.' || unicode.IsDigit(r):
		w = word{text: numeral.FindString(s[:len(s)-len(strings.TrimLeft(s, "0123456789.eE+-"))]), isNumber: true}
		if w.number, err = strconv.ParseFloat(w.text, 64); errors.Is(err, strconv.ErrRange) {
			return w, 0, fmt.Errorf("%.40s is too large for a float64", w.text)
		}
	}
	return w, len(w.text), nil
}

func inName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func errorAt(offset int, format string, args ...any) error {
	return fmt.Errorf("at character %d: %s", offset+1, fmt.Sprintf(format, args...))
}
