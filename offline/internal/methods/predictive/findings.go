package predictive

import (
	"fmt"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Findings tests, in every way that the logs allow, the assumption that the
// misses to come are no worse than those logged. With no plans it makes the tests
// that need none.
func (t *Task) Findings(plans *artifact.Plans) (findings []artifact.Finding) {
	m := t.Machine
	if m.Log == nil {
		return nil
	}
	findings = slices.Concat(curved(m), unexcited(m), gentleControls(m), missingCorners(m))
	if plans != nil {
		findings = slices.Concat(findings, beyondLogs(m, plans), tooSlow(m), t.heldOut(plans))
	}
	for i := range findings {
		findings[i].Undermines = true
	}
	return append(findings, fewLevels(m)...)
}

func curved(m *linear.Machine) []artifact.Finding {
	if !(m.Log.BendShare >= thresholds.LargeBend) {
		return nil
	}
	return []artifact.Finding{{
		Check:   "curvature",
		Message: fmt.Sprintf("the machine is curved: a curved model would explain %s of what the linear one misses", numfmt.Percent(m.Log.BendShare)),
		Threat:  "held at a limit, the machine may be further from the model than it ever was in the logs",
		Advice:  "narrow the ranges and record within them, or use method: region, which follows curves (untried)",
	}}
}

func unexcited(m *linear.Machine) (findings []artifact.Finding) {
	for d, share := range m.Log.Excitation {
		if name := m.Controls[d].Name; share < thresholds.LeastExcitation {
			findings = append(findings, artifact.Finding{
				Check: "excitation", State: name,
				Message: fmt.Sprintf("in the logs %s can be predicted from earlier steps alone, to within %.2g of its standard deviation", name, share),
				Threat:  "the effect of " + name + " cannot be told apart from that of the controller which chose it",
				Advice:  fmt.Sprintf("record again with a random signal added to %s (untried)", name),
			})
		}
	}
	return findings
}

// heldOut takes margins from the first two thirds of the logs, and tries them on the rest.
func (t *Task) heldOut(plans *artifact.Plans) []artifact.Finding {
	e := t.Machine.Log
	split := 2 * len(e.Steps) / 3
	early, late := slices.Clone(e.Residuals), slices.Clone(e.Residuals)
	for d, residuals := range e.Residuals {
		early[d], late[d] = residuals[:split], residuals[split:]
	}
	use := t.marginUse(plans, early, late)
	if floats.Max(use) <= 1 {
		return nil
	}
	origin := e.Data.Origins[e.Steps[split+floats.MaxIdx(use)]]
	return []artifact.Finding{{
		Check: "held-out",
		Message: fmt.Sprintf("safety margins taken from the first two thirds of the logs are too narrow for the last third, which needs %s times as much at %s",
			numfmt.Bound(floats.Max(use)), e.Data.Place(origin.File, origin.NextLine)),
		Threat: "the shield's margins cover that step, but the next run may bring a worse one",
		Advice: "if the reading there is a glitch, remove its row; otherwise record for longer, until the worst has been seen twice (untried)",
	}}
}

// MarginUse returns, for each step of the evidence, the largest share of a margin
// that the misses up to that step take.
func (t *Task) MarginUse(plans *artifact.Plans) []float64 {
	return t.marginUse(plans, t.Machine.Log.Residuals, t.Machine.Log.Residuals)
}

// marginUse takes the margins from some residuals, and tries them on others.
func (t *Task) marginUse(plans *artifact.Plans, known, residuals [][]float64) []float64 {
	use := make([]float64, len(residuals[0]))
	for _, g := range plans.Gains {
		m := *t.Machine.Under(&g)
		m.Log = new(*m.Log)
		m.Log.Residuals = known
		l := newClosedLoop(&m, mat.NewDense(len(g.Feedback), m.Model.Size(), slices.Concat(g.Feedback...)))
		if l == nil {
			continue
		}
		tracks := l.tracks()
		l.setMargins(tracks, g.Slop, t.chance())
		for _, tr := range tracks {
			tr.walk(residuals, func(age int, values []float64) { tr.score(use, values, tr.margins[0][age], tr.margins[1][age]) })
		}
	}
	return use
}
