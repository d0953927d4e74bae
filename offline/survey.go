package offline

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A LogColumn describes one column of a log.
type LogColumn struct {
	Name     string  // empty where the log gives none
	Holds    string  // "numbers", "time", "text" or "nothing"
	Min, Max float64 // of the numbers; for time, 0 and the seconds that it spans
	Values   int     // how many rows have a finite number
	Changes  int     // how many of those differ from the one before
	Interval float64 // the usual seconds between values; 0 when unknown
	Next     int     // the position, from 1, of the column NAME_next; 0 for none
}

// SurveyLog describes the columns of the log at path, for someone who has yet to
// write its problem. It also returns the number of rows that it looked at, which
// are the first of a log with millions of fields. Of d it heeds Time, TimeUnit,
// TimeFormat and Decimal; without Time, it looks for a column of stamps.
func SurveyLog(ctx context.Context, path string, d problem.Data) (columns []LogColumn, rows int, err error) {
	f, err := logs.Open(path)
	if err != nil {
		return nil, 0, err
	}
	found, rows, err := logs.Survey(ctx, f, d)
	for _, c := range found {
		columns = append(columns, LogColumn(c))
	}
	return columns, rows, err
}
