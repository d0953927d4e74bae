package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
)

// maxPlaces is the most places that a note names.
const maxPlaces = 3

// A Notebook gathers what the user is to be told. Like events make one note,
// however many logs they come from. A nil Notebook keeps nothing.
type Notebook struct {
	entries []*entry
}

type entry struct {
	format string // with a %s for the count of nouns, if there is a noun
	noun   string
	n      int
	places []string
	log    string // of the last place
	more   bool   // there are places beyond those
}

// Add counts n events, of which the first was at a place in a log.
func (b *Notebook) Add(format, noun string, n int, log Source, line int32) {
	if b == nil || n == 0 {
		return
	}
	i := slices.IndexFunc(b.entries, func(e *entry) bool { return e.format == format })
	if i < 0 {
		i, b.entries = len(b.entries), append(b.entries, &entry{format: format, noun: noun})
	}
	e := b.entries[i]
	e.n += n
	switch {
	case len(e.places) == maxPlaces:
		e.more = true
	case line == 0:
		e.places = append(e.places, log.Name)
	case log.Name == e.log:
		e.places, e.more = append(e.places, fmt.Sprint(line)), e.more || n > 1
	default:
		e.log = log.Name
		e.places, e.more = append(e.places, log.Place(line)), e.more || n > 1
	}
}

// Say notes something of a whole log.
func (b *Notebook) Say(log Source, text string) { b.Add(text, "", 1, log, 0) }

// Texts returns the notes, in the order in which each was first made.
func (b *Notebook) Texts() (notes []string) {
	for _, e := range b.entries {
		text, places := e.format, strings.Join(e.places, ", ")
		if e.noun != "" {
			text = strings.Replace(text, "%s", numfmt.Plural(e.n, e.noun), 1)
		}
		if e.more {
			places += ", ..."
		}
		notes = append(notes, fmt.Sprintf("%s (%s)", text, places))
	}
	return notes
}
