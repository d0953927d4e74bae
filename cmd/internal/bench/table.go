package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// A row is a case or a baseline.
type row struct {
	name            string
	stages          []stage
	compile, verify usage
	notes           []note
}

// A column shows the sum of some stages, named as Compile reports them.
type column struct {
	title  string
	stages []string
}

var (
	learning = column{"Learning", []string{"learning"}}
	bounding = column{"Bounding", []string{"bounding the model", "bounding"}}

	columns = []column{
		{"Reading", []string{"reading"}},
		learning,
		{"Log checks", []string{"checking the logs"}},
		bounding,
		{"Barrier", []string{"barrier"}},
		{"Restoring", []string{"restoring"}},
		{"Writing", []string{"writing"}},
	}
)

func (c column) has(s stage) bool { return slices.Contains(c.stages, s.Name) }

func (c column) sum(stages []stage) (total usage) {
	for _, s := range stages {
		if c.has(s) {
			total.add(s.usage)
		}
	}
	return total
}

// A table prints Markdown a row at a time, since a row can take minutes.
type table struct {
	out    io.Writer
	quick  bool // there are no stages
	missed []string
}

func (t *table) columns() []column {
	if t.quick {
		return nil
	}
	return columns
}

func newTable(out io.Writer, quick bool) *table {
	t, titles := &table{out: out, quick: quick}, []string{"Case"}
	for _, c := range t.columns() {
		titles = append(titles, c.title)
	}
	titles = append(titles, "Compile", "CPU", "Verify", "CPU", "Figures and targets")
	t.line(titles)
	t.line(slices.Concat([]string{"---"}, slices.Repeat([]string{"--:"}, len(titles)-2), []string{"---"}))
	return t
}

func (t *table) line(cells []string) { fmt.Fprintf(t.out, "| %s |\n", strings.Join(cells, " | ")) }

func (t *table) add(r row) {
	cells := []string{r.name}
	for _, c := range t.columns() {
		cells = append(cells, c.sum(r.stages).String())
	}
	var texts []string
	for _, n := range r.notes {
		if n.missed {
			t.missed = append(t.missed, r.name+": "+n.text)
			n.text = "**missed:** " + n.text
		}
		texts = append(texts, n.text)
	}
	for _, s := range r.stages {
		if !slices.ContainsFunc(columns, func(c column) bool { return c.has(s) }) {
			texts = append(texts, fmt.Sprintf("%s %v", s.Name, s.usage))
		}
	}
	t.line(append(cells, r.compile.String(), formatSeconds(r.compile.CPU), r.verify.String(), formatSeconds(r.verify.CPU), strings.Join(texts, "; ")))
}

func (t *table) footer() {
	fmt.Fprint(t.out, "\nAn entry is wall time and peak resident memory. Compile and Verify are the whole commands, and\nCPU is the processor time of each.\n")
	if !t.quick {
		fmt.Fprintf(t.out, "Each is the quickest of up to %d runs. The stages come from one more, which calls offline.Compile.\n", maxRuns)
	}
	fmt.Fprintf(t.out, "\nTargets missed: %d\n", len(t.missed))
	for _, text := range t.missed {
		fmt.Fprintf(t.out, "- %s\n", text)
	}
}

func (u usage) String() string {
	if u.Peak == 0 {
		return formatSeconds(u.Wall)
	}
	return formatSeconds(u.Wall) + ", " + formatBytes(u.Peak)
}

func formatSeconds(s float64) string {
	switch {
	case s == 0:
		return "-"
	case s < 0.0095:
		return fmt.Sprintf("%.1f ms", 1000*s)
	case s < 0.9995:
		return fmt.Sprintf("%.0f ms", 1000*s)
	}
	return fmt.Sprintf("%.1f s", s)
}

func formatBytes(n int64) string { return fmt.Sprintf("%.0f MB", float64(n)/megabyte) }
