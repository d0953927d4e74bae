package findings

import (
	"fmt"
	"os"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

func readMeasured(t *testing.T, yaml string) (*problem.Problem, *logs.Transitions) {
	t.Helper()
	p := parse(t, yaml)
	p.Dir = "../../../../../shared/data"
	if _, err := os.Stat(p.Dir); err != nil {
		t.Skip("the measured logs are not part of the repository, and are not beside it")
	}
	files, err := logs.Within(0).Find(p)
	if err != nil {
		t.Fatal(err)
	}
	data, err := logs.Within(0).Read(t.Context(), p, files)
	if err != nil {
		t.Fatal(err)
	}
	return p, data
}

func TestTheTanksHoldTheirPump(t *testing.T) {
	p, data := readMeasured(t, `
states: [{name: y1_lower, range: [0, 6]}, {name: y2_upper, range: [0, 7]}]
controls: [{name: u, range: [0, 2.4]}]
data: {files: [two-tanks/log.csv], time: t}`)
	if longer, factor := heldStride(t.Context(), p, data); factor != 15 || longer.Len() != 499 {
		t.Errorf("the pump is held for 15 rows, and the stride found is %d", factor)
	}
}

func TestTheHeatersHaveOneGlitch(t *testing.T) {
	for _, step := range []string{"stride: 1", "stride: 30", "period: 2.5"} {
		p, data := readMeasured(t, fmt.Sprintf(`
states: [{name: T1, range: [37, 50]}, {name: T2, range: [32, 44]}]
controls: [{name: Q1, range: [20, 40]}, {name: Q2, range: [20, 40]}]
data: {files: [tclab-prbs/log.csv], time: t, %s}`, step))
		findings := glitches(data, []*residuals{{name: "T1"}, {name: "T2"}}, findSpikes(p, data))
		wantFindings(t, findings, "glitch:T1", "log.csv:1791: T1 is 40.718")
	}
}
