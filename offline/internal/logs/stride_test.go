package logs

import (
	"context"
	"errors"
	"strings"
	"testing"
)

func timed(stamps string) string { return stamped("t (s)", strings.Fields(stamps)...) }

func TestRuns(t *testing.T) {
	p := rig(t, "time: t")
	wantSteps(t, read(t, p, timed("0 1 2 4 5")), "1,0>2 2,0>3 | 4,0>5", "1 gap in time (a.csv:5)")
	wantSteps(t, read(t, p, timed("0 1 2 0 1")), "1,0>2 2,0>3 | 4,0>5", "1 restart of the clock (a.csv:5)")
	wantSteps(t, read(t, p, timed("0 1 2 2 3")), "1,0>2 2,0>3 | 4,0>5", "1 stamp that the row before has too")
	wantSteps(t, read(t, p, timed("0 1 2 2.4 3.4")), "1,0>2 2,0>3 | 4,0>5", "1 transition whose length")
	wantSteps(t, read(t, p, timed("0 1 nan 3 4")), "1,0>2 | 4,0>5", "1 row without a time stamp", "dropped 2")
	wantSteps(t, read(t, p, timed("0 1.1 2 3")), "1,0>2 2,0>3 3,0>4", "steps took from 0.9 s to 1.1 s, and all count as 1 s")
	wantSteps(t, read(t, p, timed("2 1 0")), "3,0>2 2,0>1", "from the bottom up")
	wantSteps(t, read(t, p, swap("0.5,2.25,0\n", "0.5,2.25,0\n0.5,2.25,0\n")), cleanSteps, "1 row written twice (a.csv:4)")
	wantSteps(t, read(t, rig(t, ""), clean), cleanSteps, `column "t" looks like time`)
	wantSteps(t, read(t, rig(t, ""), "x,u\n1,0\n2,0\n", "u,x\n0,3\n0,4\n"), "1,0>2 | 3,0>4")
}

func TestStridesStartWithEachRunAndNeverOverlap(t *testing.T) {
	steps := read(t, rig(t, "time: t, stride: 2"), timed("0 1 2 3 4 5 9 10 11 12"))
	if wantSteps(t, steps, "1,0>3 3,0>5 | 7,0>9", "gap"); steps.Period != 2 || steps.Stride != 2 {
		t.Errorf("period %v, stride %d", steps.Period, steps.Stride)
	}
}

func TestLogsMustShareARate(t *testing.T) {
	wantRefusal(t, rig(t, "time: t"), "a step takes 1 s in a.csv and 2 s in b.csv", timed("0 1 2"), timed("0 2 4"))
}

func TestStatedPeriodWithoutStamps(t *testing.T) {
	p := rig(t, "period: 50ms")
	if steps := read(t, p, "x,u\n1,0\n2,0\n"); steps.Period != 0.05 {
		t.Errorf("period %v", steps.Period)
	}
	wantRefusal(t, p, `set data.time to column "t"`, clean)
}

func TestControlThatChangesWithinAStep(t *testing.T) {
	const text = "x,u\n1,0.1\n2,0.1\n3,9\n4,-8\n5,0\n"
	steps := read(t, rig(t, "stride: 2"), text)
	if wantSteps(t, steps, "1,0.1>3 3,0.5>5", "mean of the control in 1 step within which u changes"); steps.Varied[0] != 1 {
		t.Errorf("varied %v", steps.Varied)
	}
	const control = "name: u, range: [-10, 10]"
	wantSteps(t, read(t, rig(t, "stride: 2", control, control+", periodic: true"), text), "1,0.1>3 3,10.5>5", "mean")
	wantSteps(t, read(t, rig(t, "stride: 2", control, "name: u, values: [-8, 0.1, 9]"), text), "1,0.1>3", "not one of its values")

	late := series(walk(1, 40, "%v")[2:])
	wantNotes(t, read(t, rig(t, "time: t, stride: 5"), late), "mean", "remove the first 3 rows")
	wantNotes(t, read(t, rig(t, "time: t, stride: 5"), series(walk(1, 40, "%v")[5:])))
}

func TestTableOfTransitions(t *testing.T) {
	const want = "1,0>2 2,1>3 | 7,1>8"
	const rows = "\n1,0,2\n2,1,3\n7,1,8\n"
	wantSteps(t, read(t, rig(t, "stride: 5, time: t"), "x,u,x_next"+rows), want)
	wantSteps(t, read(t, rig(t, ""), "X (m),U,X next (m)"+rows), want)
	wantSteps(t, read(t, rig(t, "columns: {x: level}"), "level,u,level_next"+rows), want)
	wantSteps(t, read(t, rig(t, "columns: {x: level}"), "level,u,x_next"+rows), want)
	wantSteps(t, read(t, rig(t, ""), "x,u,x_next\n1,0,2\n2,1,\n7,1,8\n"), "1,0>2 | 7,1>8", `"x_next"`, "dropped 1")
	two := rig(t, "", "states: [", "states: [{name: y, range: [0, 1]}, ")
	wantRefusal(t, two, `there is a column "x_next" but no "y_next"`, "x,y,u,x_next\n1,2,3,4\n")
}

func TestLongerStepsEqualAFreshReading(t *testing.T) {
	log := series(walk(1, 60, "%v"))
	for short, long := range map[string]string{"stride: 2": "stride: 6", "period: 1": "period: 3"} {
		got, err := read(t, rig(t, "time: t, "+short), log).Longer(t.Context(), 3)
		if want := read(t, rig(t, "time: t, "+long), log); err != nil || show(got) != show(want) || got.Period != 3 {
			t.Errorf("%s: %v", short, err)
		}
	}
	if _, err := read(t, rig(t, ""), "x,u,x_next\n1,2,3\n").Longer(t.Context(), 2); err == nil {
		t.Error("a table has longer steps")
	}
}

func TestReadStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Within(0).Read(ctx, rig(t, ""), named(clean)); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestSeriesKeepTheRowsThatAStrideSkips(t *testing.T) {
	got := read(t, rig(t, "stride: 3"), "x,u,x_next\n1,2,3\n", clean).Series()
	if len(got) != 1 || got[0].File != 1 || got[0].Lines[2] != 4 || got[0].States[0][2] != -3.5 || got[0].Controls[0][2] != 1 {
		t.Errorf("series %v", got)
	}
}
