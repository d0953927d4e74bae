package logs

import (
	"math"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestFilesWithoutStampsAreJoinedByRow(t *testing.T) {
	const states, want = "x\n1\n2\n3\n", "1,7>2 2,8>3"
	p := rig(t, "control_files: [b.csv]")
	wantSteps(t, read(t, p, states, "u\n7\n8\n9\n"), want, "by row")
	wantSteps(t, read(t, p, states, "u\n7\n8\n"), want, "by row")
	wantSteps(t, read(t, rig(t, "control_files: [b.csv], columns: {x: 1, u: 1}"), "1\n2\n3\n", "7\n8\n9\n"), want, "by row")
	wantRefusal(t, p, "a.csv has 3 rows and b.csv has 4", states, "u\n7\n8\n9\n9\n")
	wantRefusal(t, p, "b.csv:4: a row may be lost", "x,y\n1,0\n2,0\n3,0\n4,0\n", "u,v\n7,0\n8\n9,0\n9,0\n")

	stamped := rig(t, "control_files: [b.csv], time: t")
	wantSteps(t, read(t, stamped, "t,x\n0,1\n0.5,2\n1,3\n", "u\n7\n8\n9\n"), want, "by row")
	wantSteps(t, read(t, stamped, "t,x\n0,1\n0.5,2\n1,3\n", "t,u\n0,7\n0.5,8\n1,9\n"), want)
	wantRefusal(t, stamped, "set data.period", "t,x\n0,1\n0.5,2\n1,3\n", "t,u\n0.1,7\n0.6,8\n1.1,9\n")
}

func disturbed(p *problem.Problem) *problem.Problem {
	p.Disturbances = []artifact.Axis{{Name: "d", Min: -10, Max: 10}}
	return p
}

func TestDisturbancesFollowTheControls(t *testing.T) {
	const text = "d,t (s),x,u\n4,0,1,7\n6,1,2,7\n8,2,3,7\n"
	wantSteps(t, read(t, disturbed(rig(t, "time: t")), text), "1,7,4>2 2,7,6>3")
	for _, data := range []string{"stride: 2", "period: 2"} {
		steps := read(t, disturbed(rig(t, "time: t, "+data)), text)
		if wantSteps(t, steps, "1,7,5>3"); len(steps.Varied) != 1 || len(steps.Series()[0].Controls) != 1 {
			t.Errorf("%s: the disturbance counts as a control", data)
		}
	}
	wantSteps(t, read(t, disturbed(rig(t, "")), "x,u,d,x_next\n1,2,3,4\n"), "1,2,3>4")
	wantRefusal(t, disturbed(rig(t, "")), "set data.columns.d", clean)

	apart := disturbed(rig(t, "time: t, period: 1, control_files: [b.csv]"))
	wantSteps(t, read(t, apart, "t (s),x,d\n0,1,4\n1,2,6\n", "t (s),u\n0,7\n1,7\n"), "1,7,4>2")
	wantSteps(t, read(t, apart, "t (s),x\n0,1\n1,2\n", "t (s),u,d\n0,7,4\n1,7,6\n"), "1,7,4>2")
}

func TestTheLoopsPeriod(t *testing.T) {
	with := func(data string) *problem.Problem {
		p := rig(t, data)
		p.Period, p.States[0].Min = 1, math.Inf(-1)
		return p
	}
	const held = "t,x,u\n0,1,7\n0.5,2,7\n1,3,7\n"
	for data, notes := range map[string][]string{"time: t": nil, "time: t, stride: 2": nil, "stride: 2": {"looks like time"}} {
		steps := read(t, with(data), held)
		if wantSteps(t, steps, "1,7>3", notes...); steps.Period != 1 {
			t.Errorf("%s: period %v", data, steps.Period)
		}
	}
	if steps := read(t, with(""), "x,u\n1,0\n2,0\n"); steps.Period != 1 {
		t.Errorf("without stamps, period %v", steps.Period)
	}
	wantRefusal(t, with(""), "a step takes 0.5 s, not 1 s", held)
	wantRefusal(t, with("time: t, stride: 4"), "remove data.stride", held)
}
