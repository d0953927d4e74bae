package offline

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/grid"
)

// falseClaim returns the rejection of something that a shield says of itself.
func falseClaim(format string, args ...any) error {
	return &Rejection{Check: "claim", Reason: fmt.Sprintf(format, args...)}
}

// checkAxes compares the shield's axes with the problem's, which take their
// cells from the shield where they have none, and lays out the grid.
func (v *verifier) checkAxes(context.Context) error {
	p, a := v.problem, v.shield
	if len(a.States) != len(p.States) || len(a.Controls) != len(p.Controls) {
		return falseClaim("the shield has %d states and %d controls, and the problem %d and %d",
			len(a.States), len(a.Controls), len(p.States), len(p.Controls))
	}
	for d, has := range a.States {
		if err := adoptAxis("state", &p.States[d].Axis, has); err != nil {
			return err
		}
	}
	for d, has := range a.Controls {
		want := &p.Controls[d]
		if err := adoptAxis("control", &want.Axis, has.Axis); err != nil {
			return err
		}
		if has.Weight != want.Weight || has.Fallback != want.Fallback {
			return falseClaim("the control %s has weight %v and fallback %v in the shield, and %v and %v in the problem",
				want.Name, has.Weight, has.Fallback, want.Weight, want.Fallback)
		}
	}
	if err := p.Validate(); err != nil {
		return falseClaim("the shield's cells do not suit the problem: %v", err)
	}
	v.grid = grid.New(p)
	return nil
}

// adoptAxis gives want the cells of has if it has none, and compares the two.
func adoptAxis(role string, want *artifact.Axis, has artifact.Axis) error {
	if want.Cells == 0 {
		want.Cells = has.Cells
	}
	if len(want.Values) == 0 {
		want.Values = nil
	}
	if !reflect.DeepEqual(*want, has) {
		return falseClaim("the shield has the %s %s where the problem has %s", role, axisInWords(has), axisInWords(*want))
	}
	return nil
}

func axisInWords(a artifact.Axis) string {
	switch {
	case a.Values != nil:
		return fmt.Sprintf("%s (values %v)", a.Name, a.Values)
	case a.Periodic:
		return fmt.Sprintf("%s (%d cells round [%v, %v])", a.Name, a.Cells, a.Min, a.Max)
	}
	return fmt.Sprintf("%s (%d cells in [%v, %v])", a.Name, a.Cells, a.Min, a.Max)
}

// checkGuarantee checks that the risk follows from eta and beta, and is the one
// that the problem asks for or less.
func (v *verifier) checkGuarantee(context.Context) error {
	p, a, g := v.problem, v.shield, v.shield.Guarantee
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	sum := new(big.Rat).Mul(exact(g.Beta), big.NewRat(int64(g.Horizon), 1))
	sum.Add(sum, exact(g.Eta))
	switch {
	case a.Name != p.Name:
		return falseClaim("the shield is named %q, and the problem %q", a.Name, p.Name)
	case a.Method != string(p.Method):
		return falseClaim("the shield's method is %q, and the problem's %q", a.Method, p.Method)
	case g.Horizon != p.Horizon:
		return falseClaim("the shield's horizon is %d steps, and the problem's %d", g.Horizon, p.Horizon)
	case g.Risk > p.Risk:
		return falseClaim("the shield's risk is %v, above the problem's %v", g.Risk, p.Risk)
	case exact(g.Risk).Cmp(sum) < 0:
		return falseClaim("the shield's risk is %v, below eta + horizon x beta", g.Risk)
	}
	return nil
}

func (v *verifier) checkCertificate(context.Context) error {
	if err := belongsTo(v.cert, v.shield); err != nil {
		return falseClaim("%v", err)
	}
	return nil
}

// checkCells checks each cell's kind and level against the safe set and the barrier.
func (v *verifier) checkCells(context.Context) error {
	a := v.shield
	fail := func(cell int, format string, args ...any) error {
		where := grid.Describe(v.grid.States, cell)
		return &Rejection{Check: "claim", Cell: where, Reason: fmt.Sprintf("the cell (%s) %s", where, fmt.Sprintf(format, args...))}
	}
	for cell, b := range v.cert.Values {
		switch rule, avoided := a.Rules[a.Cells[cell]], v.grid.Avoided[cell]; {
		case avoided && rule.Kind != artifact.Avoided:
			return fail(cell, "overlaps an avoid box, and the shield counts it as safe")
		case !avoided && rule.Kind == artifact.Avoided:
			return fail(cell, "is in the safe set, and the shield counts it as avoided")
		case avoided && b != 1:
			return fail(cell, "is avoided, so its barrier value must be 1, not %v", b)
		case rule.Kind == artifact.Certified && b > a.Guarantee.Eta:
			return fail(cell, "is marked certified, and its barrier value %v is above eta, %v", b, a.Guarantee.Eta)
		case b > a.Levels[rule.Level]:
			return fail(cell, "has the barrier value %v, above the level %v that the shield reports for it", b, a.Levels[rule.Level])
		}
	}
	for _, cell := range v.grid.Initial {
		if a.Rules[a.Cells[cell]].Kind != artifact.Certified {
			return fail(cell, "is initial, and not certified")
		}
	}
	return nil
}

// checkAssumptions checks that the shield states the premises on which its image
// boxes were just rebuilt.
func (v *verifier) checkAssumptions(context.Context) error {
	g := v.shield.Guarantee
	confidence, period := 0.0, v.problem.Data.Period
	if v.data != nil {
		confidence, period = v.problem.Confidence, v.data.Period
	}
	if g.Confidence != confidence {
		return falseClaim("the shield claims a confidence of %v, and its image boxes have %v", g.Confidence, confidence)
	}
	// A period taken from time stamps may differ in its last bits between processors.
	if math.Abs(g.Period-period) > 1e-12*period {
		return falseClaim("the shield claims a period of %v s, and the problem and its logs give %v s", g.Period, period)
	}
	for _, x := range v.system.assumptions {
		if !slices.Contains(v.shield.Assumptions, x) {
			return falseClaim("the guarantee rests on an assumption that the shield does not state: %s", assumptionInWords(x))
		}
	}
	for _, x := range v.shield.Assumptions {
		if !slices.Contains(v.system.assumptions, x) {
			return falseClaim("the shield states an assumption that its guarantee does not rest on: %s", assumptionInWords(x))
		}
	}
	return nil
}

func assumptionInWords(x artifact.Assumption) string {
	subject, origin := x.Name, "stated"
	if x.State != "" {
		subject += " of " + x.State
	}
	if x.Estimated {
		origin = "estimated"
	}
	return fmt.Sprintf("%s: %s (%s)", subject, x.Value, origin)
}
