package findings

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"github.com/parapet-shield/parapet/offline/problem"
)

func unheld(e evidence) (findings []artifact.Finding) {
	for k, n := range unheldSteps(e.problem, e.data) {
		if name := e.problem.Controls[k].Name; n > 0 {
			findings = append(findings, artifact.Finding{
				Check: "control_not_held", State: name, Undermines: true,
				Message: fmt.Sprintf("%s changes partway through %d of the %d steps, so the model saw only its mean in them", name, n, e.data.Len()),
				Threat:  "the guarantee is for a control that is held for a step, and the machine may respond differently to one that varies",
				Advice:  "choose a stride or period at which the log holds the control, or record a log at the rate at which the shield will run",
			})
		}
	}
	return findings
}

// heldStride returns the longest multiple of the step for which the logs hold
// their controls, and that leaves enough steps to learn from; nil if there is none.
func heldStride(ctx context.Context, p *problem.Problem, data *logs.Transitions) (longer *logs.Transitions, factor int) {
	if len(data.Series()) == 0 {
		return nil, 0
	}
	for factor = commonHold(p, data); factor > 1; factor-- {
		if data.Len()/factor < 2*thresholds.FewestEnvelopeSteps {
			continue
		}
		if longer, err := data.Longer(ctx, factor); err == nil && slices.Max(unheldSteps(p, longer)) == 0 {
			return longer, factor
		}
	}
	return nil, 0
}

// commonHold returns a number of steps for which the controls are nearly always
// held, up to a limit.
func commonHold(p *problem.Problem, data *logs.Transitions) int {
	const longest = 100
	var spells []int
	controls := axes.Of(axes.NewLayout(p.Counts()), axes.Control, data.Inputs)
	for i, start := 1, 0; i < data.Len(); i++ {
		if slices.ContainsFunc(controls, func(u []float64) bool { return u[i] != u[i-1] }) {
			spells, start = append(spells, i-start), i
		}
	}
	if spells == nil {
		return 0
	}
	slices.Sort(spells)
	return min(spells[len(spells)/10], longest)
}

// unheldSteps counts, by control, the steps within which it moves, if they are many.
func unheldSteps(p *problem.Problem, data *logs.Transitions) []int {
	counts, many := make([]int, len(p.Controls)), int(thresholds.ManyMoves*float64(data.Len()))
	for k, varied := range data.Varied[:min(len(data.Varied), len(counts))] {
		if varied > many {
			if n := min(varied, largeMoves(data, k, p.Controls[k].Axis)); n > many {
				counts[k] = n
			}
		}
	}
	return counts
}

// largeMoves counts the steps within which control k may have moved far. That is
// all of them if the controls have files of their own.
func largeMoves(data *logs.Transitions, k int, a artifact.Axis) (n int) {
	origins := data.Origins
	for _, s := range data.Series() {
		if len(s.Controls) == 0 {
			return data.Len()
		}
		for row := 0; len(origins) > 0 && origins[0].File <= s.File; origins = origins[1:] {
			o := origins[0]
			if o.File < s.File {
				continue
			}
			row += max(slices.Index(s.Lines[row:], o.Line), 0)
			rows := max(slices.Index(s.Lines[row:], o.NextLine), 0)
			if swing(a, s.Controls[k][row:row+rows]) > thresholds.LargeMove*(a.Max-a.Min) {
				n++
			}
		}
	}
	return n
}

// swing returns the distance between the extremes of the values that are not NaN.
func swing(a artifact.Axis, values []float64) float64 {
	first, lo, hi := math.NaN(), 0.0, 0.0
	for _, x := range values {
		if math.IsNaN(first) {
			first = x
		} else if d := axes.Difference(&a, x, first); !math.IsNaN(d) {
			lo, hi = min(lo, d), max(hi, d)
		}
	}
	return hi - lo
}
