package findings

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/gp"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A draw returns the noise of one step, given its x, y and u.
type draw func(r *rand.Rand, in [3]float64) [2]float64

func each(f func(r *rand.Rand) float64) draw {
	return func(r *rand.Rand, _ [3]float64) [2]float64 { return [2]float64{f(r), f(r)} }
}

func gaussian(sd float64) draw {
	return each(func(r *rand.Rand) float64 { return sd * r.NormFloat64() })
}

func uniform(bound float64) draw {
	return each(func(r *rand.Rand) float64 { return bound * signed(r) })
}

func truncated(sd, bound float64) draw {
	return each(func(r *rand.Rand) float64 {
		for {
			if w := sd * r.NormFloat64(); math.Abs(w) <= bound {
				return w
			}
		}
	})
}

func signed(r *rand.Rand) float64 { return 2*r.Float64() - 1 }

// A rig is a system with states x and y and a control u, and how it is logged.
type rig struct {
	rows   int
	series bool // else a table of transitions from uniform draws
	noise  draw
	stated string // the noise in the problem; empty to estimate it
	more   string // further lines of the problem

	step    func(x, y, u float64) (float64, float64)       // nil for swirl
	control func(r *rand.Rand, row int, x float64) float64 // nil for uniform draws
	edit    func(rows [][]float64)                         // spoils the log
}

func swirl(x, y, u float64) (float64, float64) {
	return 0.7*x + 0.2*math.Sin(2*y) + 0.3*u, 0.5*y + 0.4*math.Sin(4*x)
}

func (g rig) log(seed uint64) []byte {
	r := rand.New(rand.NewPCG(seed, 7))
	if g.step == nil {
		g.step = swirl
	}
	rows := make([][]float64, g.rows)
	var x, y float64
	for i := range rows {
		u := signed(r)
		if !g.series {
			x, y = signed(r), signed(r)
		}
		if g.control != nil {
			u = g.control(r, i, x)
		}
		rows[i] = []float64{x, y, u}
		w := g.noise(r, [3]float64(rows[i]))
		x, y = g.step(x, y, u)
		if x, y = x+w[0], y+w[1]; !g.series {
			rows[i] = append(rows[i], x, y)
		}
	}
	if g.edit != nil {
		g.edit(rows)
	}
	text := []byte("x,y,u,x_next,y_next\n")
	if g.series {
		text = []byte("x,y,u\n")
	}
	for _, row := range rows {
		for _, value := range row {
			text = fmt.Appendf(text, "%v,", value)
		}
		text[len(text)-1] = '\n'
	}
	return text
}

func (g rig) read(tb testing.TB, seed uint64) (*problem.Problem, *logs.Transitions) {
	tb.Helper()
	if g.stated != "" {
		g.stated = ", noise: " + g.stated
	}
	return read(tb, fmt.Sprintf(`
states: [{name: x, range: [-1, 1]%s}, {name: y, range: [-1, 1]%[1]s}]
controls: [{name: u, range: [-1, 1]}]
%s`, g.stated, g.more), g.log(seed))
}

func parse(tb testing.TB, yaml string) *problem.Problem {
	tb.Helper()
	p, err := problem.Parse("test.yaml", []byte("horizon: 10\nrisk: 0.01\n"+yaml), ".")
	if err != nil {
		tb.Fatal(err)
	}
	return p.WithDefaults()
}

func read(tb testing.TB, yaml string, log []byte) (*problem.Problem, *logs.Transitions) {
	tb.Helper()
	p := parse(tb, yaml)
	data, err := logs.Within(0).Read(tb.Context(), p, []logs.File{{Name: "a.csv", Data: log}})
	if err != nil {
		tb.Fatal(err)
	}
	return p, data
}

func learnAndCheck(tb testing.TB, p *problem.Problem, data *logs.Transitions) Report {
	tb.Helper()
	model, err := gp.Fit(tb.Context(), p, data)
	if err != nil {
		tb.Fatal(err)
	}
	report, err := Check(tb.Context(), p, data, model)
	if err != nil {
		tb.Fatal(err)
	}
	return report
}

func (g rig) check(tb testing.TB, seed uint64) []artifact.Finding {
	tb.Helper()
	p, data := g.read(tb, seed)
	return learnAndCheck(tb, p, data).Findings
}

// names returns the findings as "check:state", in order.
func names(findings []artifact.Finding) string {
	var all []string
	for _, f := range findings {
		all = append(all, strings.TrimSuffix(f.Check+":"+f.State, ":"))
	}
	return strings.Join(all, " ")
}

func only(check string, findings []artifact.Finding) []artifact.Finding {
	return slices.DeleteFunc(slices.Clone(findings), func(f artifact.Finding) bool { return f.Check != check })
}

// wantFindings compares the names of the findings, and looks for texts in them.
func wantFindings(t *testing.T, findings []artifact.Finding, want string, texts ...string) {
	t.Helper()
	all := fmt.Sprintf("%+v", findings)
	if got := names(findings); got != want {
		t.Errorf("got %q, want %q: %s", got, want, all)
	}
	for _, text := range texts {
		if !strings.Contains(all, text) {
			t.Errorf("no %q in %s", text, all)
		}
	}
	for _, f := range findings {
		if f.Message == "" || f.Threat == "" || f.Advice == "" || strings.Contains(all, "NaN") || strings.Contains(all, "%!") {
			t.Errorf("malformed finding %+v", f)
		}
	}
}

// coloured returns noise that keeps a share of its last value.
func coloured(sd, memory float64) draw {
	var w [2]float64
	return func(r *rand.Rand, _ [3]float64) [2]float64 {
		for d := range w {
			w[d] = memory*w[d] + sd*r.NormFloat64()
		}
		return w
	}
}

// held returns a random control that changes every so many rows.
func held(rows int) func(*rand.Rand, int, float64) float64 {
	var u float64
	return func(r *rand.Rand, row int, _ float64) float64 {
		if row%rows == 0 {
			u = signed(r)
		}
		return u
	}
}
