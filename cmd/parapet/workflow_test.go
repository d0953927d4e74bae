package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

type workflowJob struct {
	Strategy struct {
		Matrix struct{ Include []struct{ Problem string } }
	}
	Steps []struct{ Name, Run string }
}

func readWorkflow(t *testing.T) workflowJob {
	t.Helper()
	data, err := os.ReadFile("../../examples/ci/shields.yml")
	if err != nil {
		t.Fatal(err)
	}
	var workflow struct{ Jobs struct{ Shield workflowJob } }
	if err := yaml.Unmarshal(data, &workflow); err != nil {
		t.Fatal(err)
	}
	return workflow.Jobs.Shield
}

// failedStep runs the job's shell steps in dir as a runner does, but with the
// program under test, and returns the name of the step that fails.
func (job workflowJob) failedStep(t *testing.T, dir string, env ...string) string {
	t.Helper()
	env = append(env, "NAME=walk", "RUNNER_TEMP="+t.TempDir())
	for _, step := range job.Steps {
		if step.Run != "" && step.Name != "Build parapet" && !runBash(t, dir, step.Run, env...) {
			return step.Name
		}
	}
	return ""
}

func runBash(t *testing.T, dir, script string, env ...string) (ok bool) {
	t.Helper()
	bash := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", script)
	// The rest of the environment could point git at another repository.
	bash.Dir, bash.Env = dir, append([]string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir}, env...)
	out, err := bash.CombinedOutput()
	t.Logf("%s\n%s", script, out)
	return err == nil
}

func TestTheWorkflowsProblemsExist(t *testing.T) {
	matrix := readWorkflow(t).Strategy.Matrix.Include
	if len(matrix) == 0 {
		t.Error("the matrix is empty")
	}
	for _, entry := range matrix {
		if _, err := os.Stat(filepath.Join("../..", entry.Problem)); err != nil {
			t.Error(err)
		}
	}
}

func TestTheWorkflowGates(t *testing.T) {
	for _, tool := range []string{"bash", "git"} {
		if _, err := exec.LookPath(tool); err != nil || runtime.GOOS == "windows" {
			t.Skip("the workflow needs bash and git, on Unix")
		}
	}
	const walk = `
states: [{name: x, range: [0, 1], cells: 20, noise: 0.01}]
controls: [{name: u, range: [-0.2, 0.2], cells: 8}]
horizon: 5
risk: 1e-3
dynamics: {x: x + u}
`
	job := readWorkflow(t)
	for _, c := range []struct{ name, path, text, base, minVolume, fails string }{
		{"unchanged", "walk.yaml", walk, "HEAD", "50%", ""},
		{"push", "walk.yaml", walk + "avoid: {x: [0.8, 1]}", "", "50%", ""},
		{"new problem", "new.yaml", walk, "HEAD", "50%", ""},
		{"too little volume", "walk.yaml", walk, "HEAD", "99%", "Compile"},
		{"wrong model", "walk.yaml", walk + "plant: {x: x + 3*u}", "HEAD", "50%", "Attack"},
		{"lost volume", "walk.yaml", walk + "avoid: {x: [0.8, 1]}", "HEAD", "50%", "Compare with the base commit"},
		{"missing base", "walk.yaml", walk, strings.Repeat("1", 40), "50%", "Compare with the base commit"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			const setUp = `git init -q; echo "$OLD" > walk.yaml; git add .
				git -c user.name=test -c user.email=test@example.com commit -qm base; echo "$NEW" > "$PROBLEM"`
			if !runBash(t, dir, setUp, "OLD="+walk, "NEW="+c.text, "PROBLEM="+c.path) {
				t.Fatal("cannot make the repository")
			}
			if got := job.failedStep(t, dir, "PROBLEM="+c.path, "BASE="+c.base, "MIN_VOLUME="+c.minVolume, "MAX_LOST=1%"); got != c.fails {
				t.Errorf("the step %q failed, want %q", got, c.fails)
			}
		})
	}
}
