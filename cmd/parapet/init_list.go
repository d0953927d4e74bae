package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/draft"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A drafted is init's JSON object.
type drafted struct {
	Problem     string          `json:"problem"`
	Output      string          `json:"output,omitempty"`
	Columns     []draftedColumn `json:"columns"`
	Transitions int             `json:"transitions"`
	Period      float64         `json:"period"`
	Method      problem.Method  `json:"method"`
	Why         string          `json:"why,omitempty"`
}

type draftedColumn struct {
	Log      string     `json:"log"`
	Position int        `json:"position"`
	Name     string     `json:"name"`
	Holds    string     `json:"holds"`
	Role     draft.Role `json:"role,omitempty"`
	Axis     string     `json:"axis,omitempty"`
	Why      string     `json:"why,omitempty"`
}

func (r *drafted) describe(d *draft.Draft) {
	r.Transitions, r.Period = d.Transitions.Len(), d.Transitions.Period()
	r.Method, r.Why = d.Problem.Method, d.MethodWhy
	for _, log := range d.Logs {
		for _, c := range log.Columns {
			r.Columns = append(r.Columns, draftedColumn{log.Path, c.Position, c.Name, c.Holds, c.Role, c.Axis, cmp.Or(c.Why, c.Detail)})
		}
	}
}

func (r *drafted) printSteps(w io.Writer) {
	each := ""
	if r.Period > 0 {
		each = fmt.Sprintf(" of %v s", r.Period)
	}
	fmt.Fprintf(w, "%s transitions%s\n", numfmt.Count(r.Transitions), each)
	if r.Why != "" {
		fmt.Fprintf(w, "method %s, because %s\n", r.Method, plain.Line(r.Why))
	}
}

var outcomes = map[draft.Role]string{draft.Control: "is taken for a control", draft.Disturbance: "is taken for a disturbance", draft.Unused: "is no axis"}

func printColumns(w io.Writer, logs []*draft.Log) {
	for _, log := range logs {
		fmt.Fprintf(w, "%s: %s rows surveyed\n", plain.Line(log.Path), numfmt.Count(log.Rows))
		var text strings.Builder
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		for _, c := range log.Columns {
			role := string(c.Role)
			if c.Axis != "" && c.Axis != c.Name {
				role += " " + c.Axis
			}
			fmt.Fprintf(table, "  %d\t%s\t%s\t%s\n", c.Position, plain.Line(fmt.Sprintf("%.60s", c.Name)), describeColumn(c, log.Rows), plain.Line(role))
		}
		_ = table.Flush() // into memory
		for line := range strings.Lines(text.String()) {
			fmt.Fprintln(w, strings.TrimRight(line, " \n"))
		}
		for _, c := range log.Columns {
			if c.Why != "" && c.Role != draft.State {
				fmt.Fprintf(w, "column %d %s: %s\n", c.Position, outcomes[c.Role], c.Why)
			}
		}
	}
}

func describeColumn(c draft.Column, rows int) string {
	switch {
	case c.Holds == "time" && c.Interval > 0:
		return fmt.Sprintf("every %.9g s for %.9g s", numfmt.Round(c.Interval, 3), numfmt.Round(c.Max, 5))
	case c.Holds == "time":
		return "stamps of unknown unit"
	case c.Holds == "other":
		what, _, _ := strings.Cut(c.Detail, ";")
		return plain.Line(what)
	case c.Holds != "numbers":
		return c.Holds
	}
	if c.Values == 1 && rows > 1 {
		return fmt.Sprintf("one value, %.5g", c.Min)
	}
	text := fmt.Sprintf("%.5g to %.5g", c.Min, c.Max)
	if c.Changes == 0 {
		text = fmt.Sprintf("always %.5g", c.Min)
	}
	if c.Values < rows {
		text += fmt.Sprintf(" in %s rows", numfmt.Count(c.Values))
	}
	return text
}
