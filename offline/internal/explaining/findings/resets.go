package findings

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// resets names the steps that join the end of one run to the start of the next.
// A bounce or a stop looks the same to a linear fit, but the model foresees it.
func (e evidence) resets(states []*residuals) []artifact.Finding {
	const far = 5 // usual residuals
	steps, missed := e.data.Resets(e.problem.Inputs()), map[int]bool{}
	for _, r := range states {
		limit := far * max(r.typical(), r.scale/10)
		for _, i := range steps {
			if math.Abs(r.residual[i]) > limit {
				missed[i] = true
			}
		}
	}
	if 2*len(missed) <= len(steps) {
		return nil
	}
	f := artifact.Finding{
		Check: "resets", Undermines: true,
		Message: fmt.Sprintf("the log seems to hold several runs: the state jumps to a new start in %s%s: %s",
			numfmt.Plural(len(steps), "row"), rhythm(steps), list(e.data, endsOf(e.data, steps))),
		Threat: "each reset is learned from as if the machine had made that jump, which spoils the model and inflates the noise",
		Advice: "put each run in a file of its own, or add a column that numbers the runs and name it in data.run",
	}
	if column := e.data.RunColumn(); column != "" {
		f.Advice = fmt.Sprintf("set data.run: %s (untried)", column)
	}
	return []artifact.Finding{f}
}

// rhythm says how far apart the steps are, if they keep to one distance.
func rhythm(steps []int) string {
	var apart []int
	for k := 1; k < len(steps); k++ {
		apart = append(apart, steps[k]-steps[k-1])
	}
	if len(apart) < 3 {
		return ""
	}
	length := slices.Min(apart)
	if slices.ContainsFunc(apart, func(gap int) bool { return gap%length != 0 }) {
		return ""
	}
	return fmt.Sprintf(", %d steps apart", length)
}
