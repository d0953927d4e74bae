package offline_test

import (
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestSurveyLogGivesColumnsAndRows(t *testing.T) {
	columns, rows, err := offline.SurveyLog(t.Context(), "../examples/demo.csv", problem.Data{})
	if err != nil || rows != 600 || len(columns) != 5 || columns[2].Name != "heading" {
		t.Errorf("got %+v, %d rows, and %v", columns, rows, err)
	}
	if _, _, err := offline.SurveyLog(t.Context(), "missing.csv", problem.Data{}); err == nil {
		t.Error("a missing log gave no error")
	}
}
