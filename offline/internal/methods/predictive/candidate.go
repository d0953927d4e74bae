package predictive

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A candidate is a gain with its rows, or with what leaves it no room.
type candidate struct {
	gain    artifact.Gain
	corners [][]float64 // of its points of rest; nil if there are none

	// needs has, by limit and side, the margin at rest for each cause.
	needs [][2][linear.Causes]float64

	// whole is set if the first few steps of the plans already left no room. The
	// margins and needs are then too small, and whole returns the true ones.
	whole func() *candidate
}

// newCandidate returns nil if the gain is of no use whatever the margins.
func newCandidate(m *linear.Machine, rests *linear.RestSet, feedback *mat.Dense, chance float64) *candidate {
	l := newClosedLoop(m, feedback)
	if l == nil {
		return nil
	}
	// Without logs a margin only grows with the steps, and most of it comes early.
	if m.Log == nil {
		early := *l
		early.steps /= 8
		if c := early.candidate(early.tracks(), chance); rests.Corners(c.bounds(m)) == nil {
			c.whole = func() *candidate { return l.candidate(l.tracks(), chance) }
			return c
		}
	}
	tracks := l.tracks()
	if m.Log != nil && slices.ContainsFunc(tracks, func(t *track) bool { return t.outlasts(m.Log.Residuals) }) {
		return nil
	}
	c := l.candidate(tracks, chance)
	if rests.Corners(c.bounds(m)) == nil || !l.thin(tracks, rowBudget(m)) {
		return c
	}
	margins := make([][][2]float64, len(tracks))
	for i, t := range tracks {
		margins[i] = t.tightened()
		for _, margin := range margins[i] {
			c.gain.Below[i], c.gain.Above[i] = max(c.gain.Below[i], margin[0]), max(c.gain.Above[i], margin[1])
		}
	}
	if c.corners = rests.Corners(c.bounds(m)); c.corners == nil {
		return c
	}
	c.setOffsets(m)
	for i, t := range tracks {
		rounding := l.addRows(&c.gain, i, t, margins[i])
		c.gain.Below[i] += rounding
		c.gain.Above[i] += rounding
	}
	c.corners = rests.Corners(c.bounds(m))
	return c
}

// candidate sets the tracks' margins, and returns the gain with them and no rows.
func (l *closedLoop) candidate(tracks []*track, chance float64) *candidate {
	c := &candidate{gain: artifact.Gain{Feedback: columns(mat.DenseCopyOf(l.gain.T()), len(l.Controls)), Slop: l.slop()}}
	l.setMargins(tracks, c.gain.Slop, chance)
	for _, t := range tracks {
		c.needs = append(c.needs, t.parts)
		c.gain.Below, c.gain.Above = append(c.gain.Below, t.last(0)), append(c.gain.Above, t.last(1))
	}
	return c
}

// rowBudget is how many rows a gain may have. It keeps a step to a few thousand
// products for one control, with more for several.
func rowBudget(m *linear.Machine) int {
	controls := len(m.Controls)
	return min(mostRows, max(16*len(m.Limits), 3400*controls*min(controls, 2)/(m.Model.Size()+2*controls+8)))
}

// bounds returns where each limited value may rest.
func (c *candidate) bounds(m *linear.Machine) [][2]float64 {
	bounds := make([][2]float64, len(m.Limits))
	for i, l := range m.Limits {
		bounds[i] = [2]float64{l.Lo + l.Inset + c.gain.Below[i], l.Hi - l.Inset - c.gain.Above[i]}
	}
	return bounds
}

// setOffsets finds those of the plans that rest at the corners.
func (c *candidate) setOffsets(m *linear.Machine) {
	n := m.Model.Size()
	for d, feedback := range c.gain.Feedback {
		var offsets []float64
		for _, corner := range c.corners {
			history := m.History(corner)
			offsets = append(offsets, history[n+d]-floats.Dot(feedback, history[:n]))
		}
		home := floats.Sum(offsets) / float64(len(offsets))
		spread := 1.1*max(floats.Max(offsets)-home, home-floats.Min(offsets)) + 1e-3*m.Model.Span[len(m.States)+d]
		c.gain.Home, c.gain.Spread = append(c.gain.Home, home), append(c.gain.Spread, spread)
	}
}

