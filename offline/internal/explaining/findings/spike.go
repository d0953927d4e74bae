package findings

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// A spike is this many times as high as the bends of its column, both those
	// of the whole log and those within nearRows of it.
	spikeHeight = 8
	nearRows    = 12

	// A coarse sensor, which repeats its readings, flickers by one or two of its
	// least changes. A spike is over this many of those, or this share of the range.
	spikeQuanta = 4
	coarsest    = 0.25
)

// A spike is a single row in which a state leaves its course, to return in the next.
type spike struct {
	place
	state           int
	value, expected float64
	before, after   int32 // the lines of the neighbouring samples
}

// findSpikes looks through every row of the time series, whether or not a step
// uses it. It needs no model, so a spike cannot hide by bending one.
func findSpikes(p *problem.Problem, data *logs.Transitions) (spikes []spike) {
	for _, s := range data.Series() {
		for d, column := range s.States {
			t := newTrace(p.States[d].Axis, column)
			for i, row := range t.rows {
				if t.isSpike(i) && !pulsed(p, s.Controls, int(row)) {
					spikes = append(spikes, spike{
						place: place{s.File, s.Lines[row]}, state: d, value: column[row], expected: column[row] - t.bends[i],
						before: s.Lines[t.rows[i-1]], after: s.Lines[t.rows[i+1]],
					})
				}
			}
		}
	}
	return spikes
}

// A trace is the samples of one column.
type trace struct {
	rows  []int32
	bends []float64 // how far each lies from the middle of its neighbours; 0 at the ends
	least float64   // the height that a spike must exceed
}

func newTrace(a artifact.Axis, column []float64) trace {
	t := trace{rows: make([]int32, 0, len(column))}
	for row, x := range column {
		if !math.IsNaN(x) {
			t.rows = append(t.rows, int32(row))
		}
	}
	t.bends = make([]float64, len(t.rows))
	sizes, quantum, coarse := make([]float64, len(t.rows)), math.Inf(1), false
	for i := 1; i+1 < len(t.rows); i++ {
		x := column[t.rows[i]]
		in, out := axes.Difference(&a, x, column[t.rows[i-1]]), axes.Difference(&a, column[t.rows[i+1]], x)
		t.bends[i], sizes[i] = (in-out)/2, math.Abs(in-out)/2
		if in == 0 {
			coarse = true
		} else {
			quantum = min(quantum, math.Abs(in))
		}
	}
	usual := usualSize(sizes)
	if sorted := thinned(sizes); len(sorted) > 0 && sorted[len(sorted)*2/3] > 0 {
		usual = min(usual, 4*sorted[len(sorted)*2/3]) // frequent spikes would pass for usual
	}
	t.least = max(spikeHeight*usual, 1e-4*(a.Max-a.Min))
	if coarse {
		t.least = max(t.least, min(spikeQuanta*quantum, coarsest*(a.Max-a.Min)))
	}
	return t
}

// isSpike tests the shape of the bends. A spike of height h gives -h/2, h, -h/2,
// where a jump gives -h, h and a change of slope gives h alone.
func (t trace) isSpike(i int) bool {
	h := t.bends[i]
	if !(math.Abs(h) > t.least) {
		return false
	}
	var near []float64
	for j := max(i-nearRows, 1); j <= min(i+nearRows, len(t.bends)-2); j++ {
		if j < i-1 || j > i+1 {
			near = append(near, math.Abs(t.bends[j]))
		} else if side := -t.bends[j] / h; j != i && (side < 0.25 || side > 0.75) {
			return false
		}
	}
	slices.Sort(near)
	return len(near) >= nearRows/2 && math.Abs(h) > spikeHeight*near[len(near)*2/3]
}

// pulsed reports whether a control jumped just before a row and back at it, which
// can send a state away for one row in earnest.
func pulsed(p *problem.Problem, controls [][]float64, row int) bool {
	for k, u := range controls {
		change := func(i int) float64 { return axes.Difference(&p.Controls[k].Axis, u[i], u[max(i-1, 0)]) }
		if change(row-1)*change(row) >= 0 {
			continue
		}
		var near []float64
		for j := max(row-nearRows, 1); j <= min(row+nearRows, len(u)-1); j++ {
			near = append(near, math.Abs(change(j)))
		}
		slices.Sort(near)
		if min(math.Abs(change(row-1)), math.Abs(change(row))) > spikeHeight/2*near[len(near)*2/3] {
			return true
		}
	}
	return false
}

// touchedBy marks the steps that start or end at a spike.
func touchedBy(spikes []spike, data *logs.Transitions) []bool {
	touched := make([]bool, data.Len())
	eachTouch(spikes, data, func(_, step int) { touched[step] = true })
	return touched
}

// eachTouch calls f for each spike and each step that starts or ends at it. A
// resampled step may draw on a spike from as far as the samples beside it.
func eachTouch(spikes []spike, data *logs.Transitions, f func(spike, step int)) {
	if len(spikes) == 0 {
		return
	}
	at := make(map[place][]int, len(spikes))
	for k, s := range spikes {
		first, last := s.line, s.line
		if data.Stride == 0 {
			first, last = min(s.before, s.after), max(s.before, s.after)
		}
		for p := (place{s.file, first}); p.line <= last; p.line++ {
			at[p] = append(at[p], k)
		}
	}
	for step, o := range data.Origins {
		for _, k := range slices.Concat(at[place{o.File, o.Line}], at[place{o.File, o.NextLine}]) {
			f(k, step)
		}
	}
}
