//go:build unix

package child

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

func config(t *testing.T, runs int) sim.Config {
	t.Helper()
	p, err := problem.Parse("test.yaml", []byte(`
states: [{name: x, range: [-1, 1], noise: 0.01}]
controls: [{name: u, range: [-1, 1]}]
initial: {x: [-0.5, 0.5]}
horizon: 3
risk: 1e-3
dynamics: {x: x - 0.5*u}
`), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	plant, err := sim.FormulaPlant(p)
	if err != nil {
		t.Fatal(err)
	}
	return sim.Config{Problem: p, Plant: plant, Runs: runs, Keep: runs, Sequential: true}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("error %v, want one with %q", err, text)
	}
}

// runScript simulates with a shell script for a controller. Everything that the
// script starts inherits a pipe, which ends only when the last of them has.
func runScript(ctx context.Context, t *testing.T, c sim.Config, script string, timeout time.Duration) (*sim.Result, string, error) {
	t.Helper()
	alive, held, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer closeAll(alive)
	var stderr strings.Builder
	cmd := exec.Command("sh", "-c", script)
	cmd.Stderr, cmd.ExtraFiles = &stderr, []*os.File{held}
	process, err := Launch(ctx, cmd, timeout)
	if err != nil {
		t.Fatal(err)
	}
	closeAll(held)

	c.Policy = process
	r, err := sim.Run(ctx, c)
	if closeErr := process.Close(); err == nil {
		err = closeErr
	}
	defer time.AfterFunc(20*time.Second, func() { closeAll(alive) }).Stop()
	if _, readErr := io.ReadAll(alive); readErr != nil {
		t.Errorf("%q left a process behind", script)
	}
	return r, stderr.String(), err
}

func TestProcessActsAsTheSamePolicyInGo(t *testing.T) {
	c := config(t, 2)
	got, stderr, err := runScript(t.Context(), t, c,
		`sleep 60 & while IFS=, read run step x; do printf '%s.%s ' $run $step >&2; printf ' %s\r\n' $x; done`, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	c.Policy = sim.PolicyFunc(func(state, control []float64) { control[0] = state[0] })
	if want, err := sim.Run(t.Context(), c); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v (error %v)", got, want, err)
	}
	if stderr != "0.0 0.1 0.2 1.0 1.1 1.2 " {
		t.Errorf("steps came as %q", stderr)
	}
}

func TestProcessFaults(t *testing.T) {
	for script, want := range map[string]string{
		`read l; echo 0; read l; exit 3`:           "run 0, step 1: the controller ended (exit status 3)",
		`sleep 60 & exit 0`:                        "ended (exit status 0) without answering",
		`read l; echo hello; sleep 60`:             `answered "hello"`,
		`read l; echo 1,2; sleep 60`:               "one number for each control (1)",
		`read l; echo; sleep 60`:                   `answered ""`,
		`while read l; do printf '0\n0\n'; done`:   "more than one line",
		`while read l; do echo 0; done; echo 0`:    "more than one line",
		`while read l; do echo 0; done; exit 4`:    "failed (exit status 4)",
		`read l; while :; do printf %999s 0; done`: "a line of more than",
	} {
		_, _, err := runScript(t.Context(), t, config(t, 1), script, time.Minute)
		wantError(t, err, want)
	}
}

func TestProcessThatStalls(t *testing.T) {
	c := config(t, 1)
	const script = `trap '' TERM; sleep 60 & printf 0; sleep 60`
	_, _, err := runScript(t.Context(), t, c, script, 50*time.Millisecond)
	wantError(t, err, "no answer within 50ms")

	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, _, err := runScript(ctx, t, c, script, time.Hour); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("error %v, want that of the context", err)
	}
}

func TestProcessThatCannotStart(t *testing.T) {
	_, err := Launch(t.Context(), exec.Command("./no-such-controller"), time.Second)
	wantError(t, err, "cannot start the controller")
}
