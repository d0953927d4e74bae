package stated

import (
	"context"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
)

// A danger is one way for a course to be unsafe: one state passes an unsafe end or
// a seam, or some states together meet an avoided cell. The noise's levels are
// nested, so a pair's grade is the least that any danger gives it.
type danger struct {
	states   []int
	inputs   []int // those that act on the states
	obstacle bool
}

// watch has the course's pairs graded, with the given tails for the levels. Every
// block must then be graded or condemned.
func (c *course) watch(tails []float64) {
	c.obstacles, c.risks = paths.NewMap(c.grid), paths.NewRisks(c.grid.Pairs(), tails)
	best := slices.Repeat([]uint8{uint8(c.risks.Best())}, c.grid.ControlCells)
	for cell, avoided := range c.grid.Avoided {
		if !avoided && !c.grid.Goal[cell] {
			copy(c.risks.Grades[cell*len(best):], best)
		}
	}
	for d := range c.formulas {
		c.dangers = append(c.dangers, danger{states: []int{d}, inputs: c.upstream(d).List()})
	}
	if !c.obstacles.Empty() {
		var inputs formula.Set
		for _, d := range c.obstacles.States() {
			inputs |= c.upstream(d)
		}
		c.dangers = append(c.dangers, danger{c.obstacles.States(), inputs.List(), true})
	}
}

// lower gives the pairs of a block at most the given grade.
func (c *course) lower(b *block, grade int) {
	if grades := c.risks.Grades; grade < c.risks.Best() {
		b.each(c.cells, 0, 0, func(pair int) { grades[pair] = min(grades[pair], uint8(grade)) })
	}
}

// A grader checks the stages of the pairs of one block against each danger in turn.
type grader struct {
	*follower
	danger
	leaf   *leaf
	radii  []float64                   // of the noise's levels, in spreads
	widest [artifact.MaxStates]float64 // the farthest that the widest level reaches
	effect [maxInputs]float64          // about how many cells one of an input moves the danger's states

	// Of the part of the block that is in hand:
	part    block
	starts  formula.Box
	limits  paths.Box // what it keeps to throughout
	barred  bool      // those have been sought
	segment paths.Segment
}

// gradeBlock grades the pairs of the block that was just followed.
func (f *follower) gradeBlock(ctx context.Context, b *block, l *leaf) {
	g := &grader{follower: f, leaf: l, radii: []float64{0}, part: *b, starts: *f.box}
	if f.noise != nil {
		g.radii = f.noise.radii
	}
	for d := range f.formulas {
		var spread, swell float64
		for k := range f.stages {
			spread, swell = max(spread, f.stages[k].spread[d]), max(swell, f.stages[k].swell[d])
		}
		g.widest[d] = (spread + swell) * g.radii[len(g.radii)-1]
	}
	for _, g.danger = range f.dangers {
		for _, j := range g.inputs {
			g.effect[j] = 0
			for _, d := range g.states {
				g.effect[j] += math.Abs(l.end.Row(d)[j]) * f.spans[j][0].Width() * f.perCell[d]
			}
		}
		g.search(ctx.Done())
	}
}

// search halves the part until it is clear of the danger, or has one cell of each
// input that bears on it. So only the pairs near a danger are taken one by one.
func (g *grader) search(done <-chan struct{}) {
	if g.clear() {
		return
	}
	cut, most := -1, -1.0
	for _, j := range g.inputs {
		if cells := g.part.cells(j); cells > 1 && (cut < 0 || float64(cells)*g.effect[j] > most) {
			cut, most = j, float64(cells)*g.effect[j]
		}
	}
	if cut < 0 {
		if !g.part.ended(g.grid, 0, 0) {
			g.lower(&g.part, g.grade())
		}
		return
	}
	select {
	case <-done:
		return
	default:
	}
	first, last := g.part.first[cut], g.part.last[cut]
	g.narrow(cut, first, (first+last)/2)
	g.search(done)
	g.narrow(cut, (first+last)/2+1, last)
	g.search(done)
	g.narrow(cut, first, last)
}

func (g *grader) narrow(input, first, last int) {
	g.part.first[input], g.part.last[input] = first, last
	g.starts[input] = interval.Interval{Lo: g.spans[input][first].Lo, Hi: g.spans[input][last].Hi}
}

// clear reports whether the box around all the part's paths misses the danger.
func (g *grader) clear() bool {
	var tube paths.Box
	for _, d := range g.states {
		tube[d] = widen(g.leaf.tube(d, &g.starts), g.widest[d])
	}
	return !g.wraps(&tube) && !g.reaches(&tube)
}

// reaches reports whether a box passes the danger's end, or touches its cells.
func (g *grader) reaches(box *paths.Box) bool {
	if g.obstacle {
		return g.obstacles.Touches(box)
	}
	return g.obstacles.Leaves(g.states[0], box[g.states[0]])
}

