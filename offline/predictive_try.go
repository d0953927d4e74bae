package offline

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/methods/predictive"
	"github.com/parapet-shield/parapet/offline/problem"
)

// tryPredictive says what a grid's problem would give with method: predictive, in
// a sentence that begins with the edit to make. It reports false if that gives no
// shield either, and the sentence then says why.
func tryPredictive(ctx context.Context, grid *problem.Problem, opts Options) (summary string, ok bool) {
	p := grid.WithDefaults()
	edit := "set method: predictive"
	p.Method, opts.Note = problem.Predictive, nil
	for d := range p.States {
		s := &p.States[d]
		if s.Low == artifact.Stop {
			s.Low, s.Min, edit = artifact.Unsafe, math.Inf(-1), fmt.Sprintf("%s, with -inf for the low stop of %s", edit, s.Name)
		}
		if s.High == artifact.Stop {
			s.High, s.Max, edit = artifact.Unsafe, math.Inf(1), fmt.Sprintf("%s, with inf for the high stop of %s", edit, s.Name)
		}
	}
	task, _, err := predictiveTask(ctx, p, opts)
	if err == nil {
		var plans *artifact.Plans
		if plans, err = predictive.Solve(ctx, task); err == nil {
			return edit + " (tried): " + plansInWords(p, plans, task.Findings(plans)), true
		}
	}
	return "method: predictive gives no shield either (tried): " + err.Error(), false
}

func plansInWords(p *problem.Problem, plans *artifact.Plans, findings []artifact.Finding) string {
	var held []string
	for d, s := range p.States {
		held = append(held, numfmt.Range(s.Name, plans.Figures.Holdable[d][0], plans.Figures.Holdable[d][1], 3))
	}
	words := "it gives a shield that can hold " + strings.Join(held, ", ")
	if plans.Figures.LogPassed >= 0 {
		words += fmt.Sprintf(" and passes %s of the logged controls", numfmt.Percent(plans.Figures.LogPassed))
	}
	if len(findings) > 0 {
		words += ", but in doubt, because " + findings[0].Message
	}
	return words
}