func (l *closedLoop) tracks() []*track {
	tracks := make([]*track, len(l.Limits))
	for i := range tracks {
		t := &track{response: l.respond(&l.Limits[i])}
		t.sum, tracks[i] = newSum(columns(t.rows, len(l.States)), &l.Limits[i]), t
	}
	return tracks
}

// outlasts reports whether the sum is so slow that a log holds too few
// independent values of it.
func (s *sum) outlasts(residuals [][]float64) bool {
	for _, weights := range s.weights {
		if size := floats.Norm(weights, 2); size > 0 && math.Pow(floats.Norm(weights, 1)/size, 2)*thresholds.IndependentSums > float64(len(residuals[0])) {
			return true
		}
	}
	return false
}

// slop returns, by control, the error to allow for in working out a plan's
// control: enough for single precision if that costs next to nothing, and always
// enough for double.
func (l *closedLoop) slop() []float64 {
	slop := make([]float64, len(l.Controls))
	for d, c := range l.Controls {
		// The offset is no larger than the feedback and the control together.
		size := 2.5*(l.size(l.gain.RawRowView(d))+l.spans[len(l.c)+d]) + math.Abs(c.Min) + math.Abs(c.Max)
		for j, w := range l.gain.RawRowView(d) {
			size += math.Abs(w * l.Model.Centre[l.Signal(j)])
		}
		size *= float64(len(l.c) + 12)
		if slop[d] = 0x1.02p-24 * size; slop[d] > 1e-3*(c.Max-c.Min) {
			slop[d] = 0x1p-48 * size
		}
	}
	return slop
}

// setMargins gives the tracks their margins: for the machine's misses, for the
// errors in a plan's control, and for the steps beyond those followed.
func (l *closedLoop) setMargins(tracks []*track, slop []float64, chance float64) {
	sums := make([]*sum, len(tracks))
	for i, t := range tracks {
		sums[i] = t.sum
	}
	setMargins(l.Machine, sums, chance)
	for _, t := range tracks {
		for d, weights := range columns(product(t.rows, l.b), len(l.Controls)) {
			one := [][]float64{weights}
			t.addEcho(linear.Rounding, slop[d], [][]float64{{1}}, one)
			// What is applied is the plan's control, plus the last carry, less the new one.
			if gap := widestGap(l.Controls[d].Values); gap > 0 {
				t.addEcho(linear.Rounding, gap/2, [][]float64{{1}, {-1}}, one)
			}
			if lag := l.Lag(d); lag != nil {
				t.addBoth(linear.Parameters, worstLag(weights, lag))
			}
			t.addBoth(linear.Rounding, slices.Repeat([]float64{t.direct[d] * slop[d]}, t.len()))
		}
		// A later row is at most fade times the one l.steps before it. The deviation
		// from rest is within two spans, and no miss that counts is larger.
		var largest, total float64
		for k := range t.len() {
			size := l.size(t.rows.RawRowView(k))
			largest, total = max(largest, size), total+size
		}
		t.unseen = 2*fade*largest + 2*fade*total*l.largestMiss(chance)
	}
}

// worstLag bounds what an actuator that is behind by so much in the steps after a
// commit adds to a sum, given the weights of an error in the control.
func worstLag(weights, behind []float64) []float64 {
	by, highest := make([]float64, len(weights)), 0.0
	for k := range by {
		var sum float64
		for step, lag := range behind[:min(len(behind), k+1)] {
			sum += weights[k-step] * lag
		}
		highest = max(highest, math.Abs(sum))
		by[k] = highest
	}
	return by
}

// largestMiss bounds, in spans, what bounded misses and rounding can add to a
// history in one step, and what noise adds to a fence for each unit of weight.
func (l *closedLoop) largestMiss(chance float64) (largest float64) {
	z := math.Sqrt(2 * math.Log(fenceLines*4*float64(len(l.Limits))/chance))
	for d, law := range l.Noise {
		largest += (z*law.Scale() + law.Bound) / l.spans[d]
		for _, push := range l.Pushes {
			for _, tap := range push.Taps {
				largest += push.Size * math.Abs(tap[d]) / l.spans[d]
			}
		}
	}
	for d, c := range l.Controls {
		for j := range l.c {
			largest += (widestGap(c.Values) + 1e-3*(c.Max-c.Min)) * math.Abs(l.b.At(j, d)) / l.spans[j]
		}
	}
	return largest
}

func widestGap(values []float64) (gap float64) {
	for k := 1; k < len(values); k++ {
		gap = max(gap, values[k]-values[k-1])
	}
	return gap
}
