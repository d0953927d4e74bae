package draft

import (
	_ "embed"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
)

// Starter is a problem that needs no log.
//
//go:embed starter.yaml
var Starter string

// Text returns the problem file, with the paths of the logs as seen from dir.
// It has been parsed, so compile will take it.
func (d *Draft) Text(dir string) (string, error) {
	p := d.Problem
	var w page
	w.line("# Drafted from a log, which cannot say what is safe: set the ranges, the", "")
	w.line("# horizon and the risk to what you need.", "")
	if d.Guessed {
		w.line("# Which columns are states and which are controls is a guess. Check it.", "")
	}
	w.line("name: "+scalar(p.Name), "")
	w.line("\n# The ranges are the safe set; these are what the log covers. Add `noise: SD`", "")
	w.line("# where you know it, and `cells: N` to choose the grid.", "")
	w.line("states:", "")
	for _, s := range p.States {
		w.axis(s.Axis)
	}
	w.line("\n# What the shield may command. Add `fallback: U` for when the state is unusable.", "")
	w.line("controls:", "")
	for _, c := range p.Controls {
		w.axis(c.Axis)
	}
	first := p.States[0]
	box := func(from, to float64) string {
		at := func(share float64) float64 { return first.Min + share*(first.Max-first.Min) }
		return fmt.Sprintf("{%s: %s}", scalar(first.Name), list(pair(roundOut(at(from), at(to)))))
	}
	w.line("", "")
	w.line("# avoid: ["+box(0.8, 0.9)+"]", "boxes cut out of the safe set")
	w.line("# initial: "+box(0.4, 0.6), "states that must end up certified")
	w.line(fmt.Sprint("horizon: ", p.Horizon), "steps that the guarantee covers")
	w.line("risk: 1e-3", "accepted chance of leaving the safe set within them")
	w.line("\ndata:", "")
	if err := d.writeData(&w, dir); err != nil {
		return "", err
	}
	_, err := problem.Parse("the draft", []byte(w.String()), dir)
	return w.String(), err
}

func (d *Draft) writeData(w *page, dir string) error {
	data := d.Problem.Data
	for i, paths := range [][]string{data.Files, data.ControlFiles} {
		var names []string
		for _, path := range paths {
			if !utf8.ValidString(path) {
				return fmt.Errorf("%q: a problem file cannot hold this name, which is not UTF-8; rename the log", path)
			}
			names = append(names, scalar(relative(dir, path)))
		}
		if names != nil {
			w.line(fmt.Sprintf("  %s: [%s]", []string{"files", "control_files"}[i], strings.Join(names, ", ")),
				[]string{"paths or globs; each file is one run", "one for each of files"}[i])
		}
	}
	heading := "  columns:"
	for _, a := range d.Problem.Inputs() {
		if c := data.Columns[a.Name]; c.Name != a.Name {
			if heading != "" {
				w.line(heading, "by name, or by position from 1")
			}
			w.line(fmt.Sprintf("    %s: %s", scalar(a.Name), column(c)), "")
			heading = ""
		}
	}
	if data.Decimal != "" {
		w.line("  decimal: "+scalar(data.Decimal), "")
	}
	if d.Logs[0].with(Next) != nil && data.Period == 0 {
		w.line("  # period: 0.1", "seconds per step, for the shield to record")
		return nil
	}
	if data.Time != (problem.Column{}) {
		w.line("  time: "+column(data.Time), "gaps and restarts split a run")
	}
	if data.TimeUnit != "" {
		w.line("  time_unit: "+data.TimeUnit, "")
	} else if data.Time != (problem.Column{}) && d.Transitions.Period() == 0 {
		w.line("  # time_unit: ms", "s, ms, us, ns, min, h or d: the stamps do not show it")
	}
	if data.TimeFormat != "" {
		w.line("  time_format: "+scalar(data.TimeFormat), "")
	}
	why := ""
	if d.why != "" {
		why = ": " + d.why
	}
	if data.Period > 0 {
		w.line("  period: "+number(data.Period), "seconds per control step"+why)
	} else {
		w.line(fmt.Sprint("  stride: ", data.Stride), "rows per control step"+why)
	}
	return nil
}

// A page is YAML with its comments in line.
type page struct{ strings.Builder }

func (w *page) line(text, comment string) {
	if comment != "" {
		text = fmt.Sprintf("%-28s  # %s", text, comment)
	}
	w.WriteString(text + "\n")
}

func (w *page) axis(a artifact.Axis) {
	span, comment := "range: "+list(pair(a.Min, a.Max)), ""
	if turn := (a.Max - a.Min) / (2 * math.Pi); a.Values != nil {
		span, comment = "values: "+list(a.Values), "all that the log has"
	} else if math.Abs(turn-1) < 0.03 && (a.Min == 0 || a.Min == -a.Max) {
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
	plainScalar = regexp.MustCompile(`^([\pL_/]|\.\.?/)[\pL\d_./-]*$`)
	keyword     = regexp.MustCompile(`(?i)^(null|true|false)$`)
)

// scalar quotes whatever YAML might not take for text. Go's escapes are YAML's too.
func scalar(s string) string {
	if plainScalar.MatchString(s) && !keyword.MatchString(s) {
		return s
	}
	return strconv.Quote(s)
}

// relative returns the way from dir to a path that was given from the working
// folder. An absolute path stays so, unless it lies within dir.
func relative(dir, path string) string {
	rel, err := filepath.Rel(absolute(dir), filepath.Join(absolute(filepath.Dir(path)), filepath.Base(path)))
	switch {
	case err != nil:
		rel = filepath.Join(absolute(filepath.Dir(path)), filepath.Base(path))
	case filepath.IsAbs(path) && !filepath.IsLocal(rel), filepath.Clean(dir) == "." && !filepath.IsAbs(path):
		rel = path
	}
	return filepath.ToSlash(rel)
}

func absolute(dir string) string {
	if abs, err := filepath.Abs(dir); err == nil {
		return abs
	}
	return dir
}
