package findings

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs"
)

// mostPlaces is the most lines that a finding lists.
const mostPlaces = 5

// A place is a line of one of the logs.
type place struct{ file, line int32 }

// list names the first places, those of one file together, and counts the rest.
func list(data *logs.Transitions, places []place) string {
	first := func(p place) int { return slices.IndexFunc(places, func(q place) bool { return q.file == p.file }) }
	shown := slices.Clone(places[:min(len(places), mostPlaces)])
	slices.SortStableFunc(shown, func(a, b place) int { return first(a) - first(b) })
	var names []string
	for i, p := range shown {
		if i > 0 && p.file == shown[i-1].file {
			names = append(names, fmt.Sprint(p.line))
		} else {
			names = append(names, data.Place(p.file, p.line))
		}
	}
	text := strings.Join(names, ", ")
	if more := len(places) - len(names); more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

// endsOf returns the lines at which steps end.
func endsOf(data *logs.Transitions, steps []int) (places []place) {
	for _, i := range steps {
		places = append(places, place{data.Origins[i].File, data.Origins[i].NextLine})
	}
	return places
}

func span(name string, lo, hi float64) string { return numfmt.Range(name, lo, hi, 4) }
