package logs

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// slack is the share of a period within which two times count as one. Topics
// that one pass of a control loop publishes are stamped a little apart.
const slack = 0.03

// A signal is the samples of one axis in one run, at rising times in seconds.
type signal struct {
	axis   artifact.Axis
	times  []float64
	values []float64
	rows   []int32

	interval float64 // the usual one between samples
	reach    float64 // samples further apart have a gap between them
	cursor   int
}

// signals parts an extract into runs of one signal for each input, with times since
// origin. A run ends where data.run changes, and where the stamps of some column go
// back; those of different columns may be out of order. The signal of an input that
// another file has is empty.
func (t *extract) signals(axes []artifact.Axis, origin int64, unit string) (runs [][]signal) {
	columns := t.inputs
	has := func(d, row int) bool { return columns[d] != nil && table.Present(columns[d][row]) }
	seconds := table.UnitSeconds[t.clock.Unit]
	offset := float64(t.clock.Origin-origin) * seconds
	if unit != t.clock.Unit {
		offset = float64(t.clock.Origin)*seconds - float64(origin)*table.UnitSeconds[unit]
	}
	// The runs of a column share its arrays, each going on where the last ended.
	run := make([]signal, len(axes))
	for d, c := range columns {
		n := len(c) - table.CountMissing(c)
		run[d] = signal{times: make([]float64, 0, n), values: make([]float64, 0, n), rows: make([]int32, 0, n)}
	}
	marked := false // a new run, at the next row that has a stamp
	for row, tick := range t.clock.Ticks {
		at := tick*seconds + offset
		marked = marked || t.startsRun(row)
		if !table.Present(at) || math.IsInf(at, 0) {
			continue
		}
		restart := runs == nil || marked
		marked = false
		for d := range run {
			times := run[d].times
			restart = restart || has(d, row) && len(times) > 0 && at < times[len(times)-1]
		}
		if restart {
			run = slices.Clone(run)
			for d, s := range run {
				n := len(s.times)
				run[d] = signal{times: s.times[n:], values: s.values[n:], rows: s.rows[n:]}
			}
			runs = append(runs, run)
		}
		for d := range run {
			if has(d, row) {
				run[d].add(at, columns[d][row], int32(row))
			}
		}
	}
	for _, run := range runs {
		for d := range run {
			run[d].axis, run[d].interval = axes[d], table.UsualInterval(run[d].times)
		}
	}
	return runs
}

// add appends a sample. Of two with one stamp, the later stands.
func (s *signal) add(at, x float64, row int32) {
	if n := len(s.times) - 1; n >= 0 && s.times[n] == at {
		s.values[n], s.rows[n] = x, row
		return
	}
	s.times, s.values, s.rows = append(s.times, at), append(s.values, x), append(s.rows, row)
}

// after returns the index of the first sample later than at. It walks from its
// last answer, since steps are formed in order.
func (s *signal) after(at float64) int {
	for s.cursor > 0 && s.times[s.cursor-1] > at {
		s.cursor--
	}
	for s.cursor < len(s.times) && s.times[s.cursor] <= at {
		s.cursor++
	}
	return s.cursor
}

func (s *signal) nearest(at float64) int {
	i := s.after(at)
	if i == len(s.times) || i > 0 && at-s.times[i-1] <= s.times[i]-at {
		return i - 1
	}
	return i
}

// state returns the value at a time: that of a sample within near of it, else
// one interpolated between two. It is NaN in a gap.
func (s *signal) state(at, near float64) (x float64, interpolated bool) {
	if i := s.nearest(at); math.Abs(s.times[i]-at) <= near {
		return s.values[i], false
	}
	i := s.after(at)
	if i == 0 || i == len(s.times) || s.times[i]-s.times[i-1] > s.reach {
		return math.NaN(), false
	}
	share := (at - s.times[i-1]) / (s.times[i] - s.times[i-1])
	if x = s.values[i-1] + share*axes.Difference(&s.axis, s.values[i], s.values[i-1]); math.IsInf(x, 0) {
		return math.NaN(), false
	}
	return x, true
}

// control averages the signal from one time to another, holding each sample
// until the next. A change within near of either end counts as at that end.
func (s *signal) control(from, to, near float64) mean {
	m := mean{axis: s.axis}
	i := s.after(from+near) - 1
	for start := from; i >= 0 && start < to; i++ {
		end := to
		if i+1 < len(s.times) && s.times[i+1] < to-near {
			end = s.times[i+1]
		}
		if end-s.times[i] > s.reach {
			m.add(math.NaN(), 1)
			break
		}
		m.add(s.values[i], end-start)
		start = end
	}
	return m
}

// onChange reports whether a signal looks to be logged only when it changes: no
// sample repeats the one before, and many come off the beat.
func (s *signal) onChange() bool {
	off := 0
	for i := 1; i < len(s.times); i++ {
		if s.values[i] == s.values[i-1] {
			return false
		}
		if math.Abs(s.times[i]-s.times[i-1]-s.interval) > offBeat*s.interval {
			off++
		}
	}
	return 4*off > len(s.times)
}

// meanInterval returns the mean of the intervals that are no gaps.
func (s *signal) meanInterval() float64 {
	total, n := 0.0, 0.0
	for i := 1; i < len(s.times); i++ {
		if d := s.times[i] - s.times[i-1]; d <= gapRows*s.interval {
			total, n = total+d, n+1
		}
	}
	return total / n
}

func anyShort(signals []signal, samples int) bool {
	return slices.ContainsFunc(signals, func(s signal) bool { return len(s.times) < samples })
}
