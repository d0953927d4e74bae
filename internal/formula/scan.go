package formula

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/internal/lazy"
)

// Limits on a formula's text.
const (
	MaxLength = 1 << 16 // bytes
	MaxDepth  = 200     // parentheses within parentheses
)

// A token is a number, a name, a symbol or the end of the text.
type token struct {
	kind   tokenKind
	text   string
	number float64
	at     int // its offset, in characters
}

type tokenKind uint8

const (
	end tokenKind = iota
	symbol
	number
	name
	quotedName
)

func (t token) startsOperand() bool { return t.kind > symbol || t.text == "(" }

var (
	numeral = lazy.Regexp(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

	// symbols lists the longer of two that start alike first.
	symbols = strings.Fields("** <= >= == != + - * / ^ ( ) , < >")

	// misspelt gives the cure for what other languages write.
	misspelt = [][2]string{
		{"//", "divide with /"}, {"/*", "divide with /"}, {"=<", "write <="}, {"=>", "write >="}, {"<>", "write !="},
		{"&&", "write and"}, {"||", "write or"},
	}
)

// scan cuts a formula into tokens, and checks its parentheses.
func scan(text string) ([]token, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("the formula has %d bytes, and the limit is %d; shorten it", len(text), MaxLength)
	}
	var tokens []token
	depth, at := 0, 0
	for rest := text; rest != ""; {
		t, size, err := scanWord(rest)
		if size == 0 && err == nil {
			t, size, err = scanSymbol(rest)
		}
		switch t.at = at; {
		case err != nil:
			return nil, errorAt(at, "%v", err)
		case t.kind != symbol:
		case t.text == "(" && depth == MaxDepth:
			return nil, errorAt(at, "parentheses are nested more than %d deep; flatten the formula", MaxDepth)
		case t.text == "(":
			depth++
		case t.text == ")" && depth == 0:
			return nil, errorAt(at, "this ) closes nothing; remove it or add a (")
		case t.text == ")":
			depth--
		}
		if t.kind != end {
			tokens = append(tokens, t)
		}
		at, rest = at+utf8.RuneCountInString(rest[:size]), rest[size:]
	}
	if depth > 0 {
		return nil, errors.New("a ( is never closed; add the )")
	}
	return append(tokens, token{at: at}), nil
}

// scanSymbol reads the symbol that s starts with. For a space it returns the
// zero token.
func scanSymbol(s string) (t token, size int, err error) {
	r, size := utf8.DecodeRuneInString(s)
	if unicode.IsSpace(r) {
		return t, size, nil
	}
	if plain, ok := map[rune]string{'≤': "<=", '≥': ">=", '≠': "!="}[r]; ok {
		return token{kind: symbol, text: plain}, size, nil
	}
	if plain := PlainSign(r); plain != r {
		return token{kind: symbol, text: string(plain)}, size, nil
	}
	for _, wrong := range misspelt {
		if strings.HasPrefix(s, wrong[0]) {
			return t, 0, fmt.Errorf("%q is not an operator; %s", wrong[0], wrong[1])
		}
	}
	for _, text := range symbols {
		if strings.HasPrefix(s, text) {
			return token{kind: symbol, text: text}, len(text), nil
		}
	}
	cure, ok := map[rune]string{'=': "compare with ==", '!': "write not", '%': "write mod(a, b)", '?': "write where(condition, a, b)"}[r]
	if !ok {
		cure = "use + - * / ^ and ( )"
	}
	return t, 0, fmt.Errorf("%q has no meaning here; %s, and put an unusual name in `backquotes`", r, cure)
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

// scanWord reads the number or name that s starts with. Its size is 0 if there is none.
func scanWord(s string) (w token, size int, err error) {
	switch r, _ := utf8.DecodeRuneInString(s); {
	case r == '`':
		quoted, _, closed := strings.Cut(s[1:], "`")
		if !closed {
			return w, 0, errors.New("this ` is never closed; add another after the name")
		}
		return token{kind: quotedName, text: quoted}, len(quoted) + 2, nil
	case r == '_' || unicode.IsLetter(r):
		size = len(s) - len(strings.TrimLeftFunc(s, inName))
		return token{kind: name, text: s[:size]}, size, nil
	case r == '.' || unicode.IsDigit(r):
		w = token{kind: number, text: numeral().FindString(s[:len(s)-len(strings.TrimLeft(s, "0123456789.eE+-"))])}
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
