// Package stated gives the image boxes of a machine that is stated as formulas:
// its next states, or its derivatives.
//
// A formula must have a value all over the safe set. In an avoided cell where it
// may have none, and where a flow cannot be followed, the box is the whole line.
package stated

import (
	"context"
	"fmt"

	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/grid"
	"github.com/parapet-shield/parapet/offline/internal/models/image"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Formulas returns the problem's formula for each state, with the inputs as its
// variables, and the key that they stand under: "dynamics" or "ode".
func Formulas(p *problem.Problem) (formulas []*formula.Formula, key string, err error) {
	key, texts := source(p)
	if len(texts) != len(p.States) {
		return nil, key, fmt.Errorf("%s: every state needs a formula", key)
	}
	scope, err := formula.ScopeOf(p.Inputs(), p.Define, p.Errorf)
	if err != nil {
		return nil, key, err
	}
	for d, text := range texts {
		f, err := scope.Parse(text)
		if err != nil {
			return nil, key, p.Errorf(key+"."+p.States[d].Name, "%v", err)
		}
		formulas = append(formulas, f)
	}
	return formulas, key, nil
}

func source(p *problem.Problem) (key string, texts []string) {
	if p.ODE != nil {
		return "ode", p.ODE
	}
	return "dynamics", p.Dynamics
}

// A Model is a problem's formulas on a grid of its axes.
type Model struct {
	problem  *problem.Problem
	grid     *grid.Grid
	formulas []*formula.Formula
	parts    []*part               // the same, over the cells
	spans    [][]interval.Interval // by input and cell
	cells    []int                 // by state and control
	pairs    subgrid

	disturbances formula.Set
}

// NewModel reads the formulas, which is quick. It is an error if one may be
// undefined at a pair that is neither avoided nor in a goal.
func NewModel(p *problem.Problem, g *grid.Grid) (*Model, error) {
	formulas, key, err := Formulas(p)
	if err != nil {
		return nil, err
	}
	m := &Model{problem: p, grid: g, formulas: formulas, disturbances: formula.Range(g.Layout.Span(axes.Disturbance))}
	for _, a := range g.Inputs {
		spans := make([]interval.Interval, a.Cells)
		for k := range spans {
			spans[k].Lo, spans[k].Hi = grid.Span(a, k)
		}
		m.spans = append(m.spans, spans)
	}
	for _, spans := range m.spans[:m.inputs()] {
		m.cells = append(m.cells, len(spans))
	}
	m.pairs = newSubgrid(formula.Range(0, m.inputs()), m.spans)
	_, texts := source(p)
	for d, f := range formulas {
		m.parts = append(m.parts, m.newPart(f))
		if place, fault := findFault(f, m.parts[d], g); fault != "" {
			return nil, p.Errorf(key+"."+g.States[d].Name, "%.80q may have no value for %s: %s", texts[d], place, fault)
		}
	}
	return m, nil
}

// New returns [Model.Values] of a new model.
func New(p *problem.Problem, g *grid.Grid) (image.Source, error) {
	m, err := NewModel(p, g)
	if err != nil {
		return nil, err
	}
	return m.Values(context.Background())
}

// inputs returns the number of states and controls.
func (m *Model) inputs() int { return len(m.grid.States) + len(m.grid.Controls) }

func (m *Model) continuous() bool { return m.problem.ODE != nil }

// Depends lists the inputs that a state's successor after one step depends on.
func (m *Model) Depends(state int) []int {
	if m.continuous() {
		return m.upstream(state).List()
	}
	return m.parts[state].depends
}

// upstream returns a state, and the states and controls that act on it in time.
func (m *Model) upstream(state int) formula.Set {
	set := formula.Set(1) << state
	for range m.formulas {
		for d, f := range m.formulas {
			if set.Has(d) {
				set |= f.Variables()
			}
		}
	}
	return set &^ m.disturbances
}

// Values returns boxes that hold every value of the successor, for a model that
// has more to add to them than noise.
func (m *Model) Values(ctx context.Context) (image.Source, error) {
	if m.continuous() {
		return (&course{Model: m, steps: 1}).enclose(ctx)
	}
	return m.tables(), nil
}

// Step returns the images of one step, to which only the given noise is added.
// For an ode that is to be safe between steps they are an [image.Hazard]; the
// straight lines of other models are left to package paths.
func (m *Model) Step(ctx context.Context, laws []noise.Law) (image.Source, error) {
	if m.continuous() {
		return m.flowStep(ctx, laws)
	}
	t := m.tables()
	for d, law := range laws {
		if law.None() {
			t[d].increment = m.newIncrement(d)
		}
	}
	if s := m.newSplitter(t); s != nil {
		return s, nil
	}
	return t, nil
}

// tables holds a table for each state.
type tables []*table

func (m *Model) tables() (t tables) {
	for d := range m.formulas {
		t = append(t, m.newTable(d))
	}
	return t
}

func (s tables) Depends(state int) []int { return s[state].depends }

func (s tables) Fill(state, first int, lo, hi []float64) error {
	if err := s[state].checkEntries(first, lo, hi); err != nil {
		return err
	}
	s[state].fill(first, lo, hi)
	return nil
}
