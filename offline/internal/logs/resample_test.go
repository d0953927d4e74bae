package logs

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestResamplingAWholeNumberOfRowsEqualsAStride(t *testing.T) {
	rows := walk(1, 200, "%v")
	want := show(read(t, rig(t, "time: t, stride: 5"), series(rows)))
	for name, stamp := range map[string]func(i float64) float64{
		"exact":  func(i float64) float64 { return i / 2 },
		"jitter": func(i float64) float64 { return i/2 + 0.05*math.Sin(i*i) },
		"drift":  func(i float64) float64 { return i / 2 * 1.004 },
	} {
		moved := slices.Clone(rows)
		for i, row := range rows {
			_, values, _ := strings.Cut(row, ",")
			moved[i] = fmt.Sprintf("%v,%s", stamp(float64(i)), values)
		}
		t.Run(name, func(t *testing.T) {
			steps := read(t, rig(t, "time: t, period: 2.5"), series(moved))
			if wantSteps(t, steps, want); steps.Period != 2.5 || steps.Stride != 0 {
				t.Errorf("period %v, stride %d", steps.Period, steps.Stride)
			}
		})
	}
}

func TestRowsThatEachHoldOneTopic(t *testing.T) {
	const text = "__time,x,u,battery\n0,1,,\n0.001,,5,\n0.05,,,12\n0.1,2,,\n0.101,,6,\n0.201,,7,\n0.2,3,,\n0.25,,,12\n0.3,4,,\n"
	steps := read(t, rig(t, "time: __time, period: 0.1"), text)
	if wantSteps(t, steps, "1,5>2 2,6>3 3,7>4"); steps.Origins[1] != (Origin{0, 5, 8, true}) {
		t.Errorf("origins %v", steps.Origins)
	}
	wantRefusal(t, rig(t, "time: __time"), "data.period", text)
}

// The state is a ramp and the control a staircase, so the truth is known at any time.
func TestFilesAtDifferentRates(t *testing.T) {
	const boot = 1_500_000_000 // microseconds
	states, controls := "timestamp,x\n", "timestamp,control[0]\n"
	for us := 0; us <= 3e6; us += 7000 {
		states += fmt.Sprintf("%d,%v\n", boot+us, 2*float64(us)/1e6)
	}
	for k := range 75 {
		controls += fmt.Sprintf("%d,%d\n", boot+14000+40000*k, k)
	}
	const data = `time: timestamp, control_files: [b.csv], columns: {u: "control[0]"}, period: 80ms`
	wantRefusal(t, rig(t, data), "set data.time_unit", states, controls)
	steps := read(t, rig(t, data+", time_unit: us"), states, controls)
	if wantNotes(t, steps, "mean of the control in 37 steps", "interpolated"); steps.Len() != 37 || len(steps.Files) != 2 {
		t.Fatalf("%d steps of %d files", steps.Len(), len(steps.Files))
	}
	for i := range steps.Len() {
		at := 0.014 + 0.08*float64(i)
		x, u, next := steps.Inputs[0][i], steps.Inputs[1][i], steps.Next[0][i]
		if within := 2 * slack * 0.08; math.Abs(x-2*at) > within || math.Abs(next-2*(at+0.08)) > within || math.Abs(u-(2*float64(i)+0.5)) > 1e-9 {
			t.Errorf("step %d is %v, %v > %v", i, x, u, next)
		}
	}
	wantRefusal(t, rig(t, data+", time_unit: us"), "share no time", states, "timestamp,control[0]\n0,1\n40000,2\n")
	wantRefusal(t, rig(t, "control_files: [b.csv]"), "set data.time", states, controls)
}

func TestResamplingNeverBridgesAGap(t *testing.T) {
	p := rig(t, "time: t, period: 2")
	wantSteps(t, read(t, p, timed("0 1 2 3 1001 1002 1003 1004")), "1,0>3 | 6,0>8", "a gap")
	wantSteps(t, read(t, p, timed("0 1 2 3 0 1 2 3")), "1,0>3 | 5,0>7", "restart")
	wantSteps(t, read(t, rig(t, "time: t, period: 1"), timed("0 1 2 7.4 8.4 9.4")), "1,0>2 2,0>3 | 4,0>5 5,0>6", "a gap")
	wantSteps(t, read(t, p, strings.Replace(timed("0 1 2 3 4 5 6 7 8"), ";5;", ";nan;", 1)), "1,0>3 | 7,0>9", "1 value missing", "dropped 2")
	wantRefusal(t, rig(t, "time: t, period: 0.5"), "x is logged every 1 s", timed("0 1 2 3"))
}

func TestInterpolationTakesTheShortWayRound(t *testing.T) {
	const state = "name: x, range: [-10, 10]"
	p := rig(t, "time: t, period: 0.75", state, state+", periodic: true")
	wantSteps(t, read(t, p, "t,x,u\n0,7,0\n0.5,9,0\n1,-9,0\n1.5,-7,0\n"), "7,0>10 10,0>-7", "interpolated a state between samples in 2 steps")
}

func TestControlLoggedOnChangeIsHeld(t *testing.T) {
	p := rig(t, "time: t, period: 1, control_files: [b.csv]")
	steps := read(t, p, timed("0 1 2 3 4 5 6 7"), "t (s),u\n0,5\n1,6\n2,7\n6,8\n7,9\n15,1\n")
	wantSteps(t, steps, "1,5>2 2,6>3 3,7>4 4,7>5 5,7>6 6,7>7 7,8>8", "only when it changes")
}
