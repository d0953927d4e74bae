package logs

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

// hintAtRuns notes, and returns, the name of a column that seems to number runs.
func (ld *loader) hintAtRuns(head *table.Head, plan *columnPlan) string {
	for c, name := range head.Names {
		if table.IsRunName(name) && !slices.Contains(plan.at, c) {
			ld.notes.Say(head.Source, fmt.Sprintf("%s looks like it numbers runs; name it as data.run, so that no step spans two", head.Title(c)))
			return name
		}
	}
	return ""
}

// RunColumn returns the name of a column that seems to number the runs of a log
// and is not data.run, or "".
func (t *Transitions) RunColumn() string {
	if t.recording != nil {
		for _, log := range t.recording.logs {
			if log.runHint != "" {
				return log.runHint
			}
		}
	}
	return ""
}

// countRuns turns the labels in column c into the count of runs before each row.
// A row without a label goes on with the last run. Where the column counts the steps
// of each run, a run starts where it falls.
func countRuns(head *table.Head, c int, labels []float64) ([]float64, error) {
	if len(labels) > 0 && !slices.ContainsFunc(labels, table.Present) {
		return nil, fmt.Errorf("%s: %s, which is data.run, is empty in every row; choose another column", head.Name, head.Title(c))
	}
	counting, count, last := countsSteps(head, c, labels), 0.0, math.NaN()
	for row, label := range labels {
		if table.Present(label) {
			if label < last || label > last && !counting {
				count++
			}
			last = label
		}
		labels[row] = count
	}
	return labels, nil
}

// countsSteps reports whether column c counts steps or rows: its values go up by one
// in most rows. Its name must say so too, since the numbers of runs that are logged
// in turn do the same.
func countsSteps(head *table.Head, c int, labels []float64) bool {
	if head.Names == nil || !table.IsCounterName(head.NameOf(c)) {
		return false
	}
	ups := 0
	for row := 1; row < len(labels); row++ {
		if labels[row] == labels[row-1]+1 {
			ups++
		}
	}
	return ups > 1 && 4*ups >= 3*(len(labels)-1)
}
