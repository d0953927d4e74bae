package logs

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
	"github.com/parapet-shield/parapet/offline/problem"
)

// An extract is what a problem uses of one file. Its columns hold NaN where a row
// has no value.
type extract struct {
	table.Source
	file  int32
	lines []int32

	inputs [][]float64  // [input][row]; nil for an input that another file has
	states [][]float64  // the first of inputs
	next   [][]float64  // nil for a time series
	clock  *table.Clock // nil when there are no stamps
	runs   []float64    // by row, the count of runs before it; nil without data.run

	breaks []int32 // the rows before which others may have been lost
	sparse bool    // the columns often lack values, as where each row holds one topic
	copies []int32 // by row, how many so far were reached as in an earlier stretch; nil for none

	runHint string // the name of an unused column that seems to number runs
}

// startsRun reports whether the column of runs changes at a row.
func (e *extract) startsRun(row int) bool {
	return e.runs != nil && row > 0 && e.runs[row] != e.runs[row-1]
}

// A part says which of a problem's logs a file is.
type part uint8

const (
	whole part = iota
	statesOnly
	controlsOnly
)

// A loader reads the files of one problem.
type loader struct {
	problem *problem.Problem
	room    *table.Room
	notes   table.Notebook
}

// rowBytes is about the most memory that a row of some columns takes on its way to
// a transition: in the extract, in the search for copies and as a step.
func rowBytes(columns int) int64 { return 120 + 32*int64(columns) }

// extract reads a file. For a file of controls, beside is that of the states.
func (ld *loader) extract(ctx context.Context, f File, holds part, beside *extract) (*extract, error) {
	requests := ld.requests(holds, beside)
	reader, err := openTable(f, wantedNames(requests), ld.room)
	if err != nil {
		return nil, err
	}
	head := reader.Head()
	ld.room.Rows -= head.Length
	plan, err := ld.locateAll(head, requests, holds)
	if err != nil {
		return nil, err
	}
	s := selection(ld.problem.Data)
	s.Numbers, s.Stamps, s.Labels, s.Notes = slices.Concat(plan.at, plan.next), plan.stamps, plan.runs, &ld.notes
	if err := ld.room.Take(head.Name, int64(head.Length)*rowBytes(len(s.Numbers))); err != nil {
		return nil, err
	}
	rows, err := reader.Read(ctx, s)
	if err != nil {
		return nil, err
	}

	e := &extract{Source: head.Source, lines: rows.Lines, breaks: rows.Breaks, inputs: make([][]float64, len(ld.problem.Inputs()))}
	for i, c := range rows.Numbers {
		if c.Err != nil {
			return nil, c.Err
		}
		if i < len(plan.at) {
			e.inputs[plan.inputs[i]] = c.Values
		} else {
			e.next = append(e.next, c.Values)
		}
		e.sparse = e.sparse || 3*(c.Empty+c.Missing.N) > len(rows.Lines)
	}
	e.states = e.inputs[:len(ld.problem.States)]
	ld.noteHoles(head, rows, s.Numbers, e.sparse && statedPeriod(ld.problem) > 0)
	if plan.runs != nil {
		if e.runs, err = countRuns(head, plan.runs[0], rows.Labels[0]); err != nil {
			return nil, err
		}
	} else if e.next == nil && holds != controlsOnly {
		e.runHint = ld.hintAtRuns(head, plan)
	}
	switch {
	case plan.stamps != nil:
		e.clock, err = wholeClock(ctx, reader, s, rows.Clocks[0], &ld.notes)
	case e.next == nil:
		ld.notes.Add("skipped %s of bare separators; write NaN there if a sample was lost", "row", rows.Hollow.N, e.Source, rows.Hollow.Line)
		err = ld.checkUnnamedTime(ctx, reader, plan, holds)
	}
	return e, err
}

// selection returns a selection of no columns that reads as d says.
func selection(d problem.Data) table.Selection {
	s := table.Selection{TimeFormat: d.TimeFormat, TimeUnit: d.TimeUnit}
	if d.Decimal != "" {
		s.Decimal = d.Decimal[0]
	}
	return s
}

// requests returns the inputs that a file may hold. A disturbance may be in either
// of two files.
func (ld *loader) requests(holds part, beside *extract) (requests []request) {
	p := ld.problem
	layout := axes.NewLayout(p.Counts())
	for i, a := range p.Inputs() {
		r := requestAxis(p, a.Name)
		r.input = i
		role, _ := layout.Role(i)
		r.optional = holds == statesOnly && role == axes.Disturbance
		if holds == whole || holds == statesOnly && role != axes.Control || holds == controlsOnly && beside.inputs[i] == nil {
			requests = append(requests, r)
		}
	}
	return requests
}

// noteHoles counts the values that were not read. With topics, an empty field is no loss.
func (ld *loader) noteHoles(head *table.Head, rows *table.Rows, at []int, topics bool) {
	for i, c := range rows.Numbers {
		absent := c.Missing
		if c.Empty > 0 && !topics {
			absent.N, absent.Line = absent.N+c.Empty, rows.Lines[slices.IndexFunc(c.Values, math.IsNaN)]
		}
		ld.notes.Add("found %s missing or not finite in "+head.Title(at[i]), "value", absent.N, head.Source, absent.Line)
		ld.notes.Add("took %s in "+head.Title(at[i])+" as missing, being no number", "field", c.Garbled.N, head.Source, c.Garbled.Line)
	}
}

// order puts the rows of an extract with stamps oldest first, and each once.
func (ld *loader) order(e *extract) {
	if e.clock == nil {
		return
	}
	ticks := e.clock.Ticks
	if e.clock.Guess != "" {
		ld.notes.Say(e.Source, e.clock.Guess)
	}
	if row := slices.IndexFunc(ticks, math.IsNaN); row >= 0 {
		ld.notes.Add("found %s without a time stamp", "row", table.CountMissing(ticks), e.Source, e.lines[row])
	}
	e.breaks = nil // the stamps tell whether rows were lost

	columns := []*[]float64{&e.clock.Ticks, &e.runs}
	for i := range e.inputs {
		columns = append(columns, &e.inputs[i])
	}
	columns = slices.DeleteFunc(columns, func(c *[]float64) bool { return *c == nil })
	if newestFirst(ticks) {
		ld.notes.Say(e.Source, "the newest row comes first, so the rows were read from the bottom up")
		slices.Reverse(e.lines)
		for _, c := range columns {
			slices.Reverse(*c)
		}
	}

	kept := 0
	for row := range ticks {
		if kept > 0 && ticks[row] == ticks[kept-1] && !slices.ContainsFunc(columns, func(c *[]float64) bool { return bits((*c)[row]) != bits((*c)[kept-1]) }) {
			ld.notes.Add("skipped %s written twice", "row", 1, e.Source, e.lines[row])
			continue
		}
		e.lines[kept] = e.lines[row]
		for _, c := range columns {
			(*c)[kept] = (*c)[row]
		}
		kept++
	}
	e.lines = e.lines[:kept]
	for _, c := range columns {
		*c = (*c)[:kept]
	}
}

func newestFirst(ticks []float64) bool {
	forward, backward := countMoves(ticks)
	return backward > 1 && backward > 9*forward
}

// countMoves returns in how many rows a column goes up, and in how many down.
func countMoves(values []float64) (up, down int) {
	for row := 1; row < len(values); row++ {
		if values[row] > values[row-1] {
			up++
		} else if values[row] < values[row-1] {
			down++
		}
	}
	return up, down
}
