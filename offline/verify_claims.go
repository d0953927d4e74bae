package offline

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

// The checks of this file hold for a shield of any method.

// falseClaim returns the rejection of something that a shield says of itself.
func falseClaim(format string, args ...any) error {
	return &Rejection{Check: "claim", Reason: fmt.Sprintf(format, args...)}
}

// checkAxes compares the shield's axes with the problem's, which take their
// cells from the shield where they have none.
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
		if !reflect.DeepEqual(*want, has) {
			return falseClaim("the shield has the control %+v where the problem has %+v", has, *want)
		}
	}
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

// checkPremises checks that the shield states the assumptions, the confidence and
// the period of the model that was just rebuilt, from v.data if it is learned.
func (v *verifier) checkPremises(assumptions []artifact.Assumption) error {
	g := v.shield.Guarantee
	confidence, period := 0.0, v.problem.Data.Period
	if v.data != nil {
		confidence, period = v.problem.Confidence, v.data.Period
	}
	if g.Confidence != confidence {
		return falseClaim("the shield claims a confidence of %v, and its model has %v", g.Confidence, confidence)
	}
	// A period taken from time stamps may differ in its last bits between processors.
	if math.Abs(g.Period-period) > 1e-12*period {
		return falseClaim("the shield claims a period of %v s, and the problem and its logs give %v s", g.Period, period)
	}
	for _, x := range assumptions {
		if !slices.Contains(v.shield.Assumptions, x) {
			return falseClaim("the guarantee rests on an assumption that the shield does not state: %s", assumptionInWords(x))
		}
	}
	for _, x := range v.shield.Assumptions {
		if !slices.Contains(assumptions, x) {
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
