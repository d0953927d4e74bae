package region

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/methods/barrier"
	"github.com/parapet-shield/parapet/offline/internal/methods/expectation"
	"github.com/parapet-shield/parapet/offline/internal/methods/tasktest"
	"github.com/parapet-shield/parapet/offline/internal/models/action"
)

// noiseless returns a random cart without noise. Some have delay, a largest
// step, a goal, an initial set, or a second and longer action.
func noiseless(t *testing.T, r *rand.Rand) barrier.Task {
	t.Helper()
	pick := func(options ...string) string { return options[r.IntN(len(options))] }
	slots := pick("", "", ", delay: 1", ", max_step: 0.7")
	head := fmt.Sprintf(`
states:
  - {name: x, range: [-1, 1], cells: %d, noise: 0%s}
  - {name: v, range: [-1, 1], cells: %d, noise: 0}
controls: [{name: u, range: [-1, 1], cells: 6%s}]
avoid: [{x: [0.3, 0.4], v: [-0.2, 0.6]}]
horizon: 100
risk: 1e-6
%s
`, 20+r.IntN(30), pick("", ", periodic: true"), 20+r.IntN(70), slots, pick("", "goal: [{x: [-0.9, -0.5]}]", "initial: {x: [-0.3, -0.2], v: [0, 0.1]}", "initial: {x: [0.6, 0.7], v: [0.5, 0.6]}"))
	step := 0.05 + 0.3*r.Float64()
	cart := func(step float64) string {
		return head + fmt.Sprintf("dynamics: {x: x + %g*v, v: v + %[1]g*(u + x/2)}", step)
	}
	task, controls := tasktest.Stated(t, cart(step)), tasktest.Problem(t, cart(step)).Controls
	family, err := action.Remember(task.Families()[0], controls)
	if err != nil {
		t.Fatal(err)
	}
	task.Grid, task.Images, task.Noise, task.Controls = family.Grid, family.Images, family.Noise, controls
	if slots == "" && r.IntN(2) == 0 {
		task.Others = tasktest.Stated(t, cart(2*step)).Families()
		task.Others[0].Steps = 2
	}
	return task
}

func TestTheKernelIsWhatAClimbFinds(t *testing.T) {
	solved, refused := 0, 0
	for seed := range uint64(30) {
		task := noiseless(t, rand.New(rand.NewPCG(seed, 5)))
		table, err := expectation.New(t.Context(), task, 1)
		if err != nil {
			t.Fatal(err)
		}
		want, slowErr := solveByValues(t.Context(), task, table, 1)
		got, err := newKernel(task, table).solve(t.Context())
		if err == nil {
			got.Values, got.Lost = got.Barrier(), nil
		}
		var refusal *barrier.Infeasible
		switch {
		case err == nil && slowErr == nil && reflect.DeepEqual(got, want):
			solved++
		case errors.As(err, &refusal) && errors.As(slowErr, &refusal):
			refused++
		default:
			t.Fatalf("seed %d: the two differ; their errors are %v and %v", seed, err, slowErr)
		}
		if feasible, _ := Feasible(t.Context(), task, table); feasible != (err == nil) {
			t.Errorf("seed %d: feasible is %v, and the error %v", seed, feasible, err)
		}
	}
	if solved < 15 || refused < 2 {
		t.Errorf("%d tasks were solved, and %d refused", solved, refused)
	}
}
