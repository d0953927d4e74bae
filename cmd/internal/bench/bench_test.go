package main

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/internal/example"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

const root = "../../.."

func names(cases []benchCase) (all []string) {
	for _, c := range cases {
		all = append(all, c.name)
	}
	return all
}

func named(t *testing.T, patterns ...string) []benchCase {
	t.Helper()
	cases, err := choose(catalogue(root), patterns)
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

func TestChoose(t *testing.T) {
	cases := []benchCase{{name: "a"}, {name: "b-1", group: "g"}, {name: "b-2", extra: true}}
	for patterns, want := range map[string]string{"": "a b-1", "all": "a b-1 b-2", "b-*": "b-1 b-2", "b-2 a a": "a b-2", "g": "b-1"} {
		if got, err := choose(cases, strings.Fields(patterns)); err != nil || strings.Join(names(got), " ") != want {
			t.Errorf("%q: got %v, %v, want %s", patterns, names(got), err, want)
		}
	}
	for _, pattern := range []string{"b", "["} {
		if _, err := choose(cases, []string{"a", pattern}); err == nil || !strings.Contains(err.Error(), `"`+pattern+`"`) {
			t.Errorf("%q: got %v", pattern, err)
		}
	}
}

func TestEveryCaseIsAProblem(t *testing.T) {
	for _, c := range catalogue(root) {
		c.Rows = 10
		path, err := c.Write(t.Context(), t.TempDir())
		if err == nil {
			_, err = problem.Load(path)
		}
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

func TestComparisonsLookBack(t *testing.T) {
	all := names(catalogue(root))
	for _, c := range comparisons {
		if that := slices.Index(all, c.that); that < 0 || that >= slices.Index(all, c.this) {
			t.Errorf("%s is not measured before %s", c.that, c.this)
		}
	}
}

func missed(notes []note) (texts []string) {
	for _, n := range notes {
		if n.missed {
			texts = append(texts, n.text)
		}
	}
	return texts
}

func TestEachTargetCanBeMissed(t *testing.T) {
	met := result{
		benchCase: benchCase{seconds: 2, bytes: 5e6, volume: 0.25, cells: 0.5, cellCount: 5, loop: &loopTargets{1e-6, 2e-6, 100, true}, speedup: 2, filter: &filterTargets{0, 2, 2, 1.5}},
		compile:   usage{2, 2, 5e6}, verify: usage{CPU: 2}, released: usage{CPU: 4}, filtering: filterTimes{5, 2, 2, 1.5}, certified: 0.5,
		permitted: 7, step: stepTimes{1e-6, 2e-6, 100, true},
		stats: artifact.Stats{Cells: 10, CertifiedCells: 5, PermittedVolume: 0.25},
	}
	if got := missed(met.notes()); got != nil {
		t.Errorf("missed %q", got)
	}
	for want, change := range map[string]func(*result){
		"target 2 s":                                              func(r *result) { r.compile.Wall = 2.1 },
		"target 5 MB":                                             func(r *result) { r.compile.Peak++ },
		"volume 24.0% (target 25%)":                               func(r *result) { r.stats.PermittedVolume = 0.24 },
		"cells 25.0% (target 50%)":                                func(r *result) { r.certified = 0.25 },
		"5 cells with 7 pairs (exactly 5 and 6)":                  func(r *result) { r.pairCount = 6 },
		"a passing step 1.1 µs (target 1)":                        func(r *result) { r.step.passing = 1.1e-6 },
		"the slowest 3.0 µs (target 2)":                           func(r *result) { r.step.slowest = 3e-6 },
		"file 0.2 KB (target 0.1)":                                func(r *result) { r.step.fileBytes = 200 },
		"rest is certified":                                       func(r *result) { r.step.restPasses = false },
		"5 cells (target 6)":                                      func(r *result) { r.cellCount = 6 },
		"verify takes 5.5 times as long as compile (target 1)":    func(r *result) { r.verify.CPU = 11 },
		"1.5 times as fast as the release (target 2)":             func(r *result) { r.released.CPU = 3 },
		"Filter is 1.5 times as fast as the release's (target 2)": func(r *result) { r.filtering.speedup = 1.5 },
		"Filter takes 3.0 bare look-ups (target 2)":               func(r *result) { r.filtering.bare = 3 },
		"a row of FilterRows 1.6 (target 1.5)":                    func(r *result) { r.filtering.rows = 1.6 },
	} {
		r := met
		change(&r)
		if got := missed(r.notes()); !slices.Equal(got, []string{want}) {
			t.Errorf("missed %q, want %q", got, want)
		}
	}
}

func TestBaselineTargets(t *testing.T) {
	r := &result{compile: usage{Wall: 5}, risk: 1e-3, stages: []stage{
		{Name: "learning", usage: usage{Wall: 1}}, {Name: "bounding the model", usage: usage{Wall: 1}}, {Name: "barrier", usage: usage{Wall: 3}},
	}}
	for k, c := range []struct {
		*baseline
		seconds, figure float64
		misses          int
	}{
		{&highs, 100, 1.0005e-3, 0}, {&highs, 99, 1e-3, 1}, {&highs, 100, 1.002e-3, 1}, {&scikit, 20, 0, 0}, {&scikit, 19, 0, 1},
	} {
		if got := missed(c.notes(r, c.seconds, c.figure)); len(got) != c.misses {
			t.Errorf("case %d: missed %q", k, got)
		}
	}
}

func TestReportGoesOnAfterAFailure(t *testing.T) {
	broken := errors.New("broken")
	measure := func(_ context.Context, c benchCase) (*result, error) {
		if c.name == "lp" {
			return nil, broken
		}
		scale := float64(c.Rows) / 10_000
		return &result{
			benchCase: c, certified: 0.5, compile: usage{3 * scale, 4 * scale, int64(20e6 * scale)}, verify: usage{Wall: 0.25},
			stats: artifact.Stats{Cells: 4, CertifiedCells: 2, Pairs: 8, PermittedVolume: 0.25},
			stages: []stage{
				{Name: "bounding the model", usage: usage{1, 1, 9e6}}, {Name: "bounding", usage: usage{0.5, 1, 7e6}},
				{Name: "novel", usage: usage{Wall: 0.002}},
			},
		}, nil
	}
	var out strings.Builder
	err := report(t.Context(), newTable(&out, false), named(t, "lp", "dubins-10000*"), measure, new(bench).runBaseline)
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	for _, want := range []string{
		"| dubins-10000 | - | - | - | 1.5 s, 9 MB | - | - | - | 3.0 s, 20 MB | 4.0 s | 250 ms | - | 8 pairs; cells 50.0%; volume 25.0%; novel 2.0 ms |\n",
		"**missed:** target 20 s;",
		"10.0 times the rows of dubins-10000 take 10.0 times as long and 10.0 times the memory",
		"Targets missed: 2\n- lp: it failed\n- dubins-100000: target 20 s\n",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	for line := range strings.Lines(out.String()) {
		if bars := strings.Count(line, "|"); bars > 0 && bars != len(columns)+7 {
			t.Errorf("%d bars in %q", bars, line)
		}
	}
}

// The staged run must stand in for the command, and name stages as the columns do.
func TestStagedRun(t *testing.T) {
	path, err := example.Variant{File: root + "/examples/linear.yaml", Cells: []int{10, 10, 5}, Rows: 200}.Write(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := compileInStages(t.Context(), &out, path); err != nil {
		t.Fatal(err)
	}
	stages, _, err := readStages(out.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range stages {
		if !slices.ContainsFunc(columns, func(c column) bool { return c.has(s) }) {
			t.Errorf("no column shows the stage %q", s.Name)
		}
	}
	if !slices.ContainsFunc(stages, learning.has) || !slices.ContainsFunc(stages, bounding.has) {
		t.Errorf("the stages are %s", &out)
	}

	p, loading := problem.Load(path)
	shield, reading := os.ReadFile(beside(path, ".shield"))
	certificate, err := os.ReadFile(beside(path, ".cert"))
	if err := errors.Join(loading, reading, err); err != nil {
		t.Fatal(err)
	}
	if _, err := offline.Verify(t.Context(), p, shield, certificate, offline.Options{}); err != nil {
		t.Error(err)
	}
}

func TestAStageThatReturnsAddsUp(t *testing.T) {
	w := startStopwatch("a")
	w.stages[0].Wall = 100
	for _, name := range []string{"a", "b", "a", "c"} {
		w.enter(name)
	}
	if len(w.stages) != 3 || w.stages[0].Wall < 100 || w.stages[1].Name != "b" || w.stages[2].Name != "c" {
		t.Errorf("got %+v", w.stages)
	}
}

func TestReadStages(t *testing.T) {
	stages, figure, err := readStages([]byte(`{"stage": "barrier", "wall": 2, "cpu": 3, "peak": 4}` + "\n" + `{"figure": 0.5}`))
	if want := []stage{{Name: "barrier", usage: usage{2, 3, 4}}}; err != nil || figure != 0.5 || !slices.Equal(stages, want) {
		t.Errorf("got %v, %v, %v", stages, figure, err)
	}
	for _, output := range []string{"", `{"figure": 1}`, "Warning"} {
		if _, _, err := readStages([]byte(output)); err == nil {
			t.Errorf("%q was accepted", output)
		}
	}
}

func TestAMissingBaselineNamesItsPackages(t *testing.T) {
	b := bench{root: root, baselines: true, python: t.TempDir() + "/python"}
	if err := b.run(t.Context(), named(t, "lp"), nil); err == nil || !strings.Contains(err.Error(), "python3-scipy") {
		t.Errorf("got %v", err)
	}
}

func TestAStageMayGrowThirteenTimes(t *testing.T) {
	sized := func(pairs int64, cpu float64) *result {
		return &result{stats: artifact.Stats{Pairs: pairs}, stages: []stage{{Name: "learning", usage: usage{CPU: 1}}, {Name: "barrier", usage: usage{CPU: cpu}}}}
	}
	if n := stageGrowth(sized(100, 12), sized(10, 1)); n.missed {
		t.Errorf("missed %q", n.text)
	}
	if n := stageGrowth(sized(100, 14), sized(10, 1)); n != (note{"the stage that grows most is barrier, by 14.0 (target 13)", true}) {
		t.Errorf("got %v", n)
	}
}

func TestReadMetrics(t *testing.T) {
	got := readMetrics("cpu: some 1 2 3\nBenchmarkFilter/cart-2 \t 100\t 7.1 ns/op\t 3.0 x-bare\nPASS\n")
	if !maps.Equal(got, map[string]float64{"ns/op": 7.1, "x-bare": 3}) {
		t.Errorf("got %v", got)
	}
}

func TestWithoutHistoryThereIsNoRelease(t *testing.T) {
	if b, err := buildCommit(t.Context(), t.TempDir(), firstRelease, t.TempDir()); b != nil || err != nil {
		t.Errorf("got %v, %v", b, err)
	}
}
