package logs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
	"github.com/parapet-shield/parapet/offline/problem"
)

// statedPeriod returns the seconds per step that a problem states, or 0.
func statedPeriod(p *problem.Problem) float64 { return cmp.Or(p.Data.Period, p.Period) }

// periodKey returns the key under which a problem states its period.
func periodKey(p *problem.Problem) string {
	if p.Data.Period == 0 && p.Period > 0 {
		return "period"
	}
	return "data.period"
}

// likelyTime returns a column, other than those taken, that is called as time
// columns are, or -1.
func likelyTime(head *table.Head, taken []int) int {
	found := -1
	for c, name := range head.Names {
		if table.IsTimeName(name) && head.IsNumeric(c) && !slices.Contains(taken, c) && (found < 0 || table.IsDateName(head.Names[found])) {
			found = c
		}
	}
	return found
}

// checkUnnamedTime speaks of a column that looks like time, in a log that is read
// without stamps. A period must not be stated against what such a column shows.
func (ld *loader) checkUnnamedTime(ctx context.Context, reader table.Reader, plan *columnPlan, holds part) error {
	p, head := ld.problem, reader.Head()
	c := likelyTime(head, slices.Concat(plan.at, plan.runs))
	switch {
	case c < 0, holds == controlsOnly && p.Data.Time != (problem.Column{}):
		return nil
	case holds != whole:
		return p.Errorf("data.control_files", "files with stamps are joined by them; set data.time to %s of %s", head.Title(c), head.Name)
	case p.Data.Period > 0:
		return p.Errorf("data.period", "resampling needs the time stamps; set data.time to %s of %s", head.Title(c), head.Name)
	case p.Period > 0:
		s := selection(p.Data)
		s.Stamps = []int{c}
		rows, err := reader.Read(ctx, s)
		if err != nil {
			return err
		}
		clock := rows.Clocks[0]
		step := table.UsualInterval(clock.Ticks) * clock.Seconds() * float64(max(p.Data.Stride, 1))
		if step > 0 && clock.Guess == "" && math.Abs(step/p.Period-1) > uneven {
			return p.Errorf("period", "by %s of %s a step takes %.3g s, not %v s; set data.time to that column, to resample the log", head.Title(c), head.Name, step, p.Period)
		}
	}
	ld.notes.Say(head.Source, fmt.Sprintf("%s looks like time; name it as data.time, so that gaps split runs and the shield records its period", head.Title(c)))
	return nil
}
