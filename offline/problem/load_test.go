package problem

import (
	"crypto/sha256"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
)

const everyKey = `# Température, in °C.
name: café
states:
  - {name: x, range: [0, 1], cells: 50, noise: 0.01}
  - name: y
    range: [-pi, pi]
    periodic: true
    noise: {gaussian: 0.1, bound: 0.3}
  - {name: no, range: [-2, 2], cells: 010, noise: {uniform: 0.5}}
  - {name: z, range: [1, 2]}
controls:
  - {name: u, range: [1, 3], cells: 8, weight: 2, fallback: 1.5}
  - {name: m, values: [2, -1, 1]}
avoid:
  - {x: [0.7, 0.8], y: [3, 4]}
initial: {x: [0.4, 0.5], z: 1.5}
horizon: 1e3
risk: 1e-4
confidence: 0.95
method: region
dynamics: {x: x + u, y: y, no: 0, z: 'max(z, m)'}
data:
  files: [a.csv, logs/*.csv]
  control_files: u.csv
  columns: {x: pos x, y: 3, u: '4'}
  time: stamp
  time_unit: ms
  time_format: DD/MM/YYYY hh:mm:ss
  period: 50ms
  decimal: ','
learn:
  kernel: se
  states:
    x: {amplitude: 2, norm_bound: 3, lengthscales: {x: 1, y: 2, no: 3, z: 4, u: 5, m: 6}}
plant:
  x: x - u
  y: x
  no: m
  z: 2*z
`

// small is the problem that most tests change a line of.
const small = `states:
  - {name: x, range: [0, 1], cells: 10, noise: 0.01}
controls:
  - {name: u, range: [-1, 1], cells: 4}
horizon: 100
risk: 1e-4
`

func mustParse(t *testing.T, text string) *Problem {
	t.Helper()
	p, err := Parse("p.yaml", []byte(text), "dir")
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, text)
	}
	return p
}

// content is a problem without what it knows of its file.
func content(p *Problem) Problem {
	q := *p
	q.Source, q.origin = artifact.Input{}, origin{}
	return q
}

func TestEveryKey(t *testing.T) {
	all := Interval{math.Inf(-1), math.Inf(1)}
	want := Problem{
		Name: "café",
		States: []State{
			{artifact.Axis{Name: "x", Max: 1, Cells: 50}, &Noise{SD: 0.01}},
			{artifact.Axis{Name: "y", Min: -math.Pi, Max: math.Pi, Periodic: true}, &Noise{0.1, 0.3}},
			{artifact.Axis{Name: "no", Min: -2, Max: 2, Cells: 10}, &Noise{Bound: 0.5}},
			{artifact.Axis{Name: "z", Min: 1, Max: 2}, nil},
		},
		Controls: []artifact.Control{
			{Axis: artifact.Axis{Name: "u", Min: 1, Max: 3, Cells: 8}, Weight: 2, Fallback: 1.5},
			{Axis: artifact.Axis{Name: "m", Min: -1, Max: 2, Cells: 3, Values: []float64{-1, 1, 2}}, Weight: 1, Fallback: -1},
		},
		Avoid:   []Box{{{0.7, 0.8}, {3, 4}, all, all}},
		Initial: Box{{0.4, 0.5}, all, all, {1.5, 1.5}},
		Horizon: 1000, Risk: 1e-4, Confidence: 0.95, Method: Region,
		Dynamics: []string{"x + u", "y", "0", "max(z, m)"},
		Plant:    []string{"x - u", "x", "m", "2*z"},
		Data: Data{
			Files: []string{"a.csv", "logs/*.csv"}, ControlFiles: []string{"u.csv"},
			Columns: map[string]Column{"x": {Name: "pos x"}, "y": {Position: 3}, "u": {Name: "4"}},
			Stride:  1, Period: 0.05, Decimal: ",",
			Time: Column{Name: "stamp"}, TimeUnit: "ms", TimeFormat: "DD/MM/YYYY hh:mm:ss",
		},
		Learn: Learn{Noise: AutoNoise, Kernel: SE, States: map[string]Prior{"x": {
			Amplitude: new(2.0), NormBound: new(3.0),
			Lengthscales: map[string]float64{"x": 1, "y": 2, "no": 3, "z": 4, "u": 5, "m": 6},
		}}},
		Dir: "dir",
	}
	if got := content(mustParse(t, everyKey)); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	p := mustParse(t, small+"data: {stride: 5, time: 1}\nlearn: {states: {x: {linear: 0.5}}}")
	if p.Data.Stride != 5 || p.Data.Time != (Column{Position: 1}) || *p.Learn.States["x"].Linear != 0.5 {
		t.Errorf("got %+v and %+v", p.Data, p.Learn)
	}
}