// wraps reports whether a box passes the danger's seam, if it has one that the
// formulas do not match across.
func (g *grader) wraps(box *paths.Box) bool {
	if g.obstacle || !g.seams.Has(g.states[0]) {
		return false
	}
	d := g.states[0]
	return box[d].Lo < g.grid.States[d].Min || box[d].Hi > g.grid.States[d].Max
}

// grade returns the number of levels within which the part's course is safe.
func (g *grader) grade() int {
	if g.endsBadly() {
		return 0
	}
	for _, d := range g.states {
		g.limits[d] = interval.Whole()
	}
	g.barred = false
	grade := g.risks.Best()
	// Most courses that are unsafe are so at their end, which therefore goes first.
	var from, to paths.Box
	g.sides(len(g.stages)-1, &to)
	for k := len(g.stages) - 1; k >= 0 && grade > 0; k-- {
		g.sides(k-1, &from)
		start := &to
		if g.stages[k].joined {
			start = &from
		}
		grade = paths.Lower(grade, func(level int) bool { return g.unsafe(k, start, &to, g.radii[level]) })
		to = from
	}
	return grade
}

// sides writes the danger's states at stage k, or at the start for -1.
func (g *grader) sides(k int, box *paths.Box) {
	for _, d := range g.states {
		if box[d] = g.starts[d]; k >= 0 {
			box[d] = g.stages[k].Side(d, g.starts[:])
		}
	}
}

// endsBadly reports whether the part's box reaches into the danger by more than
// its slack, which is the commonest way to be unsafe.
func (g *grader) endsBadly() bool {
	var box paths.Box
	for _, d := range g.states {
		box[d] = widen(g.leaf.end.Side(d, g.starts[:]), -2*g.leaf.end.Error[d]-g.edges[d].near)
		if g.obstacle && !box[d].Defined() {
			return false
		}
	}
	return g.reaches(&box)
}

// unsafe reports whether stage k, or the path to it, may be unsafe with noise of
// the given radius.
func (g *grader) unsafe(k int, from, to *paths.Box, radius float64) bool {
	s, segment := &g.stages[k], &g.segment
	before := s
	if s.joined && k > 0 {
		before = &g.stages[k-1]
	}
	for _, d := range g.states {
		stray := s.stray[d] + radius*s.swell[d]
		segment.From[d], segment.To[d] = widen(from[d], radius*before.spread[d]+stray), widen(to[d], radius*s.spread[d]+stray)
		segment.Limits[d] = g.limits[d]
	}
	if g.wraps(&segment.To) || k > 0 && g.wraps(&segment.From) {
		return true
	}
	if !g.meets() {
		return false
	}
	// The path starts in its own cell, which may lie against what is unsafe. It
	// does not go there while it has moved the other way.
	tighter := false
	for _, d := range g.states {
		change := widen(s.Change(d, g.starts[:]), radius*s.spread[d])
		if s.joined && k == 0 {
			change = widen(change, 4*s.stray[d]) // at the share s of the way, it is within s times this
		} else {
			change = widen(interval.Hull(change, widen(before.Change(d, g.starts[:]), radius*before.spread[d])), s.stray[d]+radius*s.swell[d])
		}
		tighter = g.tighten(d, g.edges[d].limits(g.part.first[d], change)) || tighter
	}
	if tighter && !g.meets() {
		return false
	}
	if g.steps > 1 || g.barred {
		return true
	}
	g.barred, tighter = true, false
	for _, d := range g.states {
		// A path that keeps to a level ends on its side of it, so the end shows which to try.
		ends := widen(interval.Hull(g.leaf.end.Side(d, g.starts[:]), g.starts[d]), g.edges[d].near/4)
		g.limits[d] = g.barriers(g.leaf, d, ends, 2*g.leaf.end.Error[d], true, &g.part.first, &g.starts)
		tighter = g.tighten(d, g.limits[d]) || tighter
	}
	return !tighter || g.meets()
}

// tighten adds limits on a state to the segment, and reports whether that changed it.
func (g *grader) tighten(state int, limits interval.Interval) bool {
	old := g.segment.Limits[state]
	g.segment.Limits[state] = interval.Meet(old, limits)
	return g.segment.Limits[state] != old
}

// meets reports whether the segment may reach the danger.
func (g *grader) meets() bool {
	if g.obstacle {
		return g.obstacles.Crosses(&g.segment)
	}
	d := g.states[0]
	return g.obstacles.Leaves(d, g.segment.Side(d))
}

// widen moves both ends out. The errors of the maps have room for its rounding.
func widen(x interval.Interval, by float64) interval.Interval {
	by *= 1 + 0x1p-40
	return interval.Interval{Lo: x.Lo - by, Hi: x.Hi + by}
}
