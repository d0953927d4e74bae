package cexport

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// maxIdent leaves a prefix and an axis's name room in the 63 characters that
// C99 promises to tell apart.
const maxIdent = 24

var (
	// C++ reserves names with two underscores together, and C those that begin
	// with one.
	goodPrefix = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*$`)
	notInIdent = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

func checkPrefix(prefix string) error {
	if !goodPrefix.MatchString(prefix) || len(prefix) > maxIdent {
		return fmt.Errorf("the prefix %q cannot begin C names: use a letter, then letters, digits and inner underscores, %d at most",
			prefix, maxIdent)
	}
	return nil
}

// ident returns the ASCII letters and digits of a name, with one underscore for
// whatever lies between them.
func ident(name string) string {
	id := strings.TrimLeft(notInIdent.ReplaceAllString(name, "_"), "_")
	return strings.TrimRight(id[:min(len(id), maxIdent)], "_")
}

// Prefix makes, from any name, a prefix that [Write] accepts: a letter, then
// letters, digits and single inner underscores, 24 characters at most.
func Prefix(name string) string {
	prefix := strings.ToLower(ident(name))
	if checkPrefix(prefix) != nil {
		return ident("shield_" + prefix)
	}
	return prefix
}

func (h *header) nameAxes() {
	for _, s := range h.States {
		h.StateIdents = append(h.StateIdents, s.Name)
	}
	for _, c := range h.Controls {
		h.ControlIdents = append(h.ControlIdents, c.Name)
	}
	makeIdents(h.StateIdents)
	makeIdents(h.ControlIdents)
}

// makeIdents puts names in upper case. If that leaves one empty or two alike,
// every name gets its position in front.
func makeIdents(names []string) {
	taken, clash := map[string]bool{"": true}, false
	for i, name := range names {
		id := strings.ToUpper(ident(name))
		names[i], clash = id, clash || taken[id]
		taken[id] = true
	}
	if clash {
		for i, id := range names {
			names[i] = strings.TrimSuffix(strconv.Itoa(i)+"_"+id, "_")
		}
	}
}

var commentEscapes = strings.NewReplacer("*/", `*\x2f`, "/*", `\x2f*`, "??", `?\x3f`)

// quote returns text as one line of ASCII that cannot open or close a comment,
// or form a trigraph.
func quote(text string) string {
	quoted := strconv.QuoteToASCII(text)
	// One pass can leave another match, as in "/*/".
	for escaped := ""; ; quoted = escaped {
		if escaped = commentEscapes.Replace(quoted); escaped == quoted {
			return quoted
		}
	}
}

// double returns a C constant of type double that reads back as exactly x.
// Hexadecimal constants would need C++17.
func double(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}
