package findings

import (
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
)

func isConstant(column []float64) bool {
	return !slices.ContainsFunc(column, func(x float64) bool { return x != column[0] })
}

// guessesBeyondLogs reports whether the error bound away from the logs is a
// guess. It rests there on the norm bound alone, and an estimated one knows
// nothing of where the logs do not go.
func (e evidence) guessesBeyondLogs() bool {
	return slices.ContainsFunc(e.fits, func(f fit) bool { return f.normEstimated })
}

// constants finds the inputs that have one value throughout, though their axes
// have more.
func constants(e evidence) (findings []artifact.Finding) {
	for d, a := range e.problem.Inputs() {
		column := e.data.Inputs[d]
		if a.Min == a.Max || len(column) < 2 || !isConstant(column) {
			continue
		}
		f := artifact.Finding{
			Check: "constant_column", State: a.Name, Undermines: e.guessesBeyondLogs(),
			Message: fmt.Sprintf("%s is %.6g in all %d logged steps", a.Name, column[0], len(column)),
			Threat:  "the logs cannot show what it does, so at its other values the model rests only on the smoothness that is stated under learn",
			Advice:  "check data.columns and the sensor; log a run in which it moves, or remove it from the states",
		}
		if f.Undermines {
			f.Threat = "the logs cannot show what it does, so at its other values the model is a guess"
		}
		if d >= len(e.problem.States) { // a control or a disturbance
			f.Advice = fmt.Sprintf("check data.columns; log a run in which it varies or, if it never will, give it values: [%v]", column[0])
		}
		findings = append(findings, f)
	}
	return findings
}
