package compare

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/describe"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

// A Change is a fact on which two shields differ. Old or New is empty when that
// shield lacks the fact.
type Change struct {
	Kind string `json:"kind"` // "guarantee", "shield", "state", "control", "plans", "assumption", "finding" or "input"
	Name string `json:"name"`
	Old  string `json:"old"`
	New  string `json:"new"`
}

// Changes lists what differs between two shields, their tables aside.
func Changes(before, after *artifact.Artifact) []Change {
	var changes []Change
	index := make(map[[2]string]int)
	entry := func(kind, name string) *Change {
		i, ok := index[[2]string{kind, name}]
		if !ok {
			i = len(changes)
			index[[2]string{kind, name}] = i
			changes = append(changes, Change{Kind: kind, Name: name})
		}
		return &changes[i]
	}
	facts(before, func(kind, name, value string) { extend(&entry(kind, name).Old, value) })
	facts(after, func(kind, name, value string) { extend(&entry(kind, name).New, value) })
	return slices.DeleteFunc(changes, func(c Change) bool { return c.Old == c.New })
}

// extend joins the values of facts that share a name, such as two glitches in one state.
func extend(values *string, value string) {
	if *values != "" {
		*values += "; "
	}
	*values += value
}

func facts(a *artifact.Artifact, fact func(kind, name, value string)) {
	g := a.Guarantee
	fact("guarantee", "horizon", fmt.Sprint(g.Horizon))
	fact("guarantee", "risk", fmt.Sprint(g.Risk))
	fact("guarantee", "eta", fmt.Sprint(g.Eta))
	fact("guarantee", "beta", fmt.Sprint(g.Beta))
	if g.Confidence != 0 {
		fact("guarantee", "confidence", fmt.Sprint(g.Confidence))
	}
	if g.Period != 0 {
		fact("guarantee", "period", fmt.Sprint(g.Period))
	}
	if g.Expires {
		fact("guarantee", "expires", "at the horizon")
	}
	fact("shield", "name", a.Name)
	fact("shield", "method", a.Method)

	if a.NeedsLoop() {
		fact("shield", "needs", "a Loop")
	}
	if version := a.FormatVersion(); version > 1 {
		fact("shield", "format", fmt.Sprintf("version %d, which older runtimes refuse", version))
	}
	special := describe.SpecialCells(a)
	if special.Goal > 0 {
		fact("shield", "goal", numfmt.Plural(special.Goal, "cell"))
	}
	if special.Holding > 0 {
		fact("shield", "holds", fmt.Sprintf("%s, for up to %d steps", numfmt.Plural(special.Holding, "cell"), special.LongestHold))
	}

	// Filter takes its values by position, so a new order breaks its callers.
	fact("shield", "order of states", names(a.States))
	fact("shield", "order of controls", names(controlAxes(a.Controls)))
	for _, s := range a.States {
		fact("state", s.Name, describe.Axis(s))
	}
	for _, c := range a.Controls {
		fact("control", c.Name, describe.Control(c))
	}

	if a.Plans != nil {
		planFacts(a, fact)
	}

	for _, as := range a.Assumptions {
		value := as.Value
		if as.Estimated {
			value += " (estimated)"
		}
		fact("assumption", strings.TrimSpace(as.Name+" "+as.State), value)
	}
	for _, f := range a.Findings {
		fact("finding", strings.TrimSpace(f.Check+" "+f.State), f.Message)
	}
	for _, in := range a.Inputs {
		fact("input", in.Name, hex.EncodeToString(in.SHA256[:]))
	}
}

func planFacts(a *artifact.Artifact, fact func(kind, name, value string)) {
	figures := a.Plans.Figures
	fact("plans", "order", fmt.Sprint(a.Plans.Model.Order))
	fact("plans", "gains", fmt.Sprint(len(a.Plans.Gains)))
	for d := range figures.Holdable {
		held, _ := describe.Holdable(a, d)
		fact("plans", "holdable "+a.States[d].Name, held)
	}
	for _, l := range describe.Limits(a) {
		fact("plans", "limit on "+l.Name, l.Range+"; margins: "+l.Margins)
	}
	if figures.LogPassed >= 0 {
		fact("plans", "log passed", numfmt.Percent(figures.LogPassed))
	}
	if figures.CertifiedShare >= 0 {
		fact("plans", "certified share", numfmt.Percent(figures.CertifiedShare))
	}
}
