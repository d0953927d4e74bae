package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/parapet-shield/parapet/cmd/parapet/internal/draft"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
)

// A drafted is init's JSON object.
type drafted struct {
	Problem     string          `json:"problem"`
	Output      string          `json:"output,omitempty"`
	Columns     []draftedColumn `json:"columns"`
	Transitions int             `json:"transitions"`
	Period      float64         `json:"period"`
}

type draftedColumn struct {
	Log      string     `json:"log"`
	Position int        `json:"position"`
	Name     string     `json:"name"`
	Holds    string     `json:"holds"`
	Role     draft.Role `json:"role,omitempty"`
	Axis     string     `json:"axis,omitempty"`
}

func (r *drafted) describe(d *draft.Draft) {
	r.Transitions, r.Period = d.Transitions.Len(), d.Transitions.Period()
	for _, log := range d.Logs {
		for _, c := range log.Columns {
			r.Columns = append(r.Columns, draftedColumn{log.Path, c.Position, c.Name, c.Holds, c.Role, c.Axis})
		}
	}
}

func (r *drafted) printSteps(w io.Writer) {
	each := ""
	if r.Period > 0 {
		each = fmt.Sprintf(" of %v s", r.Period)
	}
	fmt.Fprintf(w, "%s transitions%s\n", formatCount(int64(r.Transitions)), each)
}

func printColumns(w io.Writer, logs []*draft.Log) {
	for _, log := range logs {
		fmt.Fprintf(w, "%s: %s rows surveyed\n", plain.Line(log.Path), formatCount(int64(log.Rows)))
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
	}
}

func describeColumn(c draft.Column, rows int) string {
	switch {
	case c.Holds == "time" && c.Interval > 0:
		return fmt.Sprintf("every %.3g s for %.5g s", c.Interval, c.Max)
	case c.Holds == "time":
		return "stamps of unknown unit"
	case c.Holds != "numbers":
		return c.Holds
	}
	text := fmt.Sprintf("%.5g to %.5g", c.Min, c.Max)
	if c.Changes == 0 {
		text = fmt.Sprintf("always %.5g", c.Min)
	}
	if c.Values < rows {
		text += fmt.Sprintf(" in %s rows", formatCount(int64(c.Values)))
	}
	return text
}
