package arrays

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

type reader struct {
	head    table.Head
	columns []column
}

// Head implements [table.Reader].
func (r *reader) Head() *table.Head { return &r.head }

// Read implements [table.Reader].
func (r *reader) Read(ctx context.Context, s table.Selection) (*table.Rows, error) {
	length, err := r.commonLength(s)
	if err != nil {
		return nil, err
	}
	rows := &table.Rows{Lines: make([]int32, length)}
	for row := range rows.Lines {
		rows.Lines[row] = int32(row + 1)
	}
	for _, c := range s.Numbers {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rows.Numbers = append(rows.Numbers, r.numbers(c, length))
		if c := r.columns[c]; c.acrossTheRow && !slices.ContainsFunc(s.Numbers[:len(rows.Numbers)-1], func(earlier int) bool { return r.columns[earlier].Array == c.Array }) {
			s.Notes.Say(r.head.Source, "took each row of "+cmp.Or(c.Name, "the array")+" for a signal, since it has fewer rows than columns")
		}
	}
	for _, c := range s.Stamps {
		rows.Clocks = append(rows.Clocks, r.clock(c, length, s.TimeUnit))
	}
	for _, c := range s.Labels {
		rows.Labels = append(rows.Labels, r.numbers(c, length).Values)
	}
	return rows, nil
}

// commonLength returns the rows of a selection. A column may be one short, as the
// controls often are; any other difference leaves no way to line them up.
func (r *reader) commonLength(s table.Selection) (int, error) {
	selected := slices.Concat(s.Numbers, s.Stamps, s.Labels)
	if len(selected) == 0 {
		return 0, nil
	}
	longest := slices.MaxFunc(selected, func(a, b int) int { return r.columns[a].length - r.columns[b].length })
	length := r.columns[longest].length
	for _, c := range selected {
		switch column := r.columns[c]; {
		case s.Ragged:
		case column.Other != "":
			return 0, fmt.Errorf("%s: %s", r.head.Name, column.describe())
		case column.length < length-1 || column.length < 2:
			return 0, fmt.Errorf("%s: %s has %s and %s has %s; choose variables that were recorded together, with a value for each step",
				r.head.Name, r.head.Title(c), numfmt.Plural(column.length, "value"), r.head.Title(longest), numfmt.Count(length))
		}
	}
	return min(length, cmp.Or(s.Rows, length)), nil
}

// notATime is how NumPy stores a missing date.
const notATime = math.MinInt64

func (c column) at(row int) []byte { return c.Data[c.start+row*c.step:] }

// numbers returns a column, filled up with NaN to a length.
func (r *reader) numbers(at, length int) table.Column {
	c := r.columns[at]
	read := table.Column{Values: slices.Repeat([]float64{math.NaN()}, length), Other: c.Other}
	for row := range min(length, c.length) {
		if x := c.float(c.at(row)); math.IsNaN(x) || math.IsInf(x, 0) || c.Unit != "" && x == notATime {
			read.Missing.Add(int32(row+1), "NaN")
		} else {
			read.Values[row] = x
			read.Finite++
		}
	}
	if read.Finite == 0 {
		read.Err = fmt.Errorf("%s: %s holds no finite number; choose another", r.head.Name, r.head.Title(at))
	}
	return read
}

// clock returns the stamps of a column. Large ones are kept less the first, which
// for whole numbers is taken off before they are rounded to a float64.
func (r *reader) clock(at, length int, unit string) *table.Clock {
	c, read := r.columns[at], r.numbers(at, length)
	if read.Err != nil {
		return &table.Clock{Err: read.Err}
	}
	origin := table.OriginOf(read.Values[slices.IndexFunc(read.Values, table.Present)])
	if origin != 0 {
		for row, x := range read.Values {
			if c.Kind != Float && math.Abs(x) < 1<<62 {
				read.Values[row] = float64(c.Integer(c.at(row)) - origin)
			} else {
				read.Values[row] = x - float64(origin)
			}
		}
	}
	clock := r.head.NewClock(at, read.Values, origin, cmp.Or(c.Unit, unit))
	clock.Dates = c.Unit != ""
	return clock
}
