package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
)

const textWidth = 80

// formatBound gives an upper bound to three digits, rounded up so that it is
// still a bound.
func formatBound(x float64) string {
	shown, _ := strconv.ParseFloat(fmt.Sprintf("%.2e", x), 64)
	if shown < x {
		shown += math.Pow(10, math.Floor(math.Log10(x))-2)
	}
	return fmt.Sprintf("%.3g", shown)
}

// formatShare gives a share in percent. It is 0% or 100% only when it is exactly that.
func formatShare(x float64) string {
	switch {
	case x < 0.001 || x == 1:
		return fmt.Sprintf("%.3g%%", 100*x)
	case x > 0.999 && x < 1:
		return "99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100*x)
}

// formatCount groups the digits of n, which is not negative, in threes.
func formatCount(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", formatCount(n/1000), n%1000)
}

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

func formatRange(name string, lo, hi float64) string {
	if lo == hi {
		return fmt.Sprintf("%s = %.6g", name, lo)
	}
	return fmt.Sprintf("%s in [%.6g, %.6g]", name, lo, hi)
}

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
