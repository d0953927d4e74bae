package linear

import (
	"fmt"
	"math"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
)

// mostProducts is how many products of a state and a control are tried as bends.
// Those of two controls always are.
const mostProducts = 8

// measureBend fits the logs again, with squares, cubes and products beside the
// linear terms, and sets the two fits side by side at the points of rest. A log
// passes such a point quickly, but a shield can hold the machine there, where a
// small mean miss adds up.
func (f *fit) measureBend() {
	m, e := f.machine, f.machine.Log
	states, signals := len(m.States), len(m.Model.Centre)
	linear := f.table.features
	shares := f.controlShares()
	bends := func(features, into []float64) int {
		// A control acts through its past values, each by its share.
		var powers [3][32]float64
		for k, l := range f.lags {
			if x := features[k]; l.input < signals {
				for n := range powers {
					powers[n][l.input] += shares[k] * x
					x *= features[k]
				}
			}
		}
		into = append(append(into[:0], powers[1][:signals]...), powers[2][:signals]...)
		for control := states; control < signals; control++ {
			for other := range control {
				if other >= states || states*len(m.Controls) <= mostProducts {
					into = append(into, powers[0][other]*powers[0][control])
				}
			}
		}
		return len(into)
	}
	extra := bends(make([]float64, linear), nil)
	curved := regress(&table{rows: f.table.rows, features: linear + extra, targets: states, priors: f.table.priors, fill: func(row int, into []float64) {
		f.table.fill(row, into[:linear+states])
		copy(into[linear+extra:], into[linear:linear+states])
		bends(into, into[linear:linear])
	}})

	for _, point := range alongEdges(m.restPoints()) {
		features := append(f.features(m.History(point), 1), make([]float64, extra)...)
		bends(features, features[linear:linear])
		misses := make([]float64, states)
		for d := range states {
			gap := func(curved, straight *solution) float64 {
				return floats.Dot(curved.weights[d], features) - floats.Dot(straight.weights[d], features[:linear])
			}
			size, folds := gap(curved.solution, f.solution), make([]float64, thresholds.Folds)
			for k := range folds {
				folds[k] = gap(curved.without[k], f.without[k])
			}
			if math.Abs(size) > thresholds.BendDeviations*jackknife(folds) {
				misses[d] = size * f.width[d]
			}
		}
		e.bends = append(e.bends, bend{point, misses})
	}
	for d := range states {
		left := curved.miss[d] / f.miss[d]
		e.BendShare = max(e.BendShare, 1-left*left)
	}
}

// allowForLevelGaps allows for a curve in the effect of each control across the widest gap
// between its logged values, which no fit can see. The curve is a push that enters
// as the control itself does.
func (m *Machine) allowForLevelGaps() {
	for d, c := range m.Controls {
		lo, hi := m.LevelGap(d)
		if length := c.Max - c.Min; hi-lo > thresholds.LevelGap*length {
			push := Push{Cause: Curvature, Size: thresholds.HiddenCurve * (hi - lo) * (hi - lo) / length}
			for steps := range m.Model.Memory + 1 {
				tap := make([]float64, len(m.States))
				for k, weights := range m.Model.Next {
					tap[k] = weights[m.entry(lag{len(m.States) + d, steps})]
				}
				push.Taps = append(push.Taps, tap)
			}
			m.Pushes = append(m.Pushes, push)
			m.assume("levels", c.Name, fmt.Sprintf("between %.3g and %.3g, where the logs never have it, its effect leaves a straight line by no more than a change of %.3g would make", lo, hi, push.Size), true)
		}
	}
}

// LevelGap returns the widest part of a continuous control's range that lies between
// two logged values.
func (m *Machine) LevelGap(control int) (lo, hi float64) {
	c, values := m.Controls[control], m.Logged(len(m.States)+control)
	for k := 1; k < len(values) && c.Values == nil; k++ {
		if from, to := max(values[k-1], c.Min), min(values[k], c.Max); to-from > hi-lo {
			lo, hi = from, to
		}
	}
	return lo, hi
}

// A bend is the mean miss of each state at a point of rest.
type bend struct{ point, misses []float64 }

// Bends returns the mean misses, by state, at the points of rest from which one
// end of a limit is within reach. For a limit on the states those are the points
// in its half of them all; for any other, and for nil, they are all.
func (m *Machine) Bends(l *Limit, side int) (misses [][]float64) {
	for _, b := range m.Log.bends {
		middle := m.Log.bends[len(m.Log.bends)-1].point
		if l == nil || l.Kind == artifact.ControlLimit || float64(2*side-1)*(m.AtRest(l, b.point)-m.AtRest(l, middle)) >= -1e-6*l.Width() {
			misses = append(misses, b.misses)
		}
	}
	return misses
}

// controlShares returns the part that each lag has in its input's bends: all for
// a state's newest reading, and for a control as much as its weight.
func (f *fit) controlShares() []float64 {
	states := len(f.machine.States)
	shares, sums := make([]float64, len(f.lags)), make([]float64, len(f.centre))
	for k, l := range f.lags {
		for d := range states {
			if l.input >= states {
				shares[k] += math.Abs(f.weights[d][k]) / f.miss[d]
			} else if l.steps == 0 {
				shares[k] = 1
			}
		}
		sums[l.input] += shares[k]
	}
	for k, l := range f.lags {
		if sums[l.input] > 0 {
			shares[k] /= sums[l.input]
		}
	}
	return shares
}

// alongEdges returns some corners, points between each and their middle, and last the middle.
func alongEdges(corners [][]float64) (points [][]float64) {
	if len(corners) == 0 {
		return nil
	}
	middle := Mean(corners)
	for _, corner := range corners {
		for _, share := range [...]float64{1, 0.5} {
			point := floats.ScaleTo(make([]float64, len(corner)), share, corner)
			floats.AddScaled(point, 1-share, middle)
			points = append(points, point)
		}
	}
	return append(points, middle)
}

// Mean returns that of some points, of which there is at least one.
func Mean(points [][]float64) []float64 {
	mean := make([]float64, len(points[0]))
	for _, point := range points {
		floats.AddScaled(mean, 1/float64(len(points)), point)
	}
	return mean
}
