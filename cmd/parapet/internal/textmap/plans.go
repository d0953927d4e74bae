package textmap

import (
	"fmt"
	"strings"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/plain"
	"github.com/parapet-shield/parapet/internal/axes"
	"github.com/parapet-shield/parapet/internal/planmodel"
	"github.com/parapet-shield/parapet/shield"
)

// DrawPlans returns the map of a predictive shield: the controls that pass, sampled
// at the middle of each character, or else the range in which each state can be held.
func DrawPlans(s *shield.Shield, v View) string {
	states := planmodel.MapAxes(s.States(), s.Plans())
	if !planmodel.HasPlane(s.Plans()) {
		return drawHoldable(states, s.Plans().Figures.Holdable)
	}
	state, title := make([]float64, len(states)), "Share of a sample of controls that passes"
	for d, a := range states {
		if state[d] = axes.ValueAt(&a, (float64(v.Cells[d])+0.5)/float64(a.Cells)); d != v.X && d != v.Y {
			title += fmt.Sprintf(", at %s = %.3g", plain.Line(a.Name), state[d])
		}
	}
	x, y, probe := states[v.X], states[v.Y], planmodel.NewProbe(s)
	x.Cells, y.Cells = maxColumns, maxRows
	picture := plot(x, y, func(i, j int) int {
		state[v.X], state[v.Y] = axes.ValueAt(&x, (float64(i)+0.5)/maxColumns), axes.ValueAt(&y, (float64(j)+0.5)/maxRows)
		switch share, status := probe.Share(state); {
		case status == shield.Outside:
			return avoided
		case planmodel.Guaranteed(status):
			return few + int(3*share+1e-9)
		}
		return uncertified
	})
	return title + "\n" + picture + shareLegend + "\n"
}

func drawHoldable(states []artifact.Axis, holdable [][2]float64) string {
	var b strings.Builder
	b.WriteString("Where each state can be held at rest\n")
	for d, held := range holdable {
		a := &states[d]
		b.WriteString("  ")
		for column := range maxColumns {
			mark := uncertified
			if x := axes.ValueAt(a, (float64(column)+0.5)/maxColumns); held[0] <= x && x <= held[1] {
				mark = all
			}
			b.WriteString(glyphs[mark])
		}
		fmt.Fprintf(&b, " %s\n  %s%*s\n", plain.Line(a.Name), number(a.Min), maxColumns-len(number(a.Min)), number(a.Max))
	}
	return b.String() + "  █ can be held   · safe, but too near a limit or out of the controls' reach\n"
}
