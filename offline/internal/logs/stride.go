package logs

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

const (
	// gapRows is how many usual intervals make a gap: more than jitter, and less
	// than a lost row.
	gapRows = 1.5

	// offBeat is the share by which a step's length may differ from the usual.
	offBeat = 0.25
)

// takeSeries cuts a time series by stride, and points to resampling where the
// rows look to need it.
func (c *cutter) takeSeries(t *extract) error {
	const cure = "many rows hold only some of the states and controls; set data.time, and data.period to the seconds per control step, to resample them"
	before := c.Len()
	err := c.takeStrides(t)
	if t.sparse && c.Len() == before && len(t.lines) > 4 {
		return fmt.Errorf("%s: %s", t.Name, cure)
	} else if t.sparse && 2*(c.Len()-before) < len(t.lines)/c.stride-1 {
		c.notes.Say(t.Source, cure)
	}
	return err
}

// takeStrides cuts each run of a time series into steps of c.stride rows.
func (c *cutter) takeStrides(t *extract) error {
	starts, interval := t.breaks, 0.0
	if t.clock != nil {
		var err error
		if starts, interval, err = c.splitByTime(t); err != nil {
			return err
		}
	}
	starts = slices.Clone(starts)
	for row := range t.runs {
		if t.startsRun(row) {
			starts = append(starts, int32(row))
		}
	}
	slices.Sort(starts)
	c.reserve(len(t.lines) / c.stride)
	var own timing
	from := 0
	for _, end := range append(starts, int32(len(t.lines))) {
		for kept := false; c.stride < int(end)-from; from += c.stride {
			to, length := from+c.stride, 0.0
			if t.clock != nil {
				length = t.clock.Ticks[to] - t.clock.Ticks[from]
			}
			switch usual := float64(c.stride) * interval; {
			case !table.Present(length):
				c.drop(t, from, droppedMissing)
				kept = false
			case math.Abs(length-usual) > offBeat*usual:
				c.drop(t, from, "dropped %s whose length is over 25% off the usual; data.period would resample the log")
				kept = false
			default:
				c.formStride(t, from, to)
				if kept = c.keep(t, from, to, kept); kept && t.clock != nil {
					own.add(length * table.UnitSeconds[t.clock.Unit])
				}
			}
		}
		from = int(end)
	}
	c.notePhase(t, starts)
	return c.addTiming(t, own)
}

func (c *cutter) formStride(t *extract, from, to int) {
	for d, column := range t.states {
		c.step[d], c.step[len(c.axes)+d] = column[from], column[to]
	}
	for k, column := range t.inputs[c.states:] {
		m := mean{axis: c.axes[c.states+k]}
		for _, x := range column[from:to] {
			m.add(x, 1)
		}
		c.step[c.states+k], c.varied[k] = m.value(), m.varied
	}
}

// splitByTime returns the rows at which a gap or a restart begins a new run, and
// the usual interval between rows, in the clock's unit.
func (c *cutter) splitByTime(t *extract) (starts []int32, interval float64, err error) {
	ticks := t.clock.Ticks
	interval = table.UsualInterval(ticks)
	var still table.Sighting
	last := -1
	for row, tick := range ticks {
		if t.startsRun(row) {
			last = -1
		}
		if !table.Present(tick) {
			continue
		}
		if last >= 0 {
			var why, noun string
			switch passed := tick - ticks[last]; {
			case passed < 0:
				why, noun = "split the runs at %s of the clock", "restart"
			case passed == 0:
				still.Add(t.lines[row], "")
				why, noun = "split the runs at %s that the row before has too", "stamp"
			case passed > (float64(row-last-1)+gapRows)*interval:
				why, noun = "split the runs at %s in time", "gap"
			}
			if why != "" {
				c.notes.Add(why, noun, 1, t.Source, t.lines[row])
				starts = append(starts, int32(row))
			}
		}
		last = row
	}
	if 4*still.N > len(ticks) {
		return nil, 0, t.Errorf(still.Line, "this row and %d more have the stamp of the row before; choose a finer time column or, if the rows are evenly spaced, remove data.time",
			still.N-1)
	}
	return starts, interval, nil
}

// notePhase says so if the controls are held for whole steps, but the log starts
// in the middle of one.
func (c *cutter) notePhase(t *extract, starts []int32) {
	end := len(t.lines)
	if len(starts) > 0 {
		end = int(starts[0])
	}
	changes := changeRows(t.inputs[c.states:][:len(c.Varied)], end)
	if len(changes) < 3 || changes[0]%c.stride == 0 || slices.ContainsFunc(changes, func(row int) bool { return (row-changes[0])%c.stride != 0 }) {
		return
	}
	rows := numfmt.Plural(changes[0]%c.stride, "row")
	c.notes.Say(t.Source, fmt.Sprintf("the controls always change %s into a step; remove the first %s of the log, and they are held throughout", rows, rows))
}

// changeRows returns the rows before end in which some control takes a new value.
func changeRows(controls [][]float64, end int) (rows []int) {
	for row := 1; row < end; row++ {
		if slices.ContainsFunc(controls, func(c []float64) bool { return math.Abs(c[row]-c[row-1]) > 0 }) {
			rows = append(rows, row)
		}
	}
	return rows
}
