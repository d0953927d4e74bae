package report

import (
	"crypto/sha256"
	_ "embed" // for the page's parts
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
)

var (
	//go:embed page.html
	pageMarkup string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// A page is what page.html is filled with.
type page struct {
	*artifact.Artifact
	Stats   artifact.Stats
	Bytes   int
	SHA256  [32]byte
	Changes []offline.Change

	Nominal      bool // some assumptions were estimated
	Undermining  int  // findings
	Contradicted bool

	Independent bool
	HasInitial  bool
	Seed        uint64
	Trials      []trial

	Maps, Runs, Coverage, Residuals []pageFigure
	Sliders                         []slider
	OneSlice                        bool // the shield is too large for sliders

	Cells      string // a packed cellTable
	Style      template.CSS
	Script     template.JS
	ScriptHash string
}

type pageFigure struct {
	Name, Caption, Layer string
	SVG                  template.HTML
	Width                int          // in points
	Area                 template.CSS // places the cells within the picture; empty if it has none
}

// A slider moves the slice along a held state.
type slider struct {
	Name            string
	State, At, Last int
}

// WriteHTML writes the report as one page. The page loads nothing, and its
// content security policy forbids it to.
func (r *Report) WriteHTML(w io.Writer) error {
	p, err := r.page()
	if err != nil {
		return err
	}
	t, err := template.New("page").Funcs(template.FuncMap{
		"bound": numfmt.Bound, "count": numfmt.Count[int], "count64": numfmt.Count[int64], "percent": numfmt.Percent, "extent": extent,
		"share":   func(part, whole int64) string { return numfmt.Percent(float64(part) / float64(whole)) },
		"seconds": func(steps int) string { return fmt.Sprintf("%.6g s", float64(steps)*p.Guarantee.Period) },
		"words":   func(name string) string { return strings.ReplaceAll(name, "_", " ") },
	}).Parse(pageMarkup)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func (r *Report) page() (*page, error) {
	a, c := r.artifact, r.config
	// A browser hashes the script after it has evened out the line ends.
	script := strings.ReplaceAll(pageScript, "\r\n", "\n")
	hash := sha256.Sum256([]byte(script))
	p := &page{
		Artifact: a, Stats: a.Stats(), Bytes: len(c.Shield), SHA256: sha256.Sum256(c.Shield), Changes: c.Changes,
		Nominal:      slices.ContainsFunc(a.Assumptions, func(as artifact.Assumption) bool { return as.Estimated }),
		Contradicted: r.Contradicted(), Independent: c.Independent, HasInitial: c.Problem.Initial != nil, Seed: c.Seed, Trials: r.trials,
		Style: template.CSS(pageStyle), Script: template.JS(script), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	for _, f := range a.Findings {
		if f.Undermines {
			p.Undermining++
		}
	}
	for _, d := range r.plane.held() {
		if p.OneSlice = !r.sliding(); !p.OneSlice {
			p.Sliders = append(p.Sliders, slider{Name: a.States[d].Name, State: d, At: r.plane.at[d], Last: a.States[d].Cells - 1})
		}
	}
	var err error
	sections := map[*[]pageFigure][]*figure{&p.Maps: r.maps, &p.Coverage: r.coverage, &p.Residuals: r.residuals}
	if r.overview != nil {
		sections[&p.Runs] = []*figure{r.overview}
	}
	for section, figures := range sections {
		if *section, err = inline(figures); err != nil {
			return nil, err
		}
	}
	p.Cells, err = r.cellTable().pack()
	return p, err
}

// inline draws figures for the page. Their markup is trusted since the SVG canvas
// escapes all text.
func inline(figures []*figure) ([]pageFigure, error) {
	var all []pageFigure
	for _, f := range figures {
		svg, data, err := f.svg()
		if err != nil {
			return nil, err
		}
		width, height := f.extent()
		p := pageFigure{Name: f.name, Caption: f.caption, Layer: f.layer, SVG: template.HTML(svg), Width: int(width)}
		if f.pointable {
			p.Area = template.CSS(fmt.Sprintf("left:%.3f%%;bottom:%.3f%%;width:%.3f%%;height:%.3f%%",
				100*data.Min.X/width, 100*data.Min.Y/height, 100*data.Size().X/width, 100*data.Size().Y/height))
		}
		all = append(all, p)
	}
	return all, nil
}

// extent describes the values of an axis.
func extent(a artifact.Axis) string {
	if a.Values != nil {
		return "one of " + strings.Join(newTableAxis(a).Edges, ", ")
	}
	text := fmt.Sprintf("%.6g to %.6g", a.Min, a.Max)
	if a.Periodic {
		text += ", periodic"
	}
	return text
}