func TestDefaults(t *testing.T) {
	p := mustParse(t, strings.Replace(small, "[-1, 1]", "[-3, -2]", 1))
	got := []any{p.Name, p.Confidence, p.Method, p.Learn.Kernel, p.Data.Stride, p.Controls[0].Weight, p.Controls[0].Fallback}
	if want := []any{"p", 0.99, Region, LinearSE, 1, 1.0, -2.0}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if kernel := mustParse(t, small+"method: paper\ninitial: {x: 0.5}").Learn.Kernel; kernel != SE {
		t.Errorf("the paper's kernel is %s, want %s", kernel, SE)
	}
}

func TestOtherSpellings(t *testing.T) {
	base := small + "data: {period: 90, time_unit: us}\n"
	want := content(mustParse(t, base))
	for _, c := range [][2]string{
		{"100", "1e2"}, {"100", "100.0"}, {"100", "'100'"}, {"100", "1_00"},
		{"1e-4", "1/10000"}, {"1e-4", "1E−4"}, {"[-1, 1]", "[–1, +1.]"},
		{"0.01", "{gaussian: .01}"}, {"cells: 4", "cells: 4, periodic: No"},
		{"90", "1min 30s"}, {"us", "µs"},
		{"  - {name: u", "  {name: u"},
		{"{name: u, range", "{<<: {name: u, cells: 9}, range"},
		{"risk", "name:\navoid:\ninitial:\nplant:\nmethod: Region\nrisk"},
		{"states", "---\n---\nstates"},
	} {
		if got := content(mustParse(t, strings.Replace(base, c[0], c[1], 1))); !reflect.DeepEqual(got, want) {
			t.Errorf("%q in place of %q gives %+v", c[1], c[0], got)
		}
	}
}

func TestLoad(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "rover.yaml")
	if _, err := Load(path); !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(err.Error(), path) {
		t.Errorf("got error %v for a missing file", err)
	}
	if err := os.WriteFile(path, []byte(small), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	source := artifact.Input{Role: "problem", Name: "rover.yaml", SHA256: sha256.Sum256([]byte(small))}
	if p.Name != "rover" || p.Dir != dir || p.Source != source {
		t.Errorf("got name %q, folder %q and source %v", p.Name, p.Dir, p.Source)
	}
	if err := os.Truncate(path, maxFileSize+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path); err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
		t.Errorf("got error %v for a large file", err)
	}
}

func TestWithDefaultsSharesNothing(t *testing.T) {
	p := mustParse(t, everyKey)
	q := p.WithDefaults()
	q.States[0].Noise.SD, q.Controls[1].Values[0], q.Avoid[0][0].Lo, q.Initial[0].Lo = 9, 9, 9, 9
	q.Dynamics[0], q.Plant[0], q.Data.Files[0], q.Data.ControlFiles[0] = "", "", "", ""
	*q.Learn.States["x"].Amplitude = 9
	clear(q.Learn.States["x"].Lengthscales)
	clear(q.Data.Columns)
	if !reflect.DeepEqual(p, mustParse(t, everyKey)) {
		t.Error("a change to the copy reached the original")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{everyKey, hybrid, small + "avoid: [&a {x: [0, .5]}, {<<: *a}]\nplant:\n  x: `", "\xff\xfea\x00:\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse("p.yaml", data, ".")
		if err == nil {
			if err := p.Validate(); err != nil {
				t.Fatalf("a problem that was read is not valid: %v", err)
			}
			_, err = p.PlantFunc()
		}
		if e, ok := errors.AsType[*Error](err); err != nil && (!ok || e.File != "p.yaml" || e.Message == "" || strings.Contains(e.Error(), "\n")) {
			t.Fatalf("malformed error %#v", err)
		}
	})
}
