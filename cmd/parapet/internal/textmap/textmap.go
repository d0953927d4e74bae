// Package textmap draws a shield in characters.
package textmap

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/internal/numfmt"
)

const (
	maxColumns = 60
	maxRows    = 20
)

// Marks, from the worst to the best. A character that covers several cells shows
// the worst, so the map never hides an obstacle or flatters the shield.
const (
	avoided = iota
	uncertified
	few
	some
	most
	all
	goal
)

var glyphs = [...]string{avoided: "x", uncertified: "·", few: "░", some: "▒", most: "▓", all: "█", goal: "G"}

const shareLegend = "  █ all   ▓ 2/3 or more   ▒ 1/3 or more   ░ less   · not certified   x avoided"

// A View is a plane through the states of a shield.
type View struct {
	X, Y  int   // the axes across and up; Y is unused when there is one state
	Cells []int // the cell on every axis; those of X and Y are unused
}

// NewView returns the plane of the named axes, by default the first two that at
// leaves free. Every other axis is held at its value in at, or else at the middle
// of its range.
func NewView(states []artifact.Axis, across []string, at map[string]float64) (View, error) {
	var names []string
	for _, s := range states {
		names = append(names, s.Name)
	}
	for name := range at {
		if !slices.Contains(names, name) {
			return View{}, unknownState(name, names)
		}
	}
	want := min(2, len(states))
	if across == nil {
		across = slices.DeleteFunc(slices.Clone(names), func(name string) bool { _, held := at[name]; return held })
		across = across[:min(want, len(across))]
	}
	if len(across) != want || want == 2 && across[0] == across[1] {
		return View{}, fmt.Errorf("the map needs %d different states to run along, out of %q", want, names)
	}
	for _, name := range across {
		if !slices.Contains(names, name) {
			return View{}, unknownState(name, names)
		}
		if _, held := at[name]; held {
			return View{}, fmt.Errorf("the map cannot both run along %q and hold it fixed", name)
		}
	}

	v := View{X: slices.Index(names, across[0]), Y: slices.Index(names, across[want-1])}
	for _, s := range states {
		cell := s.Cells / 2
		if x, held := at[s.Name]; held {
			if !(s.Min <= x && x <= s.Max) {
				return View{}, fmt.Errorf("%s=%v lies outside that state's range, [%v, %v]", s.Name, x, s.Min, s.Max)
			}
			cell = s.Locate(x)
		}
		v.Cells = append(v.Cells, cell)
	}
	return v, nil
}

func unknownState(name string, names []string) error {
	return fmt.Errorf("no state is named %q; the states are %q", name, names)
}

// Draw returns the map of a grid with its title and legend. With one state, it shows the
// permitted values of the first control over that state.
func Draw(a *artifact.Artifact, v View) string {
	if len(a.States) == 1 {
		return drawControl(a)
	}
	marks := make([]int, len(a.Sets))
	for i, set := range a.Sets {
		marks[i] = markOf(a, set)
	}
	cells := slices.Clone(v.Cells)
	picture := plot(a.States[v.X], a.States[v.Y], func(x, y int) int {
		cells[v.X], cells[v.Y] = x, y
		index := 0
		for d, k := range cells {
			index = index*a.States[d].Cells + k
		}
		rule := a.Rules[a.Cells[index]]
		return markOfRule(rule, marks[rule.Set])
	})

	title := "Share of the controls that is permitted"
	for d, s := range a.States {
		if d != v.X && d != v.Y {
			lo, hi := s.Bounds(v.Cells[d])
			title += ", at " + numfmt.Range(plain.Line(s.Name), lo, hi, 4)
		}
	}
	return title + "\n" + picture + shareLegend + "\n" + notes(a)
}

func drawControl(a *artifact.Artifact) string {
	picture := plot(a.States[0], a.Controls[0].Axis, func(x, u int) int {
		rule := a.Rules[a.Cells[x]]
		if slices.ContainsFunc(a.Sets[rule.Set], func(b artifact.Box) bool { return b.First[0] <= u && u <= b.Last[0] }) {
			return markOfRule(rule, all)
		}
		return markOfRule(rule, few)
	})
	title := "Permitted values of " + plain.Line(a.Controls[0].Name)
	if len(a.Controls) > 1 {
		title += ", for some value of the other controls"
	}
	return title + "\n" + picture + "  █ permitted   ░ forbidden   · not certified   x avoided\n" + notes(a)
}

// notes continue the legend with what only some shields have.
func notes(a *artifact.Artifact) (text string) {
	if slices.ContainsFunc(a.Rules, func(r artifact.Rule) bool { return r.Kind == artifact.Goal }) {
		text += "  G goal\n"
	}
	if a.Table != nil {
		text += "  The map is for a machine whose recent outputs were the fallback.\n"
	}
	return text
}

func markOfRule(rule artifact.Rule, ifCertified int) int {
	switch rule.Kind {
	case artifact.Avoided:
		return avoided
	case artifact.Uncertified:
		return uncertified
	case artifact.Goal:
		return goal
	}
	return ifCertified
}

func markOf(a *artifact.Artifact, set artifact.Set) int {
	total, kept := 1, 0
	for _, c := range a.Controls {
		total *= c.Cells
	}
	for _, box := range set {
		size := 1
		for d := range box.First {
			size *= box.Last[d] - box.First[d] + 1
		}
		kept += size
	}
	return few + 3*kept/total
}

// plot draws mark(i, j) for cell i of x and cell j of y, with labelled axes.
func plot(x, y artifact.Axis, mark func(i, j int) int) string {
	columns, rows := maxColumns, min(y.Cells, maxRows)
	if x.Cells <= maxColumns {
		columns -= maxColumns % x.Cells // cells of equal width
	}
	labels := make([]string, rows)
	labels[0], labels[rows-1] = number(y.Min), number(y.Max)
	margin := 2 + max(len(labels[0]), len(labels[rows-1]))

	var b strings.Builder
	fmt.Fprintf(&b, "%*s %s\n", margin, "", plain.Line(y.Name))
	for row := rows - 1; row >= 0; row-- {
		fmt.Fprintf(&b, "%*s │", margin, labels[row])
		bottom, top := span(row, rows, y.Cells)
		for column := range columns {
			left, right := span(column, columns, x.Cells)
			worst := goal
			for i := left; i < right; i++ {
				for j := bottom; j < top; j++ {
					worst = min(worst, mark(i, j))
				}
			}
			b.WriteString(glyphs[worst])
		}
		b.WriteByte('\n')
	}
	fmt.Fprintf(&b, "%*s └%s %s\n", margin, "", strings.Repeat("─", columns), plain.Line(x.Name))
	fmt.Fprintf(&b, "%*s  %s%*s\n", margin, "", number(x.Min), columns-len(number(x.Min)), number(x.Max))
	return b.String()
}

// span returns the cells, from first up to end, that character k of n covers.
func span(k, n, cells int) (first, end int) {
	first = k * cells / n
	return first, max((k+1)*cells/n, first+1)
}

func number(x float64) string { return fmt.Sprintf("%.4g", x) }
