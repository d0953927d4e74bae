package logs

import (
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

func TestSurvey(t *testing.T) {
	const text = "mode;Time (ms);x (m);u;spare;x_next\nauto;0;1,5;2;;1\nauto;20;;2;;1\nhand;40;-1;2;;1\nhand;60;;2;;1\n"
	want := []Column{
		{Name: "mode", Holds: "text"},
		{Name: "Time (ms)", Holds: "time", Max: 0.06, Interval: 0.02},
		{Name: "x (m)", Holds: "numbers", Min: -1, Max: 1.5, Values: 2, Changes: 1, Interval: 0.04, Next: 6},
		{Name: "u", Holds: "numbers", Min: 2, Max: 2, Values: 4, Interval: 0.02},
		{Name: "spare", Holds: "nothing"},
		{Name: "x_next", Holds: "numbers", Min: 1, Max: 1, Values: 4, Interval: 0.02},
	}
	if got, rows, err := Survey(t.Context(), named(text)[0], problem.Data{}); err != nil || rows != 4 || !slices.Equal(got, want) {
		t.Errorf("%d rows, %v:\n%v", rows, err, got)
	}
}

func TestSurveyFindsTheClock(t *testing.T) {
	for text, want := range map[string]int{
		"x,t\n5,0\n3,1\n4,2\n":          1,
		"0,5\n2,3\n4,4\n6,1\n":          0,
		"0,5\n1,3\n4,4\n9,1\n":          -1,
		"T,u\n20,5\n21,3\n20,4\n25,4\n": -1,
		"Date,Time,x\n2024-03-01,10:00:00,1\n2024-03-01,10:00:01,2\n": 1,
		"when,x\n2024-03-01 10:00:00,1\n2024-03-01 10:00:01,2\n":      0,
	} {
		columns, _, err := Survey(t.Context(), named(text)[0], problem.Data{})
		if got := slices.IndexFunc(columns, func(c Column) bool { return c.Holds == "time" }); err != nil || got != want {
			t.Errorf("%q: column %d, %v", text, got, err)
		}
	}
}
