package artifact

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/artifact/internal/wire"
)

// ValidText returns text as a file holds it: valid UTF-8, with any other byte
// spelt out, as in "caf\xe9.csv". Other languages' MessagePack readers refuse a
// string that is not UTF-8, and a file's name need not be.
func ValidText(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var valid strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&valid, `\x%02x`, text[0])
		} else {
			valid.WriteRune(r)
		}
		text = text[size:]
	}
	return valid.String()
}

func makeValid(texts ...*string) {
	for _, text := range texts {
		*text = ValidText(*text)
	}
}

func assumptionToWire(x Assumption) wire.Assumption {
	makeValid(&x.Name, &x.State, &x.Value)
	return wire.Assumption(x)
}

func findingToWire(x Finding) wire.Finding {
	makeValid(&x.Check, &x.State, &x.Message, &x.Threat, &x.Advice)
	return wire.Finding(x)
}

func inputToWire(x Input) wire.Input {
	makeValid(&x.Role, &x.Name)
	return wire.Input(x)
}
