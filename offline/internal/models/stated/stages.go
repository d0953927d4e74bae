package stated

import (
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/ode"
)

// A stage is a block at one moment of its course.
type stage struct {
	ode.Map
	share  float64                     // of the course that has passed
	spread [artifact.MaxStates]float64 // of the noise

	// joined says that the path from the stage before must be safe too. That path is
	// within stray of the straight line between the two, and its noise has a spread
	// within swell of the line between theirs. In the first stage, stray is as in
	// [ode.Step].
	joined       bool
	stray, swell [artifact.MaxStates]float64
}

// offLine bounds, over the block, how far a state's linear part in one map is from
// the point at a share of the way between two others.
func (f *follower) offLine(state int, at, from, to *ode.Map, share float64) float64 {
	gap := func(x, first, last float64) float64 {
		return math.Abs(x-(1-share)*first-share*last) + 0x1p-50*(math.Abs(x)+math.Abs(first)+math.Abs(last))
	}
	off := gap(at.Centre[state], from.Centre[state], to.Centre[state])
	for j, slope := range at.Row(state) {
		_, radius := f.box[j].MidRadius()
		off += gap(slope, from.Row(state)[j], to.Row(state)[j]) * radius
	}
	return off * (1 + 0x1p-40)
}

// bow bounds how far the stages, and the paths between them, leave the straight
// line from the start to any point of the end's box.
func (f *follower) bow(end *ode.Map) []float64 {
	bow := make([]float64, len(f.formulas))
	for d := range bow {
		var farthest, stray float64
		for k := range f.stages {
			s := &f.stages[k]
			farthest, stray = max(farthest, f.offLine(d, &s.Map, &f.start, end, s.share)+s.Error[d]), max(stray, s.stray[d])
		}
		bow[d] = (farthest + stray + end.Error[d]) * (1 + 0x1p-40)
	}
	return bow
}

// thin appends stages that stand for those after first, up to last. Each is one of
// them, with the way to it from an earlier one, so that a long hold is checked in
// few pieces. The early pieces stay short, where a path has only just left its cell.
func (f *follower) thin(kept []stage, first, last int) []stage {
	if last-first <= 1 {
		return append(kept, f.stages[first+1:last+1]...)
	}
	if last <= 2*first+1 {
		if merged, ok := f.merge(first, last); ok {
			return append(kept, merged)
		}
	}
	middle := (first + last) / 2
	return f.thin(f.thin(kept, first, middle), middle, last)
}

// maxHop is the most cells that a state may move between two stages that are not
// joined, if they are to be merged as though they were.
const maxHop = 0.53

// merge returns the last stage, joined to the first by a corridor that holds all
// between them. It reports false if that is much wider than they are.
func (f *follower) merge(first, last int) (merged stage, ok bool) {
	from, to := &f.stages[first], &f.stages[last]
	if from.share == to.share {
		return merged, false
	}
	merged, reach := *to, 0.0
	if merged.joined = true; f.noise != nil {
		reach = f.set.Noise.Reach
	}
	for d, perCell := range f.perCell {
		var off, stray, swell float64
		for k := first + 1; k <= last; k++ {
			s, before := &f.stages[k], &f.stages[k-1].Map
			if !s.joined && f.offLine(d, &s.Map, before, before, 0)*perCell > maxHop {
				return merged, false
			}
			share := (s.share - from.share) / (to.share - from.share)
			above := func(x, first, last float64) float64 { return max(x*(1+0x1p-40)-(1-share)*first-share*last, 0) }
			off = max(off, f.offLine(d, &s.Map, &from.Map, &to.Map, share)+above(s.Error[d], from.Error[d], to.Error[d]))
			stray, swell = max(stray, s.stray[d]), max(swell, above(s.spread[d], from.spread[d], to.spread[d]))
		}
		if (off+reach*swell)*perCell > maxStray {
			return merged, false
		}
		merged.stray[d], merged.swell[d] = off+stray, swell
	}
	return merged, true
}
