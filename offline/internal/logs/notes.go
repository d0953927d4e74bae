package logs

import (
	"fmt"
	"slices"
	"strings"
)

// maxPlaces is the most places that a note names.
const maxPlaces = 3

// A notebook gathers what the user is to be told. Like events make one note,
// however many files they come from.
type notebook struct {
	entries []*entry
}

type entry struct {
	format string // with a %s for the count of nouns, if there is a noun
	noun   string
	n      int
	places []string
	file   string // of the last place
	more   bool   // there are places beyond those
}

// add counts n events, of which the first was at a line of a file.
func (b *notebook) add(format, noun string, n int, file string, line int32) {
	if n == 0 {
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
		e.places = append(e.places, file)
	case file == e.file:
		e.places, e.more = append(e.places, fmt.Sprint(line)), e.more || n > 1
	default:
		e.file = file
		e.places, e.more = append(e.places, fmt.Sprintf("%s:%d", file, line)), e.more || n > 1
	}
}

// say notes something of a whole file.
func (b *notebook) say(file, text string) { b.add(text, "", 1, file, 0) }

func (b *notebook) notes() (notes []string) {
	for _, e := range b.entries {
		text, places := e.format, strings.Join(e.places, ", ")
		if e.noun != "" {
			text = strings.Replace(text, "%s", count(e.n, e.noun), 1)
		}
		if e.more {
			places += ", ..."
		}
		notes = append(notes, fmt.Sprintf("%s (%s)", text, places))
	}
	return notes
}

// count returns "1 row" or "2 rows".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
