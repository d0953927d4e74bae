package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
)

func TestStrictFailsOnlyOnFindingsThatUndermine(t *testing.T) {
	for _, c := range []struct {
		strict, undermines bool
		status             int
	}{{false, true, exitDone}, {true, false, exitDone}, {true, true, exitNo}} {
		a, dir := tinyShield(), t.TempDir()
		a.Findings = []artifact.Finding{{Check: "tails", Undermines: c.undermines}}
		f := compileFlags{output: filepath.Join(dir, "a.shield"), strict: c.strict}
		cmd := &cobra.Command{RunE: func(cmd *cobra.Command, _ []string) error {
			return f.deliver(cmd, &offline.Result{Artifact: a}, &findingsBrief{w: cmd.ErrOrStderr()})
		}}
		addJSONFlag(cmd)
		var stdout, stderr strings.Builder
		status := run(t.Context(), cmd, []string{"--json"}, nil, &stdout, &stderr)
		files, err := os.ReadDir(dir)
		if err != nil || status != c.status || (len(files) == 2) != (status == exitDone) || len(files) == 1 {
			t.Errorf("%+v: status %d, files %v (%v)", c, status, files, err)
		}
		if !strings.Contains(stdout.String(), `"check": "tails"`) || !strings.Contains(stderr.String(), "finding: tails") {
			t.Errorf("%+v: the finding is missing from\n%s\nor\n%s", c, &stdout, &stderr)
		}
	}
}

func TestInterruptLeavesNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent an interrupt")
	}
	dir := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "parapet", "compile", "../../examples/two-carts.yaml", "-o", filepath.Join(dir, "a.shield"))
	pipe, err := cmd.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	// The estimate of memory comes just before the long work.
	stderr := bufio.NewReader(pipe)
	if line, err := stderr.ReadString('\n'); !strings.HasPrefix(line, "note:") {
		t.Fatalf("got %q (%v) in place of a note", line, err)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(stderr)
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted || !strings.HasSuffix(string(rest), "parapet: interrupted\n") {
		t.Errorf("%v, having printed %q", err, rest)
	}
	if files, err := os.ReadDir(dir); err != nil || len(files) > 0 {
		t.Errorf("left %v (%v)", files, err)
	}
}
