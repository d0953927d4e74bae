// Package ode follows differential equations: from a point, in float64
// arithmetic, and from a box, with every error bounded.
//
// A box is followed in substeps. For each, a [Mover] first finds a box that
// provably holds all the paths. Over that box it writes each derivative as a
// linear function plus a bounded remainder, which includes the disturbances. It
// solves the linear part by a Taylor series, and bounds both the series' tail and
// the effect of the remainder. The result, a [Set], is a linear function of the
// starting state and control plus an error, so a box that turns does not swell.
package ode

import (
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
)

const (
	// tolerance is the error allowed in a substep, relative to the state's size.
	tolerance = 1e-10

	// pathPoints is the fewest points of a path that are visited after its start.
	pathPoints = 16

	// finestShare of the period is the shortest substep, which pins down a jump in
	// a derivative.
	finestShare = 0x1p-30

	// A state that slides along a jump meets it in every substep, and error control
	// stalls: stallTries cover less than stallShare of the period. The state then
	// takes plain Euler steps of slideShare, in bursts, and so follows the jump to
	// within that share of its effect on a period.
	stallTries = 64
	stallShare = 0x1p-14
	slideShare = 0x1p-10
	burst      = 32
)

// An Integrator follows the flow from a point, by the Runge-Kutta pair of Dormand
// and Prince with adaptive substeps. It does not allocate, and is safe from many
// goroutines.
type Integrator struct {
	derivatives *formula.Program
	states      int
	period      float64
}

// NewIntegrator returns the integrator for a derivative of each state. The
// states are the formulas' first variables.
func NewIntegrator(derivatives []*formula.Formula, period float64) *Integrator {
	return &Integrator{formula.NewProgram(derivatives...), len(derivatives), period}
}

// Advance is [Integrator.AdvanceBy] for one period.
func (in *Integrator) Advance(inputs, next []float64, visit func(t float64, state []float64)) {
	in.AdvanceBy(in.period, inputs, next, visit)
}

// AdvanceBy writes to next the state after the given time, with all other inputs
// held. next may alias inputs. It is NaN if the flow comes to where a derivative
// has no value, or grows without bound.
//
// Unless visit is nil, it is called at the end of each substep, and so at least
// 16 times. It must not change the state, which is held in next.
func (in *Integrator) AdvanceBy(duration float64, inputs, next []float64, visit func(t float64, state []float64)) {
	var s stages
	copy(s.start[:], inputs)
	next = next[:in.states]
	copy(next, inputs)
	longest, shortest := duration, max(duration, in.period)*finestShare
	if visit != nil {
		longest /= pathPoints
	}
	in.derivatives.Eval(s.start[:], s.slopes[0][:])
	var t, checked float64
	sliding := false
	for h, tries := longest, 1; t < duration; tries++ {
		if tries%stallTries == 0 {
			sliding, checked = sliding || t-checked < stallShare*in.period, t
		}
		if sliding {
			h = burst * slideShare * in.period
		}
		h = min(max(h, shortest), longest)
		last := t+h*(1+1e-9) >= duration
		if last {
			h = duration - t
		}
		excess := in.try(&s, h)
		switch {
		case excess <= 1 || h <= shortest:
			sliding, s.start, s.slopes[0] = false, s.end, s.slopes[len(weights)]
		case sliding:
			in.slide(&s, h)
		default:
			h *= stretch(excess)
			continue
		}
		if !s.finite(in.states) {
			for d := range next {
				next[d] = math.NaN()
			}
			return
		}
		if t += h; last {
			t = duration
		} else {
			h *= stretch(excess)
		}
		if copy(next, s.start[:]); visit != nil {
			visit(t, next)
		}
	}
}

// stretch returns the factor that brings a substep's error to a little below that allowed.
func stretch(excess float64) float64 {
	if math.IsNaN(excess) {
		return 0.1
	}
	return min(max(0.9*math.Pow(excess, -0.2), 0.1), 5)
}

// slide takes a burst of Euler steps that lasts h.
func (in *Integrator) slide(s *stages, h float64) {
	for range burst {
		for d := range in.states {
			s.start[d] += h / burst * s.slopes[0][d]
		}
		in.derivatives.Eval(s.start[:], s.slopes[0][:])
	}
}

// stages is the working memory of a substep.
type stages struct {
	start, end [formula.MaxVariables]float64
	slopes     [len(weights) + 1][artifact.MaxPredictiveStates]float64
}

// weights gives each stage from the slopes before it. The last is the result.
var weights = [6][]float64{
	{1.0 / 5},
	{3.0 / 40, 9.0 / 40},
	{44.0 / 45, -56.0 / 15, 32.0 / 9},
	{19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
	{9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
	{35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
}

// errorWeights gives the result of order five less that of order four.
var errorWeights = []float64{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40}

// try takes a substep, and returns its estimated error as a multiple of that allowed.
func (in *Integrator) try(s *stages, h float64) (excess float64) {
	s.end = s.start
	for stage, row := range weights {
		for d := range in.states {
			s.end[d] = s.start[d] + h*s.combine(row, d)
		}
		in.derivatives.Eval(s.end[:], s.slopes[stage+1][:])
	}
	for d := range in.states {
		if math.IsInf(s.end[d], 0) {
			return math.NaN()
		}
		allowed := tolerance*(math.Abs(s.start[d])+math.Abs(s.end[d])) + tolerance*tolerance
		excess = max(excess, math.Abs(h*s.combine(errorWeights, d))/allowed)
	}
	return excess
}

func (s *stages) combine(row []float64, d int) (sum float64) {
	for k, weight := range row {
		sum += weight * s.slopes[k][d]
	}
	return sum
}

func (s *stages) finite(states int) bool {
	return !slices.ContainsFunc(s.start[:states], func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) })
}
