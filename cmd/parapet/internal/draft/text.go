package draft

import (
	_ "embed"
	"fmt"
	"strings"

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
	if d.Groups > 1 {
		w.line(fmt.Sprintf("# The axes fall into %d groups that seem not to bear on each other. If", d.Groups), "")
		w.line("# those are separate runs or machines, keep one.", "")
	}
	if p.Name != "" {
		w.line("name: "+scalar(p.Name), "")
	}
	if d.MethodWhy != "" {
		w.paragraph("This method, because " + d.MethodWhy + ".")
	}
	w.line("method: "+string(p.Method), "")
	d.writeAxes(&w)
	if p.Period > 0 {
		w.line("period: "+number(p.Period), "seconds per step, as the log states them")
	} else if p.Data.Time == (problem.Column{}) && p.Data.Period == 0 {
		w.line("# period: 0.1", "seconds per step, for the shield to record")
	}
	w.line(fmt.Sprint("horizon: ", p.Horizon), "steps that the guarantee covers")
	w.line("risk: 1e-3", "accepted chance of leaving the safe set within them")
	w.line("\ndata:", "")
	if err := d.writeData(&w, dir); err != nil {
		return "", err
	}
	_, err := problem.Parse("the draft", []byte(w.String()), dir)
	return w.String(), err
}

func (d *Draft) writeAxes(w *page) {
	p := d.Problem
	if p.Method == problem.Predictive {
		w.paragraph("The ranges are the safe set; these are what the log covers. Write -inf or inf for an end that is no hazard.")
	} else {
		w.paragraph("The ranges are the safe set; these are what the log covers. Add `noise: SD` where you know it, and `cells: N` to choose the grid.")
	}
	w.line("states:", "")
	for _, s := range p.States {
		w.axis(s.Axis, p.Method != problem.Predictive)
	}
	w.paragraph("What the shield may command. Add `fallback: U` for when the state is unusable.")
	w.line("controls:", "")
	for _, c := range p.Controls {
		w.axis(c.Axis, p.Method != problem.Predictive)
	}
	if p.Disturbances != nil {
		w.paragraph("Inputs that nobody controls. The guarantee holds whatever they do within these ranges.")
		w.line("disturbances:", "")
	}
	for _, a := range p.Disturbances {
		w.axis(a, false)
	}
	if w.line("", ""); p.Method == problem.Predictive {
		return
	}
	first := p.States[0]
	box := func(from, to float64) string {
		at := func(share float64) float64 { return first.Min + share*(first.Max-first.Min) }
		return fmt.Sprintf("{%s: %s}", scalar(first.Name), list(pair(roundOut(at(from), at(to)))))
	}
	w.line("# avoid: ["+box(0.8, 0.9)+"]", "boxes cut out of the safe set")
	w.line("# initial: "+box(0.4, 0.6), "states that must end up certified")
}

func (d *Draft) writeData(w *page, dir string) error {
	data := d.Problem.Data
	for i, paths := range [][]string{data.Files, data.ControlFiles} {
		var names []string
		for _, path := range paths {
			path, err := writable(path)
			if err != nil {
				return err
			}
			names = append(names, scalar(relative(dir, path)))
		}
		if names != nil {
			w.line(fmt.Sprintf("  %s: [%s]", []string{"files", "control_files"}[i], strings.Join(names, ", ")),
				[]string{"paths or globs; no step spans two files", "one for each of files"}[i])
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
		w.line("  # independent: true", "if each row is an experiment of its own, from a state that was set")
		return nil
	}
	if data.Run != (problem.Column{}) {
		w.line("  run: "+column(data.Run), "no step spans two runs")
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
	if d.stepWhy != "" {
		why = ": " + d.stepWhy
	}
	if data.Period > 0 {
		w.line("  period: "+number(data.Period), "seconds per control step"+why)
	} else {
		w.line(fmt.Sprint("  stride: ", data.Stride), "rows per control step"+why)
	}
	return nil
}
