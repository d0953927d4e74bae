package main

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

const textWidth = 80

// formatSet gives a set of controls as a union of boxes.
func formatSet(controls []artifact.Control, set artifact.Set) string {
	const maxBoxes = 4
	var boxes []string
	for _, box := range set[:min(len(set), maxBoxes)] {
		sides := make([]string, len(controls))
		for d, c := range controls {
			lo, _ := c.Bounds(box.First[d])
			_, hi := c.Bounds(box.Last[d])
			sides[d] = formatRange(c.Name, lo, hi)
		}
		boxes = append(boxes, strings.Join(sides, " and "))
	}
	if len(set) > maxBoxes {
		boxes = append(boxes, fmt.Sprintf("%d more", len(set)-maxBoxes))
	}
	return strings.Join(boxes, ", or ")
}

func formatRange(name string, lo, hi float64) string { return numfmt.Range(name, lo, hi, 6) }

// printWrapped prints a label and then text, whose later lines are indented by
// the label's width. Control characters in both are escaped.
func printWrapped(w io.Writer, label, text string) {
	line := plain.Line(label)
	indent := utf8.RuneCountInString(line)
	for i, word := range strings.Fields(plain.Line(text)) {
		switch {
		case i == 0:
		case utf8.RuneCountInString(line+word) >= textWidth:
			fmt.Fprintln(w, line)
			line = strings.Repeat(" ", indent)
		default:
			line += " "
		}
		line += word
	}
	fmt.Fprintln(w, line)
}

// printRow prints one row of a table of two columns.
func printRow(w io.Writer, label, format string, a ...any) {
	printWrapped(w, fmt.Sprintf("  %-16s ", label), fmt.Sprintf(format, a...))
}

// formatPoint names the values by the first axes.
func formatPoint(axes []artifact.Axis, values []float64) string {
	parts := make([]string, len(values))
	for d, x := range values {
		parts[d] = formatRange(axes[d].Name, x, x)
	}
	return strings.Join(parts, ", ")
}
