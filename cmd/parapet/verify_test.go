package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

func TestVerifyNamesTheCellAndTheControl(t *testing.T) {
	dir := t.TempDir()
	yaml, honest := filepath.Join(dir, "walk.yaml"), filepath.Join(dir, "walk.shield")
	if err := os.WriteFile(yaml, []byte(`
states: [{name: x, range: [0, 1], cells: 4, noise: 0.01}]
controls: [{name: u, values: [-0.25, 0.25]}]
horizon: 20
risk: 1e-3
dynamics: {x: x + u}`), 0o600); err != nil {
		t.Fatal(err)
	}
	if status, _, stderr := runInProcess(t, nil, "compile", yaml, "-o", honest); status != 0 {
		t.Fatal(stderr)
	}
	data, err := os.ReadFile(honest)
	if err != nil {
		t.Fatal(err)
	}
	a, err := artifact.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	for k := range a.Sets {
		a.Sets[k] = artifact.Set{{First: []int{0}, Last: []int{1}}}
	}

	status, stdout, stderr := runInProcess(t, nil, "verify", saveShield(t, a), "--problem", yaml, "--cert", certificatePath(honest), "--json")
	var got struct{ Check, Cell, Control string }
	if err := json.Unmarshal([]byte(stdout), &got); err != nil {
		t.Fatal(err)
	}
	if status != 1 || got.Check != "violation" || got.Cell != "x in [0, 0.25]" || got.Control != "u = -0.25" {
		t.Errorf("status %d, output %s", status, stdout)
	}
	if !strings.Contains(stderr, got.Cell) || !strings.Contains(stderr, got.Control) {
		t.Errorf("the message is %q", stderr)
	}
}
