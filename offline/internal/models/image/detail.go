package image

import (
	"sort"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
)

// MaxBoxes is the most boxes that a [Splitter] gives for one pair.
const MaxBoxes = 64

// A Splitter is a [Source] that can cover the image of some pairs with several
// smaller boxes: one for each branch of a formula that may be taken, and for
// each piece of a disturbance's range. The box in the tables holds the whole
// image all the same.
type Splitter interface {
	// Split appends a pair's boxes, each as an interval for every state, and
	// returns the longer slice. None is empty. It appends nothing where the box
	// in the tables is as good. It computes its answer at each call, and is
	// called from many goroutines.
	Split(pair int, boxes []interval.Interval) []interval.Interval
}

// A Hazard is a [Source] whose steps can be unsafe before they end: on the path
// between two steps, or at a loop step within a hold.
type Hazard interface {
	// Risk bounds the chance that a pair's step is unsafe before its end, or
	// that its successor is not where the boxes and the noise put it. Without
	// noise it is 0 or 1. It is a look-up, and is called from many goroutines.
	Risk(pair int) float64
}

// WithHazard returns a source that is also the hazard, and still a [Splitter] if
// it was one.
func WithHazard(s Source, h Hazard) Source {
	if splitter, ok := s.(Splitter); ok {
		return struct {
			Source
			Splitter
			Hazard
		}{s, splitter, h}
	}
	return struct {
		Source
		Hazard
	}{s, h}
}

// An Action is a control cell that is held for some loop steps, seen as one long
// step. Its Images are a [Hazard] whenever Steps is above 1.
type Action struct {
	Steps  int
	Images Source
	Noise  []noise.Law // by state: independent, and added once, to the box

	// Envelope, unless it is nil, takes the place of Noise. The noise within a
	// hold needs one, since the dynamics carry it from one axis to another.
	Envelope *Envelope
}

// onValue is how near a successor must be to a value of a discrete state to be
// that value, as a share of the gap to the next one. It lets 0.2 + 0.1 be 0.3.
const onValue = 1e-9

// Reached returns the first and the last value of a discrete state that a side
// stands for: a successor between two values may be either. The numbers -1 and
// len(a.Values) stand for all that is below and above the values. A successor
// more than half a gap beyond them is surely there.
func Reached(a *artifact.Axis, lo, hi float64) (first, last int) {
	values, n := a.Values, len(a.Values)
	gap := func(k int) float64 { // below value k, or the nearest such
		k = min(max(k, 1), n-1)
		return values[k] - values[max(k-1, 0)]
	}
	slack := func(k int) float64 { return onValue * min(gap(k), gap(k+1)) }
	switch {
	case lo > values[n-1]+gap(n)/2+slack(n):
		return n, n
	case hi < values[0]-gap(0)/2-slack(0):
		return -1, -1
	}
	first = sort.Search(n, func(k int) bool { return values[k]-slack(k) > lo }) - 1
	last = sort.Search(n, func(k int) bool { return values[k]+slack(k) >= hi })
	return first, last
}
