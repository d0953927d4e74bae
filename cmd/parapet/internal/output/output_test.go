package output

import (
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// enterFolder moves to a new folder that holds only the file "a".
func enterFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("a", []byte("old"), 0o600))
}

func wantFiles(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	got := make(map[string]string)
	for _, e := range entries {
		if !e.IsDir() {
			data, err := os.ReadFile(e.Name())
			must(t, err)
			got[e.Name()] = string(data)
		}
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestCommit(t *testing.T) {
	enterFolder(t)
	var tx Transaction
	must(t, tx.Write(t.Context(), Bytes("a", []byte("1")), Bytes("b", []byte("2")), Bytes(os.DevNull, []byte("3"))))
	tx.Commit()
	must(t, tx.Rollback())
	wantFiles(t, map[string]string{"a": "1", "b": "2"})
}

func TestRollbackRestoresEveryFile(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx     context.Context
		last    func(io.Writer) error
		wantErr bool
	}{
		"after success":    {t.Context(), func(io.Writer) error { return nil }, false},
		"a write fails":    {t.Context(), func(io.Writer) error { return errors.New("disk full") }, true},
		"a rename fails":   {t.Context(), func(io.Writer) error { return os.Mkdir("c", 0o700) }, true},
		"the user gave up": {cancelled, func(io.Writer) error { return nil }, true},
	} {
		t.Run(name, func(t *testing.T) {
			enterFolder(t)
			var tx Transaction
			err := tx.Write(c.ctx, Bytes("a", []byte("1")), Bytes("b", []byte("2")), File{"c", c.last})
			if (err != nil) != c.wantErr {
				t.Errorf("got the error %v", err)
			}
			must(t, tx.Rollback())
			wantFiles(t, map[string]string{"a": "old"})
		})
	}
}

func TestWriteKeepsLinkAndMode(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and file modes")
	}
	enterFolder(t)
	must(t, os.Symlink("a", "link"))
	if err := Check([]string{"a"}, []string{"link"}); err == nil {
		t.Error("Check accepts a link to an input")
	}
	var tx Transaction
	must(t, tx.Write(t.Context(), Bytes("link", []byte("new"))))
	tx.Commit()
	wantFiles(t, map[string]string{"a": "new", "link": "new"})
	if info, err := os.Stat("a"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v; want mode 0600", info, err)
	}
}

func TestCheck(t *testing.T) {
	enterFolder(t)
	must(t, os.WriteFile("locked", nil, 0o400))
	must(t, Check([]string{"locked", "missing"}, []string{"a", "b", os.DevNull}))
	for want, outputs := range map[string][]string{
		"an input":        {"./a"},
		"also the output": {"b", "./b"},
		"is a folder":     {"."},
		"does not exist":  {"nowhere/b"},
		"read-only":       {"locked"},
		"name is empty":   {""},
	} {
		if err := Check([]string{"a"}, outputs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", outputs, err, want)
		}
	}
	wantFiles(t, map[string]string{"a": "old", "locked": ""})
}
