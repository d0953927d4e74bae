package stated

import (
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/internal/ode"
	"github.com/parapet-shield/parapet/offline/internal/models/paths"
)

// flowImages gives the image boxes of a course from the maps of its blocks.
type flowImages struct {
	*course
	tree   []fork    // the root first
	tables []subgrid // by state
}

// A fork halves a block, unless it has a leaf.
type fork struct {
	leaf           *leaf
	input, lastLow int // the cells up to lastLow are in the low half
	low            int // that half's place in the tree; the other follows it
}

// A leaf is a block that has been followed.
type leaf struct {
	err error // why it could not be; the rest is then unset

	end    ode.Map
	spread []float64 // by state, of the noise at the end

	// bow bounds, by state, how far the noiseless path leaves the straight line
	// from its start to its end.
	bow []float64
}

// find returns the leaf of a position, and its last cell along an input.
func (f *flowImages) find(at *position, along int) (l *leaf, last int) {
	last = len(f.spans[along]) - 1
	node := &f.tree[0]
	for node.leaf == nil {
		next := node.low
		if at[node.input] > node.lastLow {
			next++
		} else if node.input == along {
			last = node.lastLow
		}
		node = &f.tree[next]
	}
	return node.leaf, last
}

// walk visits some entries of a table in turn. Each stands for its pair that has
// the first cell of the inputs that the table lacks.
func (f *flowImages) walk(t *subgrid, first, count int, visit func(k int, l *leaf, at *position, starts *formula.Box)) {
	along := t.depends[len(t.depends)-1]
	var at position
	var starts formula.Box
	for k := 0; k < count; {
		t.locate(first+k, &at)
		for d := range f.inputs() {
			starts[d] = f.spans[d][at[d]]
		}
		for l, last := f.find(&at, along); at[along] <= last && k < count; at[along], k = at[along]+1, k+1 {
			starts[along] = f.spans[along][at[along]]
			visit(k, l, &at, &starts)
		}
	}
}

func (f *flowImages) Depends(state int) []int { return f.tables[state].depends }

func (f *flowImages) Fill(state, first int, lo, hi []float64) error {
	if err := f.tables[state].checkEntries(first, lo, hi); err != nil {
		return err
	}
	f.walk(&f.tables[state], first, len(lo), func(k int, l *leaf, at *position, starts *formula.Box) {
		side := interval.Whole()
		switch {
		case l.err != nil:
		case f.steps == 1 && f.grid.States[state].Values != nil:
			side = starts[state] // its derivative is 0
		case f.steps == 1:
			side = l.end.Side(state, starts[:])
			side = paths.Within(side, f.barriers(l, state, side, 2*l.end.Error[state], f.still.Has(state), at, starts))
		default:
			side = l.end.Side(state, starts[:])
		}
		lo[k], hi[k] = side.Lo, side.Hi
	})
	return nil
}

// tube writes a box that holds the whole noiseless path from the starts.
func (l *leaf) tube(starts *formula.Box, tube []interval.Interval) {
	for d, bow := range l.bow {
		side := l.end.Side(d, starts[:])
		tube[d] = interval.Interval{Lo: min(side.Lo, starts[d].Lo) - bow, Hi: max(side.Hi, starts[d].Hi) + bow}
	}
}

// barriers returns limits that a state keeps throughout one period of a flow. It
// tries the ends of the range and, if own is set, the edges of the state's own
// cell, wherever a side passes them by no more than its slack.
//
// A state cannot fall below a level if its derivative is not negative anywhere at
// or below that level; likewise upwards.
func (c *course) barriers(l *leaf, state int, side interval.Interval, slack float64, own bool, at *position, starts *formula.Box) interval.Interval {
	a, e, limits := &c.grid.States[state], &c.edges[state], interval.Whole()
	low, high := e.grazes(side, at[state], slack)
	low, high = low && own, high && own
	bottom := side.Lo < a.Min && side.Lo >= a.Min-slack-e.near
	top := side.Hi > a.Max && side.Hi <= a.Max+slack+e.near
	if !low && !high && !bottom && !top {
		return limits
	}
	tube := *starts
	l.tube(starts, tube[:])
	whole, in := tube[state], e.interiors[at[state]]
	speed := func(lo, hi float64) interval.Interval {
		tube[state] = interval.Interval{Lo: lo, Hi: hi}
		return c.parts[state].over(&tube)
	}
	switch {
	case low && speed(min(whole.Lo, in.Lo), in.Lo).Lo >= 0:
		limits.Lo = in.Lo
	case bottom && speed(whole.Lo, a.Min).Lo >= 0:
		limits.Lo = a.Min
	}
	switch {
	case high && speed(in.Hi, max(whole.Hi, in.Hi)).Hi <= 0:
		limits.Hi = in.Hi
	case top && speed(a.Max, whole.Hi).Hi <= 0:
		limits.Hi = a.Max
	}
	return limits
}
