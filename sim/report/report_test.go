package report

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
	"github.com/parapet-shield/parapet/sim/report/internal/canvas"
)

func TestPageSaysWhatApplies(t *testing.T) {
	windy, bare := yard(), line()
	windy.Plant = must(sim.FormulaPlant(parse(strings.Replace(twoStates, "0.05", "0.3", 1))))
	bare.Barrier, bare.Model, bare.Runs = nil, nil, 0
	doubted := edited(line(), func(a *artifact.Artifact) {
		a.Guarantee.Period = 0.5
		a.Findings = []artifact.Finding{{Check: "heavy_tails", State: "x", Message: "m", Threat: "t", Advice: "a", Undermines: true}}
	})
	for name, test := range map[string]struct {
		config   Config
		has, not []string
	}{
		"learned":      {line(), []string{"30 steps", "may be too high", "estimated", "Residuals of x", "200 steps began", "10 of 10 runs left", "test both"}, []string{`"alert"`, "<input", "few levels"}},
		"known":        {yard(), []string{"formulas are exact", "no independent check", "values [-0.3, 0, 0.25]"}, []string{"has confidence", "Residuals", "no evidence"}},
		"sliced":       {vehicle(), []string{`max="11" value="6"`, "heading in [0, 0.524]", "on average"}, nil},
		"bare":         {bare, []string{"few levels"}, []string{"Simulated runs", "Residuals"}},
		"contradicted": {windy, []string{"Simulation contradicts the guarantee", ">contradicted<"}, nil},
		"in doubt":     {doubted, []string{"The guarantee is in doubt", "heavy tails in x", "(15 s)", "one step of 0.5 s"}, []string{"no evidence"}},
	} {
		page := pageOf(t, test.config)
		for _, text := range test.has {
			if !strings.Contains(page, text) {
				t.Errorf("%s: the page lacks %q", name, text)
			}
		}
		for _, text := range test.not {
			if strings.Contains(page, text) {
				t.Errorf("%s: the page has %q", name, text)
			}
		}
	}
}

func TestPageIsSelfContainedAndRepeatable(t *testing.T) {
	page := pageOf(t, line())
	links := regexp.MustCompile(`(?:src|href)="([^"]{0,30})|url\(|@import`).FindAllStringSubmatch(page, -1)
	for _, link := range links {
		if !strings.HasPrefix(link[1], "#") && !strings.HasPrefix(link[1], "data:image/png;") {
			t.Errorf("the page refers to %s", link[0])
		}
	}
	if len(links) == 0 {
		t.Error("found no links to check")
	}
	if pageOf(t, line()) != page {
		t.Error("a second page differs")
	}
}

func TestTextStaysText(t *testing.T) {
	for _, c := range []Config{hostile(line()), hostile(vehicle())} {
		page := pageOf(t, c)
		for tag, want := range map[string]int{"<b>": 0, "<i>": 0, "<img": 0, "<script": 1, "</script": 1, "</title": 1} {
			if got := strings.Count(page, tag); got != want {
				t.Errorf("%s appears %d times, want %d", tag, got, want)
			}
		}
		if texts := svgTexts(t, newReport(t, c), "controls"); !slices.Contains(texts, markup) {
			t.Errorf("no axis is labelled %s among %q", markup, texts)
		}
	}
}

