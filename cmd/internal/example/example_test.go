package example

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

const dubins = "../../../examples/dubins.yaml"

// load writes a variant, and returns it with the rows of its log.
func load(t *testing.T, v Variant) (p *problem.Problem, rows int) {
	t.Helper()
	dir := t.TempDir()
	path, err := v.Write(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	if p, err = problem.Load(path); err != nil {
		t.Fatal(err)
	}
	if log, err := os.ReadFile(filepath.Join(dir, LogName)); err == nil {
		rows = bytes.Count(log, []byte("\n")) - 1
	}
	return p, rows
}

func TestChanges(t *testing.T) {
	p, rows := load(t, Variant{File: dubins, Cells: []int{7, 0, 9}, Method: problem.Paper, Risk: 1e-5, Rows: 12})
	cells := []int{p.States[0].Cells, p.States[1].Cells, p.Controls[0].Cells}
	if !slices.Equal(cells, []int{7, 0, 9}) || p.Method != problem.Paper || p.Risk != 1e-5 || rows != 12 ||
		!p.Controls[0].Periodic || !slices.Equal(p.Data.Files, []string{LogName}) {
		t.Errorf("got %+v with %d rows", p, rows)
	}
}

func TestTheCommentGivesTheRows(t *testing.T) {
	if _, rows := load(t, Variant{File: dubins}); rows != 1500 {
		t.Errorf("got %d rows", rows)
	}
}

func TestKnown(t *testing.T) {
	p, rows := load(t, Variant{File: dubins, Known: true})
	if len(p.Dynamics) != 2 || !slices.Equal(p.Dynamics, p.Plant) || len(p.Data.Files) > 0 || rows > 0 {
		t.Errorf("got %+v with %d rows", p, rows)
	}
}

func TestErrors(t *testing.T) {
	for want, v := range map[string]Variant{
		"root of the repository":  {File: "examples/dubins.yaml"},
		"3 axes, and cells for 1": {File: dubins, Cells: []int{1}},
		"not a problem file":      {File: "../../../.golangci.yml"},
	} {
		if _, err := v.Write(t.Context(), t.TempDir()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
