package promises

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestLinkingTheRuntimeCostsAProgramLittle(t *testing.T) {
	const module, goLine = "github.com/parapet-shield/parapet", "\ngo 1.26.0\n"
	clone, err := filepath.Abs(root)
	if err != nil {
		t.Fatal(err)
	}
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	if err != nil {
		t.Fatal(err)
	}
	// go.sum names every module in the graph that a program inherits.
	if strings.Contains(string(sums), "chromedp") {
		t.Error("the browser's driver is in the module graph; keep it in sim/report/browser")
	}

	program := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":  "module loop\n" + goLine + "\nrequire " + module + " v0.0.0\nreplace " + module + " => " + strconv.Quote(clone) + "\n",
		"go.sum":  string(sums),
		"main.go": "package main\n\nimport _ \"" + module + "/shield\"\n\nfunc main() {}\n",
	} {
		if err := os.WriteFile(filepath.Join(program, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	list := exec.CommandContext(t.Context(), "go", "list", "-mod=mod", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}")
	var complaints strings.Builder
	list.Dir, list.Env, list.Stderr = program, append(os.Environ(), "GOWORK=off"), &complaints
	out, err := list.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &complaints)
	}
	linked := slices.Compact(slices.Sorted(strings.FieldsSeq(string(out))))
	if want := []string{module, "github.com/philhofer/fwd", "github.com/tinylib/msgp", "loop"}; !slices.Equal(linked, want) {
		t.Errorf("the program links %v, want %v", linked, want)
	}
	if after, err := os.ReadFile(filepath.Join(program, "go.mod")); err != nil || !strings.Contains(string(after), goLine) {
		t.Errorf("the program's go line was raised (error %v):\n%s", err, after)
	}
}
