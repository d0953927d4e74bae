package offline_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

func TestLogsInMemoryGiveOneShieldHoweverTheyAreWritten(t *testing.T) {
	const text = `
states: [{name: x, range: [-1, 1], cells: 30, noise: 0.01}]
controls: [{name: u, range: [-1, 1], cells: 10}]
horizon: 20
risk: 1e-3
data: {time: t, stride: 2}`
	p, err := problem.Parse("drift.yaml", []byte(text), ".")
	if err != nil {
		t.Fatal(err)
	}
	random, x := rand.New(rand.NewPCG(1, 1)), 0.0
	var rows []string
	for step := range 300 {
		u := 2*random.Float64() - 1
		rows = append(rows, fmt.Sprintf("%d,%.5f,%.5f\n", 50*step, x, u), fmt.Sprintf("%d,%.5f,%.5f\n", 50*step+25, x, u))
		x = 0.7*x + 0.6*u + 0.01*random.NormFloat64()
	}
	const header = "t (ms),x,u\n"
	clean := offline.Log{Name: "clean.csv", Data: []byte(header + strings.Join(rows, ""))}
	export := "Rig 2\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", ";\r\n", "x", "X").Replace(string(clean.Data))
	part := offline.Log{Name: "part.csv", Data: []byte(header + strings.Join(rows[101:400], ""))}

	want, err := offline.Compile(t.Context(), p, offline.Options{Logs: []offline.Log{clean}})
	if err != nil {
		t.Fatal(err)
	}
	if period := want.Artifact.Guarantee.Period; period != 0.05 {
		t.Errorf("the shield's period is %v s", period)
	}
	for name, logs := range map[string][]offline.Log{
		"export": {{Name: "export.csv", Data: []byte(export)}}, "twice": {clean, clean}, "overlap": {clean, part},
	} {
		got, err := offline.Compile(t.Context(), p, offline.Options{Logs: logs})
		if err != nil {
			t.Fatal(err)
		}
		if got.Artifact.Inputs = want.Artifact.Inputs; !reflect.DeepEqual(got.Artifact, want.Artifact) {
			t.Errorf("%s gives another shield", name)
		}
	}

	steps, err := offline.ReadTransitions(t.Context(), p, []offline.Log{clean})
	if err != nil {
		t.Fatal(err)
	}
	if log, line := steps.Where(2); log != "clean.csv" || line != 6 || !steps.Follows(2) || steps.State(2)[0] != steps.Next(1)[0] {
		t.Errorf("step 2 is at %s:%d", log, line)
	}
}
