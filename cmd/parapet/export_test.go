package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/artifact/cexport"
)

func TestExport(t *testing.T) {
	path, header := saveShield(t, tinyShield()), filepath.Join(t.TempDir(), "tiny.h")
	var want bytes.Buffer
	if err := cexport.Write(&want, tinyShield(), "tiny"); err != nil {
		t.Fatal(err)
	}
	if status, stdout, stderr := runInProcess(t, nil, "export", path, "--c"); status != 0 || stdout != want.String() {
		t.Errorf("to standard output: status %d, %s\n%s", status, stderr, stdout)
	}
	minute, certificate := tinyShield(), certificatePath(path)
	minute.Controls[0].Axis, minute.Controls[0].Fallback = artifact.Axis{Name: "u", Max: 1e-50, Cells: 2, Values: []float64{0, 1e-50}}, 0
	if err := os.WriteFile(certificate, []byte("a certificate"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args   []string
		status int
		says   string
	}{
		{[]string{path, "--c", "--prefix", "left", "--json", "-o", header}, 0, `"left_filter"`},
		{[]string{path, "--c", "--float32"}, 0, "tiny_filter(const float *state"},
		{[]string{saveShield(t, slewedShield()), "--c", "-o", header}, 0, "call tiny_loop_step(&loop"},
		{[]string{saveShield(t, minute), "--c", "--float32"}, 2, "are the same float32"},
		{[]string{path, "--c", "-o", certificate}, 2, "it is an input"},
		{[]string{path, "--c", "-o", header}, 0, "call tiny_loop_step("},
		{[]string{path, "-o", header}, 2, "name the language: --c"},
		{[]string{path, "--c", "--prefix", "2 carts", "-o", header}, 2, "cannot begin C names"},
		{[]string{path, "--c", "--json"}, 2, "--json needs -o"},
		{[]string{path, "--c", "-o", path}, 2, "it is an input"},
		{[]string{header, "--c"}, 2, "not a shield file"},
	} {
		status, stdout, stderr := runInProcess(t, nil, append([]string{"export"}, c.args...)...)
		if status != c.status || !strings.Contains(stdout+stderr, c.says) {
			t.Errorf("%q: status %d, %q, %q; want %d and %q", c.args, status, stdout, stderr, c.status, c.says)
		}
	}
	if got, err := os.ReadFile(header); err != nil || !bytes.Equal(got, want.Bytes()) {
		t.Errorf("the file is not that of the last export that succeeded: %v", err)
	}
}
