package browser

import (
	"bytes"
	"context"
	"encoding/base64"
	"image/color"
	"image/png"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
	"github.com/parapet-shield/parapet/sim/report"
)

// markup is an axis's name that would be markup if it were not escaped.
const markup = `<b>&"`

var (
	line    = compiled("line")
	yard    = compiled("yard")
	vehicle = compiled("vehicle")
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// compiled returns a function that gives the report of a problem in testdata,
// compiling it once.
func compiled(name string) func() report.Config {
	return sync.OnceValue(func() report.Config {
		p, opts := must(problem.Load("testdata/"+name+".yaml")), offline.Options{Effort: 0.1}
		result := must(offline.Compile(context.Background(), p, opts))
		return report.Config{
			Problem: p, Shield: result.Shield, Barrier: must(offline.Barrier(result.Shield, result.Certificate, opts)),
			Plant: must(sim.FormulaPlant(p)), Runs: 10, Seed: 1,
		}
	})
}

// hostile returns c with markup for the first state's name, and a script in the
// other text that a shield holds.
func hostile(c report.Config) report.Config {
	const script = `</script></title></svg><script>document.title = "ran"</script><img src=x>`
	p, a := c.Problem.WithDefaults(), must(artifact.Decode(c.Shield))
	for d := range a.States {
		name := markup + strings.Repeat("'", d)
		p.States[d].Name, a.States[d].Name = name, name
	}
	p.Controls[0].Name, a.Controls[0].Name, p.Dynamics = "<i>", "<i>", nil
	a.Name, a.Inputs[0].Name = script, script
	a.Assumptions = append(a.Assumptions, artifact.Assumption{Name: "noise", State: markup, Value: script})
	a.Findings = append(a.Findings, artifact.Finding{Check: script, State: markup, Message: script, Threat: script, Advice: script})
	c.Problem, c.Shield, c.Changes = p, must(artifact.Encode(a)), []offline.Change{{Role: "log", Name: script, How: "changed"}}
	return c
}

func pageOf(t *testing.T, c report.Config) []byte {
	t.Helper()
	var page bytes.Buffer
	if err := must(report.New(t.Context(), c)).WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

var embeddedPicture = regexp.MustCompile(`data:image/png;base64,[^"']+`)

// drawnColours returns the colour of each cell in the map of controls, as the
// report draws it without a browser.
func drawnColours(t *testing.T, c report.Config) []color.Color {
	t.Helper()
	var svg strings.Builder
	if err := must(report.New(t.Context(), c)).WritePlot(&svg, "controls", "svg"); err != nil {
		t.Fatal(err)
	}
	return cellColours(must(artifact.Decode(c.Shield)), embeddedPicture.FindString(svg.String()))
}

// cellColours reads the middle of each cell in a picture that is given as a data URL.
func cellColours(a *artifact.Artifact, address string) (colours []color.Color) {
	_, encoded, _ := strings.Cut(address, ",")
	picture := must(png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded))))
	size, columns, rows := picture.Bounds().Size(), a.States[0].Cells, a.States[1].Cells
	for i := range columns * rows {
		colours = append(colours, color.RGBAModel.Convert(picture.At((2*(i/rows)+1)*size.X/(2*columns), (2*(i%rows)+1)*size.Y/(2*rows))))
	}
	return colours
}

// centre returns the middle of a cell.
func centre(states []artifact.Axis, cell []int) []float64 {
	state := make([]float64, len(cell))
	for d, k := range cell {
		lo, hi := states[d].Bounds(k)
		state[d] = (lo + hi) / 2
	}
	return state
}
