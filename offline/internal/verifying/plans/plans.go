// Package plans confirms the guarantee of a predictive shield. It works out the
// rows and the margins again, with plain code that shares nothing with the
// compiler's on purpose, and takes no interest in how the gains were found.
//
// For each gain and each limit it shows that the shield's rows, with their
// rounding, imply that the limit is kept with its margin at every later step.
package plans

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/work"
)

// A Fault is the error of Check when the guarantee does not follow.
type Fault struct {
	Check  string // "claim" or "violation"
	Reason string
}

func (f *Fault) Error() string { return f.Reason }

func falseClaim(format string, args ...any) error {
	return &Fault{"claim", fmt.Sprintf(format, args...)}
}

// Check confirms that, under the plans, each step adds at most beta to the chance
// that the machine leaves its limits. The machine must have the plans' model. It
// returns how many limited values, each at one step of one gain, it checked.
func Check(ctx context.Context, m *linear.Machine, p *artifact.Plans, beta float64) (int64, error) {
	if !slices.EqualFunc(m.FileLimits(len(p.Limits) > len(m.Limits)), p.Limits, sameLimit) {
		return 0, falseClaim("the shield's limits are not the problem's")
	}
	// The runtime gives a plan up beyond the file's insets, so those must be kept.
	m = m.WithInsets(p.Limits)
	counts := make([]int64, len(p.Gains))
	err := work.For(ctx, len(p.Gains), 1, func(_, i, _ int) (err error) {
		g := &p.Gains[i]
		if counts[i], err = checkGain(m.Under(g), g, beta/float64(len(p.Gains))); err == nil && m.Under(g) != m {
			err = checkCalmPast(m, g)
		}
		if err != nil {
			err = fmt.Errorf("gain %d: %w", i+1, err)
		}
		return err
	})
	var total int64
	for _, n := range counts {
		total += n
	}
	return total, err
}

// sameLimit allows for the last digits of a half-space, which come from a formula.
func sameLimit(own, l artifact.Limit) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-13*(math.Abs(x)+math.Abs(y)) }
	return own.Kind == l.Kind && own.Axis == l.Axis && slices.EqualFunc(own.Normal, l.Normal, near) &&
		near(own.Lo, l.Lo) && near(own.Hi, l.Hi) && l.Inset >= own.Inset
}

func checkGain(m *linear.Machine, g *artifact.Gain, chance float64) (int64, error) {
	l, err := newLoop(m, g)
	if err != nil {
		return 0, err
	}
	tracks := make([]*track, len(m.Limits))
	for i := range tracks {
		tracks[i] = l.follow(&m.Limits[i])
		if err := l.readRows(tracks[i], i); err != nil {
			return 0, err
		}
	}
	if err := l.setNeeds(tracks, chance); err != nil {
		return 0, err
	}
	for _, t := range tracks {
		if err := l.implied(t, tracks); err != nil {
			return 0, err
		}
	}
	return int64(len(tracks)) * int64(len(tracks[0].rows)), nil
}

// checkCalmPast confirms that a gain whose margins are for calm controls serves
// only when every change in the history, and the one about to be made, is calm.
func checkCalmPast(m *linear.Machine, g *artifact.Gain) error {
	controls, readings := len(m.Controls), m.Model.Order*len(m.States)
	for _, l := range m.Calm.Limits[len(m.Limits):] {
		newer := m.Size() + l.Axis
		for older := readings + l.Axis; older < m.Size(); newer, older = older, older+controls {
			change := make([]float32, m.Size()+2*controls)
			change[newer], change[older] = 1, -1
			if !slices.ContainsFunc(g.Rows, func(r artifact.Row) bool {
				return slices.Equal(r.Weights, change) && l.Lo <= float64(r.Lo) && float64(r.Hi) <= l.Hi
			}) {
				return &Fault{"violation", fmt.Sprintf("its margins are for slow controls, and it does not limit %s before its plans", l.Name)}
			}
		}
	}
	return nil
}

func dot(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// largestSum returns the largest that a weighted sum can be, given the sizes of its terms.
func largestSum(weights, sizes []float64) (sum float64) {
	for i, w := range weights {
		sum += math.Abs(w) * sizes[i]
	}
	return sum
}
