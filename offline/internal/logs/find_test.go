package logs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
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
	if err := os.Truncate(filepath.Join(dir, "huge.log"), maxBytes+1); err != nil {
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
		found, err := Find(p)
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
