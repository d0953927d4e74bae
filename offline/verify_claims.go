package offline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"regexp"
	"slices"
	"strconv"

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
		adoptNumber(&want.Weight, has.Weight)
		adoptNumber(&want.Fallback, has.Fallback)
		adoptNumber(&want.MaxStep, has.MaxStep)
		if has.Weight != want.Weight || has.Fallback != want.Fallback {
			return falseClaim("the control %s has weight %v and fallback %v in the shield, and %v and %v in the problem",
				want.Name, has.Weight, has.Fallback, want.Weight, want.Fallback)
		}
		if !reflect.DeepEqual(*want, has) {
			return falseClaim("the control %s has delay %d and max_step %v in the shield, and %d and %v in the problem",
				want.Name, has.Delay, has.MaxStep, want.Delay, want.MaxStep)
		}
	}
	return nil
}

// adoptAxis gives want the cells of has if it has none, and compares the two.
func adoptAxis(role string, want *artifact.Axis, has artifact.Axis) error {
	if want.Cells == 0 {
		want.Cells = has.Cells
	}
	adoptNumber(&want.Min, has.Min)
	adoptNumber(&want.Max, has.Max)
	adoptNumber(&want.Sensor, has.Sensor)
	want.Values = append([]float64(nil), want.Values...)
	for k := range min(len(want.Values), len(has.Values)) {
		adoptNumber(&want.Values[k], has.Values[k])
	}
	if !reflect.DeepEqual(*want, has) {
		return falseClaim("the shield has the %s %s where the problem has %s", role, axisInWords(has), axisInWords(*want))
	}
	return nil
}

// adoptNumber gives want the value of has if only their last bits differ. The first
// release computed a constant such as exp(1.5) differently on each processor.
func adoptNumber(want *float64, has float64) {
	if math.Abs(*want-has) <= 0x1p-50*math.Abs(has) && !math.IsInf(has, 0) {
		*want = has
	}
}

func axisInWords(a artifact.Axis) string {
	var words string
	switch {
	case a.Values != nil:
		words = fmt.Sprintf("values %v", a.Values)
	case a.Periodic:
		words = fmt.Sprintf("%d cells round [%v, %v]", a.Cells, a.Min, a.Max)
	default:
		words = fmt.Sprintf("%d cells in [%v, %v]", a.Cells, a.Min, a.Max)
	}
	if a.Low != artifact.Unsafe || a.High != artifact.Unsafe {
		words += fmt.Sprintf(", low: %v, high: %v", a.Low, a.High)
	}
	if a.Sensor != 0 {
		words += fmt.Sprintf(", sensor: %v", a.Sensor)
	}
	return fmt.Sprintf("%s (%s)", a.Name, words)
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
	confidence, period := 0.0, cmp.Or(v.problem.Data.Period, v.problem.Period)
	if v.data != nil {
		confidence, period = v.problem.Confidence, cmp.Or(v.data.Period, period)
		if period == 0 && g.Period != 0 {
			period = v.data.UnsurePeriod // the first release guessed the stamps' unit
		}
	}
	if g.Confidence != confidence {
		return falseClaim("the shield claims a confidence of %v, and its model has %v", g.Confidence, confidence)
	}
	// A period taken from time stamps may differ in its last bits between processors.
	if math.Abs(g.Period-period) > 1e-12*period {
		return falseClaim("the shield claims a period of %v s, and the problem and its logs give %v s", g.Period, period)
	}
	for _, x := range assumptions {
		if !slices.ContainsFunc(v.shield.Assumptions, sameAssumption(x)) {
			return falseClaim("the guarantee rests on an assumption that the shield does not state: %s", assumptionInWords(x))
		}
	}
	for _, x := range v.shield.Assumptions {
		if !slices.ContainsFunc(assumptions, sameAssumption(x)) {
			return falseClaim("the shield states an assumption that its guarantee does not rest on: %s", assumptionInWords(x))
		}
	}
	return nil
}

var numberInText = regexp.MustCompile(`\d+\.\d+(e[-+]\d+)?`)

// sameAssumption matches an assumption, but for the last bits of its numbers.
func sameAssumption(x artifact.Assumption) func(artifact.Assumption) bool {
	words := func(a artifact.Assumption) artifact.Assumption {
		a.State, a.Value = artifact.ValidText(a.State), numberInText.ReplaceAllString(artifact.ValidText(a.Value), "#")
		return a
	}
	sameNumber := func(first, second string) bool {
		want, _ := strconv.ParseFloat(first, 64) // the pattern matches only numbers
		has, _ := strconv.ParseFloat(second, 64)
		adoptNumber(&want, has)
		return want == has
	}
	return func(y artifact.Assumption) bool {
		return words(x) == words(y) && slices.EqualFunc(numberInText.FindAllString(x.Value, -1), numberInText.FindAllString(y.Value, -1), sameNumber)
	}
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
