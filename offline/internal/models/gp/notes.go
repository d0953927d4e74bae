package gp

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/numfmt"
)

// Notes tell the user of transitions left out, and of bounds that came out wide
// or doubtful for a reason that the user can mend.
func (m *Model) Notes() []string {
	var notes []string
	if far := m.sample.transitions - len(m.sample.steps); far > 0 {
		notes = append(notes, fmt.Sprintf("%d of %d logged steps start more than %v%% of a range outside it, and are not learned from",
			far, m.sample.transitions, 50*(reach-1)))
	}
	for _, g := range m.states {
		q, name := &g.params, g.target.axis.Name
		if n := g.target.censored; n > 0 {
			notes = append(notes, fmt.Sprintf("%s: a stop hides where it would have gone in %s, which the model leaves out", name, numfmt.Plural(n, "logged step")))
		}
		if undefined := len(m.sample.steps) - len(g.target.y) - g.target.censored; undefined > 0 {
			notes = append(notes, fmt.Sprintf("%s: its dynamics are undefined at %s, which the model leaves out", name, numfmt.Plural(undefined, "logged step")))
		}
		if norm := g.posterior.norm(); !q.NormBound.Estimated && norm > q.NormBound.Value+g.posterior.noiseInNorm() {
			notes = append(notes, fmt.Sprintf("%s: the learned mean has norm %.3g, so the stated norm_bound of %v is probably too small",
				name, norm, q.NormBound.Value))
		}
		if g.basis.rank >= affordableRank(len(g.target.y)) && g.posterior.rest > square(q.Scale) {
			notes = append(notes, fmt.Sprintf("%s: the logs vary more finely than a model of %d terms can follow, so the shield permits less; "+
				"check the stated noise, narrow the ranges, or give dynamics for what is known", name, g.basis.rank))
		}
	}
	if gapped := m.gapped(); gapped != nil {
		notes = append(notes, fmt.Sprintf("the logs leave part of a range unvisited (%s), so the model allows for a bend there, "+
			"and the shield permits less; log there, or narrow the range", strings.Join(gapped, ", ")))
	}
	return notes
}

// gapped names the inputs whose gaps keep some state's kernel at a limit.
func (m *Model) gapped() (names []string) {
	for d, a := range m.sample.axes {
		if slices.ContainsFunc(m.states, func(g *process) bool {
			t, amplitude, length := g.target, g.params.Amplitude, g.params.Lengthscales[d]
			return t.gapSeverities[d] > 0 && (amplitude.Estimated && amplitude.Value < 1.01*t.leastAmplitude ||
				length.Estimated && length.Value > 0.99*t.searchRange(lengthsAt+d).most)
		}) {
			names = append(names, a.Name)
		}
	}
	return names
}

// Contradiction says where the logs themselves lie outside a state's error
// bound and drift, by more than noise explains. It is empty if they do so nowhere.
func (m *Model) Contradiction(state int) string {
	g := m.states[state]
	fit := g.atRows()
	residuals, halfWidths := make([]float64, len(fit.variance)), make([]float64, len(fit.variance))
	for row, v := range fit.variance {
		weight := g.target.weight(row) // which makes the noise even
		residuals[row], halfWidths[row] = weight*fit.residuals[row], weight*(g.band.halfWidth(v, fit.rest[row])+g.drift())
	}
	worst, found := g.worstPatch(residuals, halfWidths)
	if !found {
		return ""
	}
	var sides []string
	for d, a := range g.target.axes {
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, row := range worst.rows {
			x := middle(a) + g.target.z[d][row]*halfRange(a)
			lo, hi = min(lo, x), max(hi, x)
		}
		sides = append(sides, fmt.Sprintf("%s in [%.3g, %.3g]", a.Name, lo, hi))
	}
	return fmt.Sprintf("in the %d logged steps with %s, the model misses %s by more, on average, than it allows for",
		len(worst.rows), strings.Join(sides, ", "), g.target.axis.Name)
}
