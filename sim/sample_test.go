package sim

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

func readBack(t *testing.T, p *problem.Problem, log []byte) *offline.Transitions {
	t.Helper()
	return must(offline.ReadTransitions(t.Context(), p, []offline.Log{{Name: "log.csv", Data: log}}))(t)
}

func sample(t *testing.T, p *problem.Problem, rows int) []byte {
	t.Helper()
	var log bytes.Buffer
	if err := Sample(t.Context(), &log, p, must(FormulaPlant(p))(t), rows, 1); err != nil {
		t.Fatal(err)
	}
	return log.Bytes()
}

func TestSampleIsFrozen(t *testing.T) {
	const want = "x,u,x_next\n0.4615909361341296,0.10190348130646121,0.5342719526856203\n0.4532496747303656,0.17490896722191213,0.6651195416865582\n"
	if got := string(sample(t, parse(t, walk), 2)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSampleDrawsUniformlyFromThePlant(t *testing.T) {
	const rows = 4000
	p := parse(t, walk+"plant: {x: 2*x + u}", "{uniform: 0.05}", "0", "range: [-0.2, 0.2], cells: 4", "values: [0, 1]")
	log := readBack(t, p, sample(t, p, rows))
	var counts [2][4]float64
	for i := range log.Len() {
		x, u := log.State(i)[0], log.Control(i)[0]
		if next := log.Next(i)[0]; next != 2*x+u || u != 0 && u != 1 {
			t.Fatalf("row %d: %v, %v, %v", i, x, u, next)
		}
		counts[int(u)][int(4*x)]++
	}
	for _, count := range slices.Concat(counts[0][:], counts[1][:]) {
		if math.Abs(count-rows/8) > 85 {
			t.Fatalf("counts by control and quarter are %v", counts)
		}
	}
}

func TestFormulaPlantNeedsFormulasAndNoise(t *testing.T) {
	const data = "data: {files: [absent.csv]}"
	_, err := FormulaPlant(parse(t, walk, "dynamics: {x: x + u}", data))
	wantError(t, err, `add "plant"`)
	_, err = FormulaPlant(parse(t, walk+data, ", noise: {uniform: 0.05}", ""))
	wantError(t, err, `state "x" has no noise`)
}

func TestSavedRunsReadBackAsTheirSteps(t *testing.T) {
	for _, name := range []string{"x", "step", `<b>&"`, "# a, b; c", "=1+1", "-x", "@a"} {
		p := parse(t, walk)
		c := config(t, p, nil, 20)
		p.States[0].Name, p.Dynamics, p.Data.Files = name, nil, []string{"log.csv"}
		c.Keep = c.Runs
		r := must(Run(t.Context(), c))(t)
		var saved bytes.Buffer
		if err := WriteLog(&saved, p, r.Trajectories); err != nil {
			t.Fatal(err)
		}
		log, i := readBack(t, p, saved.Bytes()), 0
		if int64(log.Len()) != r.Steps {
			t.Fatalf("%q: %d transitions of %d steps", name, log.Len(), r.Steps)
		}
		for _, path := range r.Trajectories {
			for step := range path.Controls {
				if !slices.Equal(slices.Concat(log.State(i), log.Control(i), log.Next(i)),
					slices.Concat(path.States[step], path.Controls[step], path.States[step+1])) {
					t.Fatalf("%q: transition %d is not the step taken", name, i)
				}
				i++
			}
		}
		if header, _, _ := strings.Cut(saved.String(), "\n"); name == "step" && header != "step,u,step_next,run,sim_step,u_proposed,status" {
			t.Errorf("header %s", header)
		} else if name == "=1+1" && !strings.HasPrefix(header, `"'=1+1",u,"'=1+1_next",`) {
			t.Errorf("a spreadsheet would run the header %s", header)
		}
	}
}

func TestSampleWritesTheColumnsThatTheProblemReads(t *testing.T) {
	plain := parse(t, walk)
	want := readBack(t, plain, sample(t, plain, 3))
	for _, data := range []string{"columns: {x: level, u: pump}", "columns: {x: 5, u: 1}", "columns: {u: 3}, time: t, stride: 15"} {
		p := parse(t, walk+"data: {files: [log.csv], "+data+"}")
		got := readBack(t, p, sample(t, p, 3))
		if got.Len() != 3 || got.State(2)[0] != want.State(2)[0] || got.Control(2)[0] != want.Control(2)[0] || got.Next(2)[0] != want.Next(2)[0] {
			t.Errorf("with %s the table reads back otherwise:\n%s", data, sample(t, p, 3))
		}
	}
}
