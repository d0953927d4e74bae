package logs

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/internal/logs/table"
)

func TestFind(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "rig [2]")
	for _, name := range []string{"runs/b.csv", "runs/a.csv", "runs/.a.csv", "runs/old.csv/c.txt", "u[0].csv", "huge.log"} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(name), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Truncate(filepath.Join(dir, "huge.log"), table.MaxBytes+1); err != nil {
		t.Fatal(err)
	}
	for files, want := range map[string]string{
		"['runs/*.csv', 'u[0].csv']":                  "runs/a.csv runs/b.csv u[0].csv ",
		`['runs\a.csv']`:                              "runs/a.csv ",
		"[runs/a.csv], control_files: [runs/b.csv]":   "runs/a.csv runs/b.csv ",
		"['runs/*.csv'], control_files: [runs/b.csv]": "each log needs its own control file",
		"['*.tsv']":  "no file matches *.tsv",
		"[c.csv]":    "c.csv: no such log",
		"[runs]":     "runs is a folder",
		"[huge.log]": "limit of 1024 MiB",
	} {
		p := rig(t, "", "[a.csv]", files)
		p.Dir = dir
		found, err := Within(0).Find(p)
		got := ""
		for _, f := range found {
			if got += f.Name + " "; string(f.Data) != f.Name {
				t.Errorf("%s holds %q", f.Name, f.Data)
			}
		}
		if err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q, %v; want %q", files, got, err, want)
		}
	}
}

func TestLogsPastTheMemoryLimitAreRefusedBeforeTheyTakeIt(t *testing.T) {
	const limit, want = Within(20e6), "and the limit is 20 MB"
	p := rig(t, "")
	p.Dir = t.TempDir()
	path := filepath.Join(p.Dir, "a.csv")
	if err := errors.Join(os.WriteFile(path, nil, 0o644), os.Truncate(path, 270e6)); err != nil {
		t.Fatal(err)
	}
	packed, long := named(zipped("x,u\n"+strings.Repeat(" ", 8e6))), named("x,u\n"+strings.Repeat("1,2\n", 1e5))
	for name, attempt := range map[string]func() error{
		"large":  func() error { _, err := limit.Find(p); return err },
		"packed": func() error { _, err := limit.Read(t.Context(), p, packed); return err },
		"long":   func() error { _, err := limit.Read(t.Context(), p, long); return err },
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := attempt()
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) || taken > 2e6 {
			t.Errorf("%s: %v, after taking %d bytes", name, err, taken)
		}
	}
}
