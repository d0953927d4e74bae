package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

// tinyShield has a state in [0, 2] and a control in [-1, 1] with fallback 0.25.
// Below 1 it permits [0, 1]; from there on it recovers with [-1, 0].
func tinyShield() *artifact.Artifact {
	return &artifact.Artifact{
		Name: "tiny", Method: "region",
		States:    []artifact.Axis{{Name: "x", Max: 2, Cells: 2}},
		Controls:  []artifact.Control{{Axis: artifact.Axis{Name: "u", Min: -1, Max: 1, Cells: 2}, Weight: 1, Fallback: 0.25}},
		Guarantee: artifact.Guarantee{Horizon: 8, Risk: 0.25, Eta: 0.125, Beta: 1.0 / 64},
		Levels:    []float64{0.125, 1},
		Sets:      []artifact.Set{{{First: []int{1}, Last: []int{1}}}, {{First: []int{0}, Last: []int{0}}}},
		Rules:     []artifact.Rule{{Kind: artifact.Certified}, {Kind: artifact.Uncertified, Level: 1, Set: 1, Recovery: 1}},
		Cells:     []uint32{0, 1},
	}
}

func saveShield(t testing.TB, a *artifact.Artifact) string {
	t.Helper()
	data, err := artifact.Encode(a)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "a.shield")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// runInProcess runs the program and returns its exit status and its two streams.
func runInProcess(t testing.TB, stdin io.Reader, args ...string) (status int, stdout, stderr string) {
	var results, messages strings.Builder
	status = run(t.Context(), newRootCommand(), args, stdin, &results, &messages)
	return status, results.String(), messages.String()
}
