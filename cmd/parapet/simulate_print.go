package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

// A simulation is what simulate reports.
type simulation struct {
	Policy   string     `json:"policy"`
	Plant    sim.Source `json:"plant"`
	Shielded bool       `json:"shielded"`
	Seed     uint64     `json:"seed"`
	*sim.Result
	Output string `json:"output,omitempty"`
}

func (s simulation) print(w io.Writer, p *problem.Problem) {
	how := "with the shield"
	if !s.Shielded {
		how = "without a shield"
	}
	fmt.Fprintf(w, "%s: %s, %s\n", plain.Line(p.Name), s.Policy, how)
	printRow(w, "plant", "%s", map[sim.Source]string{
		sim.FromPlant:    "the problem's plant formulas",
		sim.FromDynamics: "the problem's dynamics",
		sim.FromModel:    "the learned model: no independent check",
	}[s.Plant])
	printRow(w, "runs", "%s of up to %s steps, seed %d", formatCount(int64(s.Runs)), formatCount(int64(s.Horizon)), s.Seed)
	printRow(w, "violations", "%s", numfmt.Part(s.Violations, s.Runs, "run"))
	if v := s.First; v != nil {
		printRow(w, "first violation", "run %d, step %d, to %s", v.Run, v.Step, formatPoint(p.Inputs(), v.State))
	}
	printRow(w, "observed risk", "at most %s a run, with %v%% confidence", formatBound(s.UpperBound), 100*s.Confidence)
	if c := s.Certified; c != nil {
		printRow(w, "certified risk", "at most %s a run: %s", formatBound(c.Risk), s.verdict())
		printTally(w, s.Tally, s.Steps)
	}
	if s.Output != "" {
		printRow(w, "saved", "%s transitions to %s", formatCount(s.Steps), s.Output)
	}
}

// verdict does not let too few runs pass for a confirmation.
func (s simulation) verdict() string {
	c := s.Certified
	// With no violation in n runs, the upper bound r has (1-r)^n = 1 - confidence.
	needed := math.Ceil(math.Log1p(-s.Confidence) / math.Log1p(-c.Risk))
	switch {
	case c.Contradicted:
		return fmt.Sprintf("CONTRADICTED (p = %.2g)", c.PValue)
	case s.UpperBound <= c.Risk:
		return "borne out, for this plant and policy"
	case s.Violations > 0:
		return fmt.Sprintf("not contradicted (p = %.2g)", c.PValue)
	case needed > float64(s.Runs) && needed <= 1e9:
		return fmt.Sprintf("not contradicted; to bear it out takes %s runs with no violation", formatCount(int64(needed)))
	}
	return "not contradicted"
}

func printTally(w io.Writer, t sim.Tally, steps int64) {
	printRow(w, "interventions", "%s", numfmt.Part(t.Interventions, steps, "step"))
	if t.MaxCorrection > 0 {
		printRow(w, "correction", "mean %.3g, greatest %.3g, where 1 is a control's range", t.MeanCorrection, t.MaxCorrection)
	}
	var counts []string
	add := func(n int64, status string) {
		if n > 0 {
			counts = append(counts, formatCount(n)+" "+status)
		}
	}
	add(t.Statuses.Passed, "passed")
	add(t.Statuses.Projected, "projected")
	add(t.Statuses.Replaced, "replaced")
	add(t.Statuses.Recovering, "recovering")
	add(t.Statuses.Outside, "outside")
	add(t.Statuses.Invalid, "invalid")
	printRow(w, "statuses", "%s", strings.Join(counts, ", "))
}

// formatPoint names the values by the first axes.
func formatPoint(axes []artifact.Axis, values []float64) string {
	parts := make([]string, len(values))
	for d, x := range values {
		parts[d] = formatRange(axes[d].Name, x, x)
	}
	return strings.Join(parts, ", ")
}
