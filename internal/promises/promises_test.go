package promises

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var record = flag.String("record", "", "write the record in this `folder` of testdata from today's code")

const root = "../.."

// A release is the folder of a release's record.
type release string

func (r release) path(names ...string) string {
	return filepath.Join(append([]string{"testdata", string(r)}, names...)...)
}

func (r release) glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(r.path(pattern)) // the patterns are well formed
	if len(paths) == 0 {
		t.Fatalf("%s has no %s", r, pattern)
	}
	return paths
}

// topics gives what is true of today's code, by the file that records it.
var topics = map[string]func(*testing.T, release, program) []string{
	"go-api.txt":       goAPI,
	"flags.txt":        commandFlags,
	"json-keys.txt":    jsonKeys,
	"c-names.txt":      cNames,
	"c-program.txt":    cProgram,
	"problem-keys.txt": problemValues,
	"contents.txt":     shieldContents,
	"answers.txt":      shieldAnswers,
}

func TestPromisesAreKept(t *testing.T) {
	parapet := build(t)
	if *record != "" {
		write(t, release(*record), parapet)
	}
	folders, err := os.ReadDir("testdata")
	if err != nil || len(folders) == 0 {
		t.Fatalf("found no release: %v", err)
	}
	for _, folder := range folders {
		r := release(folder.Name())
		t.Run(string(r)+"/verify", func(t *testing.T) { verifyShields(t, r) })
		for file, facts := range topics {
			t.Run(string(r)+"/"+file, func(t *testing.T) {
				for _, fact := range lost(readLines(t, r.path(file)), facts(t, r, parapet)) {
					t.Errorf("no longer true: %s", fact)
				}
			})
		}
	}
}

// write compiles a release's shields, and records its facts.
func write(t *testing.T, r release, parapet program) {
	for _, path := range r.glob(t, "shields/*.yaml") {
		parapet.mustRun(t, "compile", path, "-o", withExtension(path, ".shield"))
	}
	for file, facts := range topics {
		lines := slices.Compact(slices.Sorted(slices.Values(facts(t, r, parapet))))
		if err := os.WriteFile(r.path(file), []byte(strings.Join(lines, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// lost returns the recorded facts that are not among today's.
func lost(recorded, today []string) []string {
	slices.Sort(today)
	return slices.DeleteFunc(recorded, func(fact string) bool {
		_, found := slices.BinarySearch(today, fact)
		return found
	})
}

func TestOnlyALostFactBreaksAPromise(t *testing.T) {
	if got := lost([]string{"kept", "gone", "x = 1"}, []string{"x = 2", "new", "kept"}); !slices.Equal(got, []string{"gone", "x = 1"}) {
		t.Errorf("lost %q", got)
	}
}

// A program is the path of an executable.
type program string

func build(t *testing.T) program {
	path := filepath.Join(t.TempDir(), "parapet.exe")
	program("go").mustRun(t, "build", "-ldflags=-s -w", "-o", path, root+"/cmd/parapet")
	return program(path)
}

// run returns the standard output and the exit status of a run in a folder.
func (p program) run(t *testing.T, dir string, args ...string) (stdout string, status int) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), string(p), args...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Logf("%s: %s", strings.Join(args, " "), &stderr)
		return string(out), exit.ExitCode()
	} else if err != nil {
		t.Fatal(err)
	}
	return string(out), 0
}

func (p program) mustRun(t *testing.T, args ...string) string {
	t.Helper()
	out, status := p.run(t, "", args...)
	if status != 0 {
		t.Fatalf("%s: exit status %d", strings.Join(args, " "), status)
	}
	return out
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func readLines(t *testing.T, path string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(string(readFile(t, path))), "\n")
}

func withExtension(path, extension string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}