// svgTexts returns the texts of a plot, which must be well-formed XML.
func svgTexts(t *testing.T, r *Report, name string) (texts []string) {
	t.Helper()
	var b bytes.Buffer
	if err := r.WritePlot(&b, name, "svg"); err != nil {
		t.Fatal(err)
	}
	for d := xml.NewDecoder(&b); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func TestEveryPlotIsAFile(t *testing.T) {
	r := newReport(t, line())
	want := "controls barrier random adversary-unshielded adversary coverage error histograms residuals-1 overview time"
	if got := strings.Join(r.Plots(), " "); got != want {
		t.Errorf("plots %s, want %s", got, want)
	}
	for _, name := range r.Plots() {
		if len(svgTexts(t, r, name)) < 5 {
			t.Errorf("%s has next to no text", name)
		}
	}
	if r.WritePlot(io.Discard, "controls", "gif") == nil || r.WritePlot(io.Discard, "absent", "svg") == nil {
		t.Error("an unknown format or plot was written")
	}
}

// The finished picture, read where the page's script takes each cell to be, must
// show what the runtime does there.
func TestMapShowsWhatTheRuntimeDoes(t *testing.T) {
	turned := vehicle()
	turned.Plane, turned.Slice = [2]int{2, 0}, []int{0, 12, 0}
	for _, c := range []Config{yard(), vehicle(), turned} {
		c.Runs = 0
		r := newReport(t, c)
		var b bytes.Buffer
		if err := r.WritePlot(&b, "controls", "png"); err != nil {
			t.Fatal(err)
		}
		img := must(png.Decode(&b))
		_, area, _ := r.maps[0].svg()
		x, y := r.planeAxes()
		seen := map[shade]bool{}
		for i := range x.Cells * y.Cells {
			cell := slices.Clone(r.plane.at)
			cell[r.plane.x], cell[r.plane.y] = i/y.Cells, i%y.Cells
			across := canvas.PixelsPerPoint*area.Min.X + canvas.PixelsPerPoint*area.Size().X*(float64(i/y.Cells)+0.5)/float64(x.Cells)
			up := canvas.PixelsPerPoint*area.Min.Y + canvas.PixelsPerPoint*area.Size().Y*(float64(i%y.Cells)+0.5)/float64(y.Cells)
			want := wantShade(r, centre(r.artifact.States, cell))
			if got := canvas.Hex(img.At(int(across), img.Bounds().Dy()-1-int(up))); got != canvas.Hex(blues[want]) {
				t.Fatalf("%s, cell %v: colour %s, want %s", c.Problem.Name, cell, got, canvas.Hex(blues[want]))
			}
			seen[want] = true
		}
		if len(seen) < 4 {
			t.Errorf("%s has only the shades %v", c.Problem.Name, seen)
		}
	}
}

func TestOneStateMapShowsEachControl(t *testing.T) {
	r := newReport(t, line())
	u := r.artifact.Controls[0].Axis
	for cell := range r.artifact.Cells {
		set, status := r.shield.Permitted(centre(r.artifact.States, []int{cell}))
		for k, got := range r.shading.removedAlong(cell) {
			want := darkest
			if status != shield.Passed {
				want = uncertifiedShade
			} else if set.Contains(centre([]artifact.Axis{u}, []int{k})) {
				want = 0
			}
			if got != want {
				t.Fatalf("cell %d, control %d: shade %d, want %d", cell, k, got, want)
			}
		}
	}
}

func TestBadConfigs(t *testing.T) {
	for want, edit := range map[string]func(*Config){
		"needs a Problem":             func(c *Config) { c.Problem = nil },
		"does not fit":                func(c *Config) { c.Problem = parse(oneState) },
		"the barrier has 3":           func(c *Config) { c.Barrier = c.Barrier[:3] },
		"does not name two":           func(c *Config) { c.Plane = [2]int{1, 1} },
		"of the 2 states":             func(c *Config) { c.Plane = [2]int{0, 2} },
		"a cell for each":             func(c *Config) { c.Slice = []int{} },
		"cell 16 of":                  func(c *Config) { c.Slice = []int{0, 16} },
		"simulate -1 runs":            func(c *Config) { c.Runs = -1 },
		"model has 1 states":          func(c *Config) { c.Model = line().Model },
		artifact.ErrNotShield.Error(): func(c *Config) { c.Shield = []byte("name: not a shield, but a problem") },
	} {
		c := yard()
		edit(&c)
		if _, err := New(t.Context(), c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(ctx, yard()); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after a cancellation", err)
	}
}

func TestAnEnvelopeTakesThePlaceOfTheNoiseLaw(t *testing.T) {
	stated := parse(oneState)
	var log bytes.Buffer
	if err := sim.Sample(t.Context(), &log, stated, must(sim.FormulaPlant(stated)), 600, 1); err != nil {
		t.Fatal(err)
	}
	p := stated.WithDefaults()
	p.Dynamics, p.States[0].Noise, p.Learn.Noise, p.Data.Files = nil, nil, problem.EnvelopeNoise, []string{"log.csv"}
	opts := offline.Options{Effort: 0.1, Logs: []offline.Log{{Name: "log.csv", Data: log.Bytes()}}}
	result := must(offline.Compile(t.Context(), p, opts))
	page := pageOf(t, Config{Problem: p, Shield: result.Shield, Model: must(offline.OpenModel(t.Context(), p, result.Certificate, opts))})
	for text, want := range map[string]bool{
		"Against the noise envelope": true, "stays within the envelope": true, " of 600 steps (": true,
		"Against the noise law": false, "noise is independent": false,
	} {
		if strings.Contains(page, text) != want {
			t.Errorf("the page has %q: %v", text, !want)
		}
	}
}

func TestALongRunKeepsItsExtremes(t *testing.T) {
	rows := make([][]float64, 10*timePoints)
	for step := range rows {
		rows[step] = []float64{0}
	}
	rows[1234][0], rows[1235][0] = 7, -3
	points := series(artifact.Axis{}, rows, 0, 0.5)
	i := slices.Index(points, point{X: 617, Y: 7})
	if len(points) > timePoints+4 || i < 0 || points[i+1].Y != -3 || points[len(points)-1].X != 3999.5 {
		t.Errorf("%d points, with the peak at %d", len(points), i)
	}
}
