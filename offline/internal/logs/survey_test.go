package logs

import (
	"slices"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

func survey(t *testing.T, text string) *Survey {
	t.Helper()
	s, err := Within(0).Survey(t.Context(), named(text)[0], problem.Data{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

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
	if s := survey(t, text); s.Rows != 4 || !slices.Equal(s.Columns, want) {
		t.Errorf("%d rows:\n%v", s.Rows, s.Columns)
	}
}

func TestSurveyFindsTheClock(t *testing.T) {
	for text, want := range map[string]int{
		",time_exp,x\n0,0,5\n1,0.005,3\n2,0.01,4\n":                               1,
		",a,x\n0,0,5\n1,0.005,3\n2,0.01,4\n":                                      1,
		"index,x,u\n0,5,1\n1,3,1\n2,4,1\n":                                        -1,
		"x,simTime\n5,0\n3,1\n4,2.2\n":                                            1,
		"x,dead_time\n5,2\n3,1\n4,2.2\n":                                          -1,
		"step,x,when\n1,5,10:00:00\n2,3,10:00:01\n":                               2,
		"stamp.sec,stamp.nanosec,x\n7,0,1\n7,500000000,3\n8,0,2\n8,500000000,1\n": 0,
		"x,zz\n5,10:00:00\n3,10:00:01\n":                                          1,
		"x,T\n5,0\n3,2\n4,4\n5,6\n3,8\n4,10\n5,12\n3,14\n4,16\n5,18\n":            1,
		"x,T\n5,0\n3,2\n4,4.1\n5,6\n3,8.2\n4,10\n5,12\n3,14\n4,16\n5,18\n":        -1,
		"x,t\n5,0\n3,1\n4,2\n":                                                    1,
		"0,5\n2,3\n4,4\n6,1\n":                                                    0,
		"0,5\n1,3\n4,4\n9,1\n":                                                    -1,
		"T,u\n20,5\n21,3\n20,4\n25,4\n":                                           -1,
		"Date,Time,x\n2024-03-01,10:00:00,1\n2024-03-01,10:00:01,2\n":             1,
		"when,x\n2024-03-01 10:00:00,1\n2024-03-01 10:00:01,2\n":                  0,
	} {
		if got := slices.IndexFunc(survey(t, text).Columns, func(c Column) bool { return c.Holds == "time" }); got != want {
			t.Errorf("%q: column %d", text, got)
		}
	}
}
