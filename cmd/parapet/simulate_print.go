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

func (s simulation) print(w io.Writer, p *problem.Problem, g artifact.Guarantee) {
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
	printRow(w, "runs", "%s of up to %s, seed %d", numfmt.Count(s.Runs), numfmt.Plural(s.Horizon, "step"), s.Seed)
	printRow(w, "violations", "%s", numfmt.Part(s.Violations, s.Runs, "run"))
	if v := s.First; v != nil && v.Between {
		printRow(w, "first violation", "run %d, within step %d, on the way to %s", v.Run, v.Step, formatPoint(p.Inputs(), v.State))
	} else if v != nil {
		printRow(w, "first violation", "run %d, step %d, to %s", v.Run, v.Step, formatPoint(p.Inputs(), v.State))
	}
	if s.Crossings > 0 {
		printRow(w, "crossings", "%s left the safe set and came back before the next reading; \"between_steps: true\" forbids that",
			numfmt.Plural(s.Crossings, "step"))
	}
	if s.Ended > 0 {
		printRow(w, "ended well", "%s, in a goal or by an exit", numfmt.Part(s.Ended, s.Runs, "run"))
	}
	if s.UpperBound < 1 {
		printRow(w, "observed risk", "a run leaves with chance at most %s (%v%% confidence)", numfmt.Bound(s.UpperBound), 100*s.Confidence)
	}
	if c := s.Certified; c != nil {
		if g.Expires && s.Horizon > g.Horizon {
			printRow(w, "certified risk", "none: the guarantee ends after %s", numfmt.Plural(g.Horizon, "step"))
		} else {
			printRow(w, "certified risk", "at most %s: %s", numfmt.Bound(c.Risk), s.verdict())
		}
		printTally(w, s.Tally, s.Steps)
		if p.Method == problem.Predictive {
			printDoubts(w, numfmt.Part(s.Doubted, s.Runs, "run"))
		}
	}
	if s.Output != "" {
		printRow(w, "saved", "%s to %s", numfmt.Plural(s.Steps, "transition"), s.Output)
	}
}

func printDoubts(w io.Writer, runs string) {
	printRow(w, "model doubted", "in %s", runs)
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
		return "confirmed, for this plant and policy"
	case s.Violations > 0:
		return fmt.Sprintf("not contradicted (p = %.2g)", c.PValue)
	case needed > float64(s.Runs) && needed <= 1e9:
		return fmt.Sprintf("not contradicted, though it would take %s runs to measure so small a risk", numfmt.Count(int64(needed)))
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
			counts = append(counts, numfmt.Count(n)+" "+status)
		}
	}
	add(t.Statuses.Passed, "passed")
	add(t.Statuses.Projected, "projected")
	add(t.Statuses.Replaced, "replaced")
	add(t.Statuses.Starting, "starting")
	add(t.Statuses.Released, "released")
	add(t.Statuses.Recovering, "recovering")
	add(t.Statuses.Outside, "outside")
	add(t.Statuses.Invalid, "invalid")
	printRow(w, "statuses", "%s", strings.Join(counts, ", "))
}
