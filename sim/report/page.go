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
	"github.com/parapet-shield/parapet/internal/describe"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/internal/planmodel"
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
	Bytes   int
	SHA256  [32]byte
	Changes []offline.Change

	Confidence   string
	Undermining  int // findings
	Contradicted bool

	Start    string
	Premises []string
	Special  describe.Special
	Limits   []describe.Limit
	Facts    []fact
	AtRest   bool // runs start at rest
	Envelope bool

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

// A fact is a headline figure.
type fact struct{ Name, Value, Detail string }

type pageFigure struct {
	Name, Caption, Layer string
	Panels               []template.HTML
	Keys                 template.HTML // if the panels do not have them
	Width                int           // of a panel, in points
	Area                 template.CSS  // places the cells within the picture; empty if it has none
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
		"bound": numfmt.Bound, "count": numfmt.Count[int], "plural": numfmt.Plural[int], "plural64": numfmt.Plural[int64],
		"certain": describe.Certain, "axis": describe.Axis, "control": describe.Control,
		"percent": func(share float64) string { return fmt.Sprintf("%.4g%%", 100*share) },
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
		Artifact: a, Bytes: len(c.Shield), SHA256: sha256.Sum256(c.Shield), Changes: c.Changes,
		Confidence: describe.Confidence(a.Guarantee.Confidence, describe.Nominal(a)), Undermining: describe.Undermining(a.Findings),
		Contradicted: r.Contradicted(), Independent: c.Independent, HasInitial: c.Problem.Initial != nil, Seed: c.Seed, Trials: r.trials,
		Start: describe.Start(a), Premises: describe.Premises(a), Special: describe.SpecialCells(a), Facts: r.facts(),
		Envelope: slices.Contains(r.Plots(), "envelope"),
		Style:    template.CSS(pageStyle), Script: template.JS(script), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	maps := r.maps
	var err error
	if a.Plans != nil {
		p.Limits, p.AtRest = describe.Limits(a), planmodel.HasHistory(a.Plans)
	} else if err = r.addCells(p); err != nil {
		return nil, err
	} else if !r.shading.barrierVaries() {
		maps = maps[:1]
	}
	for section, figures := range map[*[]pageFigure][]*figure{
		&p.Maps: maps, &p.Runs: present(r.overview, r.time), &p.Coverage: r.coverage, &p.Residuals: r.residuals,
	} {
		if *section, err = inline(figures); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// addCells gives the page's script a grid to point at, and sliders to move through it.
func (r *Report) addCells(p *page) (err error) {
	for _, d := range r.plane.held() {
		if p.OneSlice = !r.sliding(); !p.OneSlice {
			p.Sliders = append(p.Sliders, slider{Name: p.States[d].Name, State: d, At: r.plane.at[d], Last: p.States[d].Cells - 1})
		}
	}
	p.Cells, err = r.cellTable().pack()
	return err
}

// facts returns the figures that say how much the shield permits.
func (r *Report) facts() []fact {
	a := r.artifact
	if a.Plans == nil {
		s := a.Stats()
		return []fact{
			{"Certified starts", numfmt.Percent(float64(s.CertifiedCells) / float64(max(s.Cells, 1))),
				fmt.Sprintf("%s of the %s in the safe set", numfmt.Count(s.CertifiedCells), numfmt.Plural(s.Cells, "cell"))},
			{"Permitted volume", numfmt.Percent(s.PermittedVolume), describe.Volume},
		}
	}
	const most = 3 // the plot has the other states
	var facts []fact
	figures := a.Plans.Figures
	if figures.CertifiedShare >= 0 {
		facts = append(facts, fact{"Certified starts", numfmt.Percent(figures.CertifiedShare), "of the safe set, by sampling"})
	}
	if figures.LogPassed >= 0 {
		facts = append(facts, fact{"Logged controls that pass", numfmt.Percent(figures.LogPassed), "of the steps that began in the safe set"})
	}
	for d := range figures.Holdable {
		if held, wide := describe.Holdable(a, d); wide && len(facts) < most {
			facts = append(facts, fact{a.States[d].Name + " can be held", held, "within " + describe.Axis(a.States[d])})
		}
	}
	return facts
}

// inline draws figures for the page. Their markup is trusted since the SVG canvas
// escapes all text.
func inline(figures []*figure) ([]pageFigure, error) {
	var all []pageFigure
	for _, f := range figures {
		p := pageFigure{Name: f.name, Caption: f.caption, Layer: f.layer}
		panels, keys := f.apart()
		for _, panel := range panels {
			svg, data, err := panel.svg()
			if err != nil {
				return nil, err
			}
			width, height := panel.extent().X, panel.extent().Y
			if p.Panels, p.Width = append(p.Panels, template.HTML(svg)), int(width); panel.pointable {
				p.Area = template.CSS(fmt.Sprintf("left:%.3f%%;bottom:%.3f%%;width:%.3f%%;height:%.3f%%",
					100*data.Min.X/width, 100*data.Min.Y/height, 100*data.Size().X/width, 100*data.Size().Y/height))
			}
		}
		if keys != nil {
			svg, _, err := keys.svg()
			if err != nil {
				return nil, err
			}
			p.Keys = template.HTML(svg)
		}
		all = append(all, p)
	}
	return all, nil
}
