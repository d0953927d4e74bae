package npyfile

import (
	"errors"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/offline/internal/logs/arrays"
)

const (
	maxSides = 64 // of an array, as in NumPy

	// Each level of a structured type is a tuple in a list.
	maxBrackets = 2*arrays.MaxDepth + 2
)

var errHeader = errors.New("the header is no plain Python dict, or nests too deep")

// A literal is a value as Python prints it: a string, a bare word such as a number,
// or items in brackets. Those of a dict are its keys and values in turn.
type literal struct {
	word   string
	quoted bool
	items  []literal
}

// get returns the value of a key of a dict, or the zero literal.
func (l literal) get(key string) literal {
	for i := 0; i+1 < len(l.items); i += 2 {
		if l.items[i].word == key {
			return l.items[i+1]
		}
	}
	return literal{}
}

// shape reads a tuple of whole numbers.
func (l literal) shape() (sides []int, ok bool) {
	for _, item := range l.items {
		side, err := strconv.Atoi(strings.TrimSuffix(item.word, "L")) // as Python 2 wrote it
		if err != nil {
			return nil, false
		}
		sides = append(sides, side)
	}
	return sides, l.items != nil && len(sides) <= maxSides
}

func parseLiteral(text string) (literal, error) {
	l, rest, ok := cutLiteral(text, 0)
	if !ok || strings.Trim(rest, " \n\x00") != "" {
		return literal{}, errHeader
	}
	return l, nil
}

// cutLiteral cuts a literal from the start of text, within depth brackets.
func cutLiteral(text string, depth int) (l literal, rest string, ok bool) {
	text = strings.TrimLeft(text, " ")
	if strings.HasPrefix(text, "u'") {
		text = text[1:]
	}
	switch {
	case text == "":
		return l, "", false
	case text[0] == '\'' || text[0] == '"':
		return cutString(text[1:], text[0])
	}
	bracket := strings.IndexByte("([{", text[0])
	if bracket < 0 {
		end := strings.IndexAny(text, " ,:)]}")
		return literal{word: text[:max(end, 0)]}, text[max(end, 0):], end > 0
	}
	l.items = []literal{}
	for rest = text[1:]; depth < maxBrackets; {
		if after, closed := strings.CutPrefix(strings.TrimLeft(rest, " "), ")]}"[bracket:bracket+1]); closed {
			return l, after, true
		}
		var item literal
		if item, rest, ok = cutLiteral(rest, depth+1); !ok {
			break
		}
		l.items, rest = append(l.items, item), strings.TrimLeft(rest, " ,:")
	}
	return l, "", false
}

// cutString cuts the rest of a string, up to its closing quote.
func cutString(text string, quote byte) (l literal, rest string, ok bool) {
	var word strings.Builder
	for text != "" && text[0] != quote {
		r, _, tail, err := strconv.UnquoteChar(text, quote)
		if err != nil {
			return l, "", false
		}
		word.WriteRune(r)
		text = tail
	}
	return literal{word: word.String(), quoted: true}, text[min(1, len(text)):], text != ""
}
