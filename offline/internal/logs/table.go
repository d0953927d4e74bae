package logs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/problem"
)

// A table is what a problem uses of one file. Its columns hold NaN where a row
// has no value.
type table struct {
	name  string
	file  int32
	lines []int32

	states, controls [][]float64 // [axis][row]; nil where another file has them
	next             [][]float64 // nil for a time series
	clock            *clock      // nil when there are no stamps

	breaks []int32 // the rows before which others may have been lost
	sparse bool    // the columns often lack values, as where each row holds one topic
	copies []int32 // by row, how many so far were reached as in an earlier stretch; nil for none
}

// A part says which axes a file holds.
type part struct{ states, controls bool }

// A loader reads the files of one problem.
type loader struct {
	problem *problem.Problem
	room    int // lines left within the limit
	notebook
}

func (ld *loader) table(ctx context.Context, f File, holds part) (*table, error) {
	p := ld.problem
	var axes []request
	states := 0
	for d, a := range p.Inputs() {
		if isState := d < len(p.States); isState && holds.states || !isState && holds.controls {
			axes = append(axes, requestAxis(p, a.Name))
		}
	}
	if holds.states {
		states = len(p.States)
	}
	l, err := findLayout(f, wantedNames(axes), ld.room)
	if err != nil {
		return nil, err
	}
	ld.room -= l.length
	at, err := l.locate(axes)
	if err != nil {
		return nil, err
	}
	next, err := l.locateNext(axes[:states], at)
	if err != nil {
		return nil, err
	}
	stamps := -1
	if next == nil {
		if stamps, err = ld.locateTime(l, axes, at); err != nil {
			return nil, err
		}
	}
	at = append(at, next...)

	r, err := l.readRows(ctx, at, stamps, decimalOf(p.Data))
	if err != nil {
		return nil, err
	}
	t := &table{name: f.Name, lines: r.lines, breaks: r.breaks}
	columns := make([][]float64, len(at))
	for i := range r.columns {
		c := &r.columns[i]
		if err := c.settle(l, at[i]); err != nil {
			return nil, err
		}
		columns[i], t.sparse = c.values, t.sparse || 3*(c.empty+c.missing.n) > len(r.lines)
	}
	t.states, t.controls = columns[:states], columns[states:len(axes)]
	if next != nil {
		t.next = columns[len(axes):]
	}
	ld.noteRows(l, r, at, t.sparse && p.Data.Period > 0)
	if stamps < 0 && next == nil {
		ld.add("skipped %s of bare separators; write NaN there if a sample was lost", "row", r.hollow.n, f.Name, r.hollow.line)
	}
	if stamps >= 0 {
		if t.clock, err = l.readClock(r, stamps, p.Data); err != nil {
			return nil, err
		}
		ld.order(t)
	}
	return t, nil
}

// locateTime returns the column of the stamps, or -1 if the problem names none.
func (ld *loader) locateTime(l *layout, axes []request, at []int) (int, error) {
	d := ld.problem.Data
	if d.Time != (problem.Column{}) {
		all, err := l.locate(append(slices.Clone(axes), request{Column: d.Time}))
		if err != nil {
			return 0, err
		}
		return all[len(axes)], nil
	}
	switch c := l.likelyTime(at); {
	case c >= 0 && d.Period > 0:
		return 0, ld.problem.Errorf("data.period", "resampling needs the time stamps; set data.time to %s of %s", l.title(c), l.name)
	case c >= 0:
		ld.say(l.name, fmt.Sprintf("%s looks like time; name it as data.time, so that gaps split runs and the shield records its period", l.title(c)))
	}
	return -1, nil
}

// noteRows counts what was not read. With topics, an empty field is no loss.
func (ld *loader) noteRows(l *layout, r *rows, at []int, topics bool) {
	if l.header == nil {
		ld.add("found no header, and skipped %s above the first row", "line", l.preamble, l.name, 0)
	} else if countsColumns(l.header) {
		ld.add("took %s of 0, 1, 2 and so on for the header", "line", 1, l.name, l.headerLine)
	}
	ld.add("skipped %s of text among the rows", "line", r.foreign.n, l.name, r.foreign.line)
	ld.add("skipped %s with too few or too many fields", "row", r.damaged.n, l.name, r.damaged.line)
	ld.add("took %s behind a comment mark as missing", "row", r.struck.n, l.name, r.struck.line)
	for i, c := range r.columns {
		absent := c.missing
		if c.empty > 0 && !topics {
			absent.n, absent.line = absent.n+c.empty, r.lines[slices.IndexFunc(c.values, math.IsNaN)]
		}
		ld.add("found %s missing or not finite in "+l.title(at[i]), "value", absent.n, l.name, absent.line)
		ld.add("took %s in "+l.title(at[i])+" as missing, being no number", "field", c.garbled.n, l.name, c.garbled.line)
	}
}

// order puts the rows of a table with stamps oldest first, and each once.
func (ld *loader) order(t *table) {
	ticks := t.clock.ticks
	if t.clock.guess != "" {
		ld.say(t.name, t.clock.guess)
	}
	if row := slices.IndexFunc(ticks, math.IsNaN); row >= 0 {
		ld.add("found %s without a time stamp", "row", countNaN(ticks), t.name, t.lines[row])
	}
	t.breaks = nil // the stamps tell whether rows were lost

	columns := slices.Concat(t.states, t.controls, [][]float64{ticks})
	forward, backward := 0, 0
	for row := 1; row < len(ticks); row++ {
		if ticks[row] > ticks[row-1] {
			forward++
		} else if ticks[row] < ticks[row-1] {
			backward++
		}
	}
	if backward > 1 && backward > 9*forward {
		ld.say(t.name, "the newest row comes first, so the rows were read from the bottom up")
		slices.Reverse(t.lines)
		for _, c := range columns {
			slices.Reverse(c)
		}
	}

	kept := 0
	for row := range ticks {
		if kept > 0 && ticks[row] == ticks[kept-1] && !slices.ContainsFunc(columns, func(c []float64) bool { return bits(c[row]) != bits(c[kept-1]) }) {
			ld.add("skipped %s written twice", "row", 1, t.name, t.lines[row])
			continue
		}
		t.lines[kept] = t.lines[row]
		for _, c := range columns {
			c[kept] = c[row]
		}
		kept++
	}
	t.lines, t.clock.ticks = t.lines[:kept], ticks[:kept]
	for _, group := range [][][]float64{t.states, t.controls} {
		for i := range group {
			group[i] = group[i][:kept]
		}
	}
}
