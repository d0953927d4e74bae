package offline

import (
	"context"

	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A LogColumn describes one column of a log.
type LogColumn struct {
	Name     string  // empty where the log gives none
	Holds    string  // "numbers", "time", "text", "nothing" or, in a binary log, "other"
	Min, Max float64 // of the numbers; for time, 0 and the seconds that it spans
	Values   int     // how many rows have a finite number
	Changes  int     // how many of those differ from the one before
	Interval float64 // the usual seconds between values; 0 when unknown
	Next     int     // the position, from 1, of the column NAME_next; 0 for none
	Detail   string  // what a column that holds "other" is, and how to save it instead

	// Marks is "rows" for a column that only counts the rows or repeats the stamps, and
	// "runs" for one that can serve as data.run. It is empty for any other.
	Marks string
}

// A LogSurvey describes a log, for someone who has yet to write its problem.
type LogSurvey struct {
	Columns []LogColumn
	Rows    int  // that were looked at: the first of a log with millions of fields
	Binary  bool // the columns are the variables of a MAT-file or a NumPy file

	// Values holds those rows of each column of numbers, oldest first and with NaN where one has
	// none. It is nil for the other columns.
	Values [][]float64
}

// Survey describes the log at path. Of d it heeds Time, Run, TimeUnit, TimeFormat
// and Decimal. Without Time and Run, it looks for such columns.
func Survey(ctx context.Context, path string, d problem.Data) (*LogSurvey, error) {
	memory := Options{}.logMemory()
	f, err := memory.Open(path)
	if err != nil {
		return nil, err
	}
	defer releaseFiles(sizeOf(f))
	found, err := memory.Survey(ctx, f, d)
	if err != nil {
		return nil, err
	}
	s := &LogSurvey{Rows: found.Rows, Binary: found.Binary, Values: found.Values}
	for _, c := range found.Columns {
		s.Columns = append(s.Columns, LogColumn(c))
	}
	return s, nil
}

// SurveyLog returns the columns and the number of rows of a [Survey].
func SurveyLog(ctx context.Context, path string, d problem.Data) (columns []LogColumn, rows int, err error) {
	s, err := Survey(ctx, path, d)
	if err != nil {
		return nil, 0, err
	}
	return s.Columns, s.Rows, nil
}

// MatchLogs replaces each pattern by the files that it matches, as data.files does.
func MatchLogs(patterns []string) ([]string, error) { return logs.Expand(".", "", patterns) }
