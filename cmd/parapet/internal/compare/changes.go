package compare

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
)

// A Change is a fact on which two shields differ. Old or New is empty when that
// shield lacks the fact.
type Change struct {
	Kind string `json:"kind"` // "guarantee", "shield", "state", "control", "assumption", "finding" or "input"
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
	fact("shield", "name", a.Name)
	fact("shield", "method", a.Method)

	// Filter takes its values by position, so a new order breaks its callers.
	fact("shield", "order of states", names(a.States))
	fact("shield", "order of controls", names(controlAxes(a)))
	for _, s := range a.States {
		fact("state", s.Name, DescribeAxis(s))
	}
	for _, c := range a.Controls {
		fact("control", c.Name, DescribeControl(c))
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

// DescribeAxis gives an axis's range and cells, or its values.
func DescribeAxis(a artifact.Axis) string {
	if a.Values != nil {
		return "values " + strings.ReplaceAll(fmt.Sprint(a.Values), " ", ", ")
	}
	text := fmt.Sprintf("[%v, %v] in %d cells", a.Min, a.Max, a.Cells)
	if a.Periodic {
		text += ", periodic"
	}
	return text
}

// DescribeControl adds a control's weight and fallback to DescribeAxis.
func DescribeControl(c artifact.Control) string {
	return fmt.Sprintf("%s, weight %v, fallback %v", DescribeAxis(c.Axis), c.Weight, c.Fallback)
}
