package draft

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/lazy"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A page is YAML with its comments in line.
type page struct{ strings.Builder }

func (w *page) line(text, comment string) {
	if comment != "" {
		text = fmt.Sprintf("%-28s  # %s", text, comment)
	}
	w.WriteString(text + "\n")
}

// paragraph writes a comment below a blank line.
func (w *page) paragraph(text string) {
	const width = 80
	line := "\n#"
	for word := range strings.FieldsSeq(text) {
		if len(line)+1+len(word) > width && len(line) > len("\n#") {
			w.line(line, "")
			line = "#"
		}
		line += " " + word
	}
	w.line(line, "")
}

func (w *page) axis(a artifact.Axis, mayWrap bool) {
	span, comment := "range: "+list(pair(a.Min, a.Max)), ""
	if turn := (a.Max - a.Min) / (2 * math.Pi); a.Values != nil {
		span, comment = "values: "+list(a.Values), "all that the log has; write a range if it can take others"
	} else if mayWrap && math.Abs(turn-1) < 0.03 && (a.Min == 0 || a.Min == -a.Max) {
		comment = "if an angle: make it 2*pi wide, and add `periodic: true`"
	}
	w.line(fmt.Sprintf("  - {name: %s, %s}", scalar(a.Name), span), comment)
}

func pair(lo, hi float64) []float64 { return []float64{lo, hi} }

func list(values []float64) string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = number(x)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func column(c problem.Column) string {
	if c.Name == "" {
		return strconv.Itoa(c.Position)
	}
	return scalar(c.Name)
}

var (
	plainScalar = lazy.Regexp(`^([\pL_/]|\.\.?/)[\pL\d_./-]*$`)
	keyword     = lazy.Regexp(`(?i)^(null|true|false)$`)
)

// scalar quotes whatever YAML might not take for text. Go's escapes are YAML's too.
func scalar(s string) string {
	if plainScalar().MatchString(s) && !keyword().MatchString(s) {
		return s
	}
	return strconv.Quote(s)
}
