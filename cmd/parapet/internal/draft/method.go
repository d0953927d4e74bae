package draft

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// muchHidden is the share of what the last row leaves unexplained that earlier
	// rows must predict, for a grid to be the wrong method. It is what noise
	// gives that has a correlation of 0.4 from one step to the next.
	muchHidden = 0.16

	// shortStep is the share of a cell below which a step's usual move is too short.
	// A grid loses up to a cell in each step, which such steps cannot win back.
	shortStep = 0.3

	historySteps = 6
	fewestSteps  = 40 // that show anything
)

// chooseMethod returns the method that suits some steps, and why.
func chooseMethod(p *problem.Problem, t *offline.Transitions) (problem.Method, string) {
	consecutive := 0
	for i := range t.Len() {
		if t.Follows(i) {
			consecutive++
		}
	}
	switch {
	case len(p.States) > artifact.MaxStates:
		return problem.Predictive, fmt.Sprintf("a grid holds at most %d states", artifact.MaxStates)
	case 2*consecutive < t.Len():
		return problem.Region, "the steps are separate samples, which hold no history"
	}
	hidden, moves, ok := fitSteps(t)
	if !ok {
		return problem.Region, "the log is too short to show whether the last row is the whole state"
	}
	if d := slices.Index(hidden, slices.Max(hidden)); hidden[d] >= muchHidden {
		return problem.Predictive, fmt.Sprintf("earlier rows predict %.0f%% of what the last row leaves unexplained in %s, and a grid sees only the last row",
			min(100*hidden[d], 99), p.States[d].Name)
	}
	for d, s := range p.States {
		if share := moves[d] / (s.Max - s.Min) * likelyCells(p); share < shortStep {
			return problem.Predictive, fmt.Sprintf("a step moves %s by about %s of a grid's cell, too little for a grid to follow", s.Name, numfmt.Percent(share))
		}
	}
	return problem.Region, "earlier rows add little to the last, and a step is long enough for a grid"
}

// likelyCells returns about how many cells the compiler can afford along each state.
func likelyCells(p *problem.Problem) float64 {
	const affordablePairs, mostCells = 2e6, 250
	return min(mostCells, math.Pow(affordablePairs, 1/float64(len(p.States)+len(p.Controls))))
}

// fitSteps returns, by state, the share of what the last row leaves unexplained that
// earlier rows predict, and the root mean square of the move that the last row does
// explain. That row gets a polynomial, since a curve that a straight line misses would
// pass for a history. It fails for too few steps.
func fitSteps(t *offline.Transitions) (hidden, moves []float64, ok bool) {
	inputs := func(i int) []float64 { return slices.Concat(t.State(i), t.Control(i), t.Disturbance(i)) }
	states, width := len(t.State(0)), len(inputs(0))
	most := min(t.Len(), mostFitted) / 10 // regressors of each kind
	lags, degree := max(1, min(historySteps, min(most, mostRegressors)/width)), 5
	for degree > 1 && monomialCount(width, degree) > min(most, mostRegressors) {
		degree--
	}
	centre := inputs(t.Len() / 2) // so that the powers of a large value stay apart
	var rows []float64
	for i, before := 0, 0; i < t.Len(); i++ {
		if before++; !t.Follows(i) {
			before = 0
		}
		if before < lags || !sampled(i, t.Len()) {
			continue
		}
		now := inputs(i)
		for d, next := range t.Next(i) {
			rows = append(rows, next-now[d])
		}
		for k := range now {
			now[k] -= centre[k]
		}
		rows = appendMonomials(rows, now, degree, 1)
		for lag := 1; lag <= lags; lag++ {
			rows = append(rows, inputs(i-lag)...)
		}
	}
	history := states + monomialCount(width, degree) // its first column
	columns := history + lags*width
	if len(rows)/columns < max(2*columns, fewestSteps) {
		return nil, nil, false
	}
	r := newRegression(rows, columns)
	for d := range states {
		// What a polynomial misses of a machine without noise is smooth, and is no history.
		const negligible = 1e-4
		last := r.miss(d, span(states, history))
		share := (last - r.miss(d, span(states, columns))) / (last + negligible)
		if share < byChance(lags*width, r.rows) {
			share = 0
		}
		hidden = append(hidden, share)
		moves = append(moves, math.Hypot(r.means[d], r.spreads[d]*math.Sqrt(max(0, 1-last))))
	}
	return hidden, moves, true
}

// appendMonomials appends factor times each product of 1 to degree of the values.
func appendMonomials(row, values []float64, degree int, factor float64) []float64 {
	for i, x := range values {
		if row = append(row, factor*x); degree > 1 {
			row = appendMonomials(row, values[i:], degree-1, factor*x)
		}
	}
	return row
}

// monomialCount returns how many products appendMonomials appends.
func monomialCount(values, degree int) int {
	n := 1
	for k := 1; k <= degree; k++ {
		n = n * (values + k) / k
	}
	return n - 1
}
