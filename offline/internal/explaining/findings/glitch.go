package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// findOutliers returns the few steps that stand far off all others, the furthest
// first. They show the glitches that are no spikes: those in a table of
// transitions, in a control, or at the end of a run.
func (r *residuals) findOutliers() []int {
	sizes := make([]float64, len(r.residual))
	for i := range sizes {
		if sizes[i] = math.Abs(r.deflated(i)); r.glitched[i] {
			sizes[i] = math.NaN()
		}
	}
	sd := usualSize(sizes)
	if !r.noiseEstimated || r.floored() { // an estimate is swollen by the outliers themselves
		sd = max(sd, r.scale)
	}
	var far []int
	steps, next := 0, 0.0
	for i, size := range sizes {
		if size > thresholds.OutlierHeight*sd {
			far = append(far, i)
		} else if size > next {
			next = size
		}
		if !math.IsNaN(size) {
			steps++
		}
	}
	if steps < thresholds.FewestSteps {
		return nil
	}
	slices.SortStableFunc(far, func(i, j int) int { return cmp.Compare(sizes[j], sizes[i]) })
	for k := len(far); k > 0; k-- {
		if k <= max(steps/100, 4) && sizes[far[k-1]] >= thresholds.OutlierGap*next {
			return far[:k]
		}
		next = sizes[far[k-1]]
	}
	return nil
}

// glitches gives each state a finding for its spikes that steps use, one for
// those that they skip, and one for its outliers.
func glitches(data *logs.Transitions, states []*residuals, spikes []spike) (findings []artifact.Finding) {
	const (
		threat = "a glitch is learned from like any other row, so it bends the model and any estimated noise; and the guarantee assumes that states are measured exactly"
		advice = "if the value is false, blank it in the log, which drops only the steps that touch it, and filter out such readings before they reach the shield. " +
			"If it is true, the machine has events that the guarantee does not cover"
	)
	used := make([]bool, len(spikes))
	eachTouch(spikes, data, func(k, _ int) { used[k] = true })
	for d, r := range states {
		var learned, skipped []spike
		for k, s := range spikes {
			if s.state == d && used[k] {
				learned = append(learned, s)
			} else if s.state == d {
				skipped = append(skipped, s)
			}
		}
		add := func(message, threat, advice string, undermines bool) {
			findings = append(findings, artifact.Finding{Check: "glitch", State: r.name, Message: message, Threat: threat, Advice: advice, Undermines: undermines})
		}
		if learned != nil {
			add(describeSpikes(data, r.name, learned), threat, advice, true)
		}
		if r.outliers != nil {
			add(r.describeOutliers(data), threat, advice, true)
		}
		if skipped != nil {
			add(describeSpikes(data, r.name, skipped),
				"no step that is learned from starts or ends there, so the model is unharmed; but a shield that is given such a reading answers for the wrong state",
				"filter out such readings before they reach the shield; blank the value in the log before changing the stride", false)
		}
	}
	return findings
}

func describeSpikes(data *logs.Transitions, name string, spikes []spike) string {
	slices.SortStableFunc(spikes, func(a, b spike) int {
		return cmp.Compare(math.Abs(b.value-b.expected), math.Abs(a.value-a.expected))
	})
	s := spikes[0]
	text := fmt.Sprintf("%s: %s is %.6g for one row, where its neighbours give %.6g", list(data, []place{s.place}), name, s.value, s.expected)
	var others []place
	for _, s := range spikes[1:] {
		others = append(others, s.place)
	}
	return text + likewise(data, others)
}

// isOutliers reports whether a finding is that of the state's outliers. Unlike
// spikes, they may be the far end of a heavy tail.
func (r *residuals) isOutliers(f artifact.Finding, data *logs.Transitions) bool {
	return f.Check == "glitch" && r.outliers != nil && f.Message == r.describeOutliers(data)
}

func (r *residuals) describeOutliers(data *logs.Transitions) string {
	// A false row spoils the step into it and the step out of it; name it once.
	var steps []int
	for _, i := range r.outliers {
		if i == 0 || !data.Origins[i].Follows || !r.glitched[i-1] {
			steps = append(steps, i)
		}
	}
	if steps == nil {
		steps = r.outliers
	}
	i := steps[0]
	o, from := data.Origins[i], "the rest of the row"
	if o.Line != o.NextLine {
		from = fmt.Sprintf("line %d", o.Line)
	}
	places := endsOf(data, steps)
	return fmt.Sprintf("%s: %s lies %.3g from what %s predicts, where other steps miss by about %.2g",
		list(data, places[:1]), r.name, math.Abs(r.residual[i]), from, r.level) + likewise(data, places[1:])
}

func likewise(data *logs.Transitions, places []place) string {
	if len(places) == 0 {
		return ""
	}
	return "; likewise " + list(data, places)
}

// warnOfGlitches warns that findings may be the work of the state's glitches. The
// checks leave those steps out, but the model does not, and passes about the
// leverage's share of their squares on to the other residuals.
func (r *residuals) warnOfGlitches(findings []artifact.Finding) []artifact.Finding {
	squares := 0.0
	for i, e := range r.residual {
		if r.glitched[i] && !math.IsNaN(e) {
			squares += square(r.deflated(i))
		}
	}
	if squares*r.leverage > float64(r.sharp)*square(r.level)/20 {
		for i := range findings {
			findings[i].Advice = "mend the glitch first, which may be the whole cause. If this remains: " + findings[i].Advice
		}
	}
	return findings
}
