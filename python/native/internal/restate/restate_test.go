package restate

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	asYAML = `%YAML 1.2
---
states: {name: no, range: [0, 1]} # kept
controls: [{name: u, values: [0]}]
horizon: 010
risk: 0.1
`
	asJSON = `{"states": [{"name": "no", "range": [0, 1]}], "controls": [{"name": "u", "values": [0]}], "horizon": 10, "risk": 1e-01,
		"define": {"k": "min(no, 1)"}, "data": {"files": "a.csv", "columns": {"no": "2", "u": 1}}}`
)

func TestOnlyTheLogsAndPathsChange(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		request Request
		want    problem.Data
	}{
		{Request{Text: []byte(asJSON)}, problem.Data{
			Files: []string{filepath.Join(dir, "a.csv")}, Stride: 1, Columns: map[string]problem.Column{"no": {Name: "2"}, "u": {Position: 1}},
		}},
		{Request{Text: []byte(asYAML), Logs: []string{"1.csv", "2.csv"}, InOrder: true}, problem.Data{
			Files: []string{"1.csv", "2.csv"}, Stride: 1, Decimal: ".", Columns: map[string]problem.Column{"no": {Position: 1}, "u": {Position: 2}},
		}},
		{Request{Text: []byte(asYAML + "data: {files: a.csv, control_files: b.csv, stride: 3, decimal: ','}"), Logs: []string{"1.csv"}}, problem.Data{
			Files: []string{"1.csv"}, Stride: 3, Decimal: ".",
		}},
	} {
		c.request.Dir, c.request.Name = dir, "cart"
		text, err := c.request.Problem()
		if err != nil {
			t.Fatal(err)
		}
		p, err := problem.Parse("p.yaml", []byte(text), ".")
		if err != nil || p.Name != "cart" || p.Horizon != 10 || p.States[0].Name != "no" || !reflect.DeepEqual(p.Data, c.want) {
			t.Errorf("got %+v and the error %v from\n%s", p, err, text)
		}
	}
}

func TestAMapIsFoundFromTheNewFolder(t *testing.T) {
	dir := t.TempDir()
	text, err := Request{Text: []byte(asYAML + "avoid: [{map: room.yaml}]"), Dir: dir}.Problem()
	if err != nil || !strings.Contains(text, filepath.Join(dir, "room.yaml")) || !strings.Contains(text, "# kept") {
		t.Errorf("got the error %v, and\n%s", err, text)
	}
}

func TestBadYAMLGetsTheCompilersError(t *testing.T) {
	_, err := Request{File: "p.yaml", Text: []byte("states:\n\t- x")}.Problem()
	if err == nil || !strings.HasPrefix(err.Error(), "p.yaml:2: the line is indented with a tab") {
		t.Errorf("got %v", err)
	}
}
