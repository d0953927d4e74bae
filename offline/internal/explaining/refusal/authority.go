package refusal

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/problem"
)

// measurePushes returns, by state, the mean over some points of how far apart the
// controls can put its successor.
func (c Case) measurePushes() []float64 {
	const points, choices = 64, 16
	p, random := c.Problem, rand.New(rand.NewPCG(1, 1))
	inputs, n := p.Inputs(), len(p.States)
	point, mean, unused := make([]float64, len(inputs)), make([]float64, n), make([]float64, n)
	draw := func(first, end int) {
		for d := first; d < end; d++ {
			if a := inputs[d]; a.Values != nil {
				point[d] = a.Values[random.IntN(len(a.Values))]
			} else {
				point[d] = noise.Between(random, a.Min, a.Max)
			}
		}
	}
	pushes := make([]float64, n)
	for range points {
		draw(0, len(inputs))
		lo, hi := slices.Repeat([]float64{math.Inf(1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n)
		for range choices {
			draw(n, n+len(p.Controls))
			c.Predict(point[:n], point[n:], mean, unused)
			for d, x := range mean {
				lo[d], hi[d] = min(lo[d], x), max(hi[d], x)
			}
		}
		for d := range pushes {
			if push := hi[d] - lo[d]; push < math.Inf(1) { // not where the model has no answer
				pushes[d] += push / points
			}
		}
	}
	return pushes
}

// idleControls gives the verdict on controls that move no state. A learned model
// always shows some effect, so there they must move none by half its noise.
func (c Case) idleControls(pushes []float64) (Verdict, bool) {
	for d, push := range pushes {
		if c.Logged == nil && push > 0 || push > c.Noise[d].Deviation()/2 {
			return Verdict{}, false
		}
	}
	var names []string
	for _, a := range c.Problem.Controls {
		if a.Min == a.Max {
			return Verdict{}, false // there is no choice, by design
		}
		names = append(names, a.Name)
	}
	controls := strings.Join(names, " or ")
	if c.Logged == nil {
		return Verdict{"authority", fmt.Sprintf("controls without effect: no value of %s changes any state", controls),
			"check that the dynamics use the controls; no wider range or finer grid can help"}, true
	}
	return Verdict{"authority", fmt.Sprintf("controls without effect: in the logs, no value of %s moves any state by half its noise in a step", controls),
		"check that data.columns names the right column; if it does, record the state that the control acts on first, or hold each value for longer steps"}, true
}

// holdControls tries whether holding the controls makes up for short steps.
func (c Case) holdControls(ctx context.Context, pushes []float64) (Verdict, bool) {
	state, cellsMoved := c.longestPush(pushes)
	held := c.Problem.WithDefaults()
	held.Hold = problem.HoldAuto
	if c.Logged != nil || c.Problem.Hold != 0 || cellsMoved >= 2*cellsPerPush || !c.Certifiable(ctx, Trial{held, 1, 1, false}) {
		return Verdict{}, false
	}
	return Verdict{"cells", "short steps: " + c.describePush(state, pushes), "set hold: auto, and run the shield through a Loop (tried)"}, true
}

// cellsOrAuthority follows a trial that failed on a grid with no noise and no
// learning error.
func (c Case) cellsOrAuthority(ctx context.Context, fine *problem.Problem, pushes []float64) Verdict {
	moved, cellsMoved := c.longestPush(pushes)
	if cellsMoved >= cellsPerPush && c.Certifiable(ctx, Trial{fine, 0, 0, true}) {
		return Verdict{"cells", "coarse cells: with no noise" + c.alsoEased(fine) + ", the controls can keep the centre of each cell safe, but not the whole cell",
			"use cells " + listCells(doubled(fine)) + " or more (untried)"}
	}
	if cellsMoved < cellsPerPush {
		a := c.Problem.States[moved].Axis
		return Verdict{"cells", "short steps, or weak controls: " + c.describePush(moved, pushes), fmt.Sprintf(
			"use method: predictive, which needs no cells; or steps %.0f times as long; or %.0f cells for %s (all untried)",
			numfmt.RoundUp(2*cellsPerPush/cellsMoved, 2), numfmt.RoundUp(2*cellsPerPush/cellsMoved*float64(a.Cells), 2), a.Name)}
	}
	return c.authority(ctx, fine)
}

// cellsPerPush is how far apart the controls must put a successor, in cells, to
// make up for the cell that a step loses on each side.
const cellsPerPush = 2

// longestPush returns the state that the controls move by the most cells, and
// how many those are. A step is too short if even that is few.
func (c Case) longestPush(pushes []float64) (state int, cells float64) {
	for d, s := range c.Problem.States {
		if moved := pushes[d] / (s.Max - s.Min) * float64(s.Cells); moved > cells && s.Values == nil {
			state, cells = d, moved
		}
	}
	if cells == 0 {
		return 0, math.Inf(1)
	}
	return state, cells
}

func (c Case) describePush(state int, pushes []float64) string {
	s := c.Problem.States[state]
	return fmt.Sprintf("in one step the controls can change %s by about %.2g, and a cell is %.2g wide", s.Name, pushes[state], (s.Max-s.Min)/float64(s.Cells))
}

// doubled returns the problem with twice the cells in every state.
func doubled(p *problem.Problem) *problem.Problem {
	p = p.WithDefaults()
	for d := range p.States {
		p.States[d].Cells *= 2
	}
	return p
}

func (c Case) authority(ctx context.Context, fine *problem.Problem) Verdict {
	v := Verdict{Cause: "authority", Evidence: "weak controls: even with no noise" + c.alsoEased(fine) + ", they cannot keep the machine within the safe set"}
	if c.Logged != nil {
		v.Advice = "record a log with stronger controls, or one that holds the machine within the ranges: by these logs it cannot be held there"
		return v
	}
	for _, factor := range []float64{2, 4} {
		if p, ranges := strengthened(c.Problem, factor); ranges != "" && c.Certifiable(ctx, Trial{p, 1, 1, false}) {
			v.Advice = "widen the controls' ranges to " + ranges + ", if the machine allows (tried)"
			return v
		}
	}
	v.Advice = "check the signs and units of the dynamics; otherwise the safe set must be wider"
	if c.Problem.Initial != nil {
		v.Advice += ", or the initial set further inside it"
	}
	v.Advice += " (untried)"
	return v
}

// strengthened widens the controls' ranges by a factor, and lists them. An end
// at 0 stays there.
func strengthened(p *problem.Problem, factor float64) (*problem.Problem, string) {
	p = p.WithDefaults()
	var ranges []string
	for d := range p.Controls {
		if a := &p.Controls[d].Axis; a.Values == nil && !a.Periodic {
			about := min(max(0, a.Min), a.Max)
			a.Min, a.Max = about+factor*(a.Min-about), about+factor*(a.Max-about)
			ranges = append(ranges, fmt.Sprintf("%s: [%.6g, %.6g]", a.Name, a.Min, a.Max))
		}
	}
	return p, strings.Join(ranges, ", ")
}
