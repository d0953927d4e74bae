package draft

import (
	"cmp"
	"fmt"
	"slices"
)

// signals returns the columns that have no role and might be an axis: they vary,
// are of one run, and are no copy of another.
func (l *Log) signals() []*Column {
	columns := l.recordedTogether(l.free(func(c *Column) bool { return c.Changes > 0 }))
	if len(columns) > mostCompared {
		return columns
	}
	const otherRun = "it seems to be of another run, saved beside the first"
	heldOut := slices.DeleteFunc(slices.Clone(columns), func(c *Column) bool { return !c.says(heldOutWords) })
	for i, c := range columns {
		earlier := slices.Concat(l.axes(), columns[:i])
		if 2*len(heldOut) == len(columns) && len(heldOut) > 1 && slices.Contains(heldOut, c) {
			c.Why = otherRun
		} else if j := slices.IndexFunc(earlier, func(e *Column) bool { return correlation(e, c) > 1-exact }); j >= 0 {
			// Runs that repeat one input at other sizes are often numbered: u1, y1, u2, y2.
			for _, sibling := range columns {
				if number := c.number(); number != "" && number == sibling.number() && earlier[j].number() != "" && earlier[j].number() != number && c.nameVote() > 0 && c.Max != earlier[j].Max {
					sibling.Why = otherRun
				}
			}
			c.Why = cmp.Or(c.Why, fmt.Sprintf("it repeats column %d", earlier[j].Position))
		}
	}
	return slices.DeleteFunc(columns, func(c *Column) bool { return c.Why != "" })
}

// recordedTogether keeps, of a binary log's variables, those of one length: that of
// the axes that the user chose, or else the length that most values have.
func (l *Log) recordedTogether(columns []*Column) []*Column {
	if !l.Binary || len(columns) == 0 {
		return columns
	}
	values := map[int]int{} // in the columns of about each extent
	for _, c := range columns {
		for _, off := range []int{-1, 0, 1} {
			values[c.extent()+off] += c.Values
		}
	}
	model := slices.MaxFunc(columns, func(a, b *Column) int { return values[a.extent()] - values[b.extent()] })
	if chosen := l.axes(); len(chosen) > 0 {
		model = chosen[0]
	}
	return slices.DeleteFunc(columns, func(c *Column) bool { return c.extent() < model.extent()-1 || c.extent() > model.extent()+1 })
}

// castStill makes controls of columns that never change, as in the response to one
// step. Those that are called so come first, and then those that are not 0.
func castStill(columns []*Column) {
	for _, likely := range []func(*Column) bool{(*Column).isCalledControl, func(c *Column) bool { return c.Min != 0 }, func(*Column) bool { return true }} {
		if !slices.ContainsFunc(columns, likely) {
			continue
		}
		for _, c := range columns {
			if likely(c) {
				c.Role, c.Why = Control, "no column that changes looks like one; but a log shows what a control does only if it moves"
			}
		}
		return
	}
}
