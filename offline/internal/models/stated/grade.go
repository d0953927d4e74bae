package stated

import (
	"context"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
)

// A grader checks the stages of the pairs of one block against what is unsafe.
type grader struct {
	*follower
	leaf   *leaf
	radii  []float64                   // of the noise's levels, in spreads
	widest [artifact.MaxStates]float64 // the farthest that the widest level reaches

	// Of one pair:
	at      position
	starts  formula.Box
	tube    paths.Box
	limits  paths.Box   // what it keeps to throughout
	barred  formula.Set // the states for which those have been sought
	segment paths.Segment
}

// gradeBlock grades the pairs of the block that was just followed.
func (f *follower) gradeBlock(ctx context.Context, b *block, l *leaf) {
	g := &grader{follower: f, leaf: l, radii: []float64{0}, at: b.first}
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
	for count := 1; count%1024 != 0 || ctx.Err() == nil; count++ {
		pair := 0
		for d, spans := range f.spans[:f.inputs()] {
			pair, g.starts[d] = pair*len(spans)+g.at[d], spans[g.at[d]]
		}
		if cell := pair / f.grid.ControlCells; !f.grid.Avoided[cell] && !f.grid.Goal[cell] {
			f.risks.Grades[pair] = uint8(g.grade())
		}
		if !b.advance(&g.at, f.inputs()) {
			return
		}
	}
}

// grade returns the number of levels within which the pair's course is safe.
func (g *grader) grade() int {
	g.leaf.tube(&g.starts, g.tube[:])
	for d := range g.formulas {
		g.tube[d], g.limits[d] = widen(g.tube[d], g.widest[d]), interval.Whole()
	}
	g.barred = 0
	grade := g.risks.Best()
	if !g.obstacles.Leaves(&g.tube) && !g.wraps(&g.tube) && !g.obstacles.Touches(&g.tube) {
		return grade
	}
	if g.endsOutside() {
		return 0
	}
	// Most courses that are unsafe are so at their end, which therefore goes first.
	for k := len(g.stages) - 1; k >= 0 && grade > 0; k-- {
		s := &g.stages[k]
		var from, to paths.Box
		for d := range g.formulas {
			to[d] = s.Side(d, g.starts[:])
			switch {
			case !s.joined:
				from[d] = to[d]
			case k == 0:
				from[d] = g.starts[d]
			default:
				from[d] = g.stages[k-1].Side(d, g.starts[:])
			}
		}
		grade = paths.Lower(grade, func(level int) bool { return g.unsafe(k, &from, &to, g.radii[level]) })
	}
	return grade
}

// endsOutside reports whether the pair's box passes an unsafe end by more than
// its slack, which is the commonest way to be unsafe.
func (g *grader) endsOutside() bool {
	var box paths.Box
	for d := range g.formulas {
		box[d] = widen(g.leaf.end.Side(d, g.starts[:]), -2*g.leaf.end.Error[d]-g.edges[d].near)
	}
	return g.obstacles.Leaves(&box)
}

// unsafe reports whether stage k, or the path to it, may be unsafe with noise of
// the given radius.
func (g *grader) unsafe(k int, from, to *paths.Box, radius float64) bool {
	s, segment := &g.stages[k], &g.segment
	before := s
	if s.joined && k > 0 {
		before = &g.stages[k-1]
	}
	first := s.joined && k == 0
	for d := range g.formulas {
		stray := s.stray[d] + radius*s.swell[d]
		segment.From[d], segment.To[d] = widen(from[d], radius*before.spread[d]+stray), widen(to[d], radius*s.spread[d]+stray)
		segment.Limits[d] = g.limits[d]
	}
	if g.wraps(&segment.To) || k > 0 && g.wraps(&segment.From) {
		return true
	}
	if !g.obstacles.Unsafe(segment) {
		return false
	}
	// The path starts in its own cell, which may lie against what is unsafe. It
	// does not go there while it has moved the other way.
	tighter := false
	for d := range g.formulas {
		change := widen(s.Change(d, g.starts[:]), radius*s.spread[d])
		if first {
			change = widen(change, 4*s.stray[d]) // at the share s of the way, it is within s times this
		} else {
			change = widen(interval.Hull(change, widen(before.Change(d, g.starts[:]), radius*before.spread[d])), s.stray[d]+radius*s.swell[d])
		}
		if g.steps == 1 && !g.barred.Has(d) && g.obstacles.Matters(d, g.tube[d]) {
			// A path that keeps to a level ends on its side of it, so the end shows which to try.
			ends := widen(interval.Hull(g.leaf.end.Side(d, g.starts[:]), g.starts[d]), g.edges[d].near/4)
			g.limits[d], g.barred = g.barriers(g.leaf, d, ends, 2*g.leaf.end.Error[d], true, &g.at, &g.starts), g.barred|1<<d
		}
		limits := interval.Meet(g.limits[d], g.edges[d].limits(g.at[d], change))
		segment.Limits[d], tighter = limits, tighter || limits != segment.Limits[d]
	}
	return !tighter || g.obstacles.Unsafe(segment)
}

// wraps reports whether a box passes a seam that the formulas do not match across.
func (c *course) wraps(box *paths.Box) bool {
	for d := 0; c.seams>>d != 0; d++ {
		if a := &c.grid.States[d]; c.seams.Has(d) && (box[d].Lo < a.Min || box[d].Hi > a.Max) {
			return true
		}
	}
	return false
}

// widen moves both ends out. The errors of the maps have room for its rounding.
func widen(x interval.Interval, by float64) interval.Interval {
	by *= 1 + 0x1p-40
	return interval.Interval{Lo: x.Lo - by, Hi: x.Hi + by}
}
