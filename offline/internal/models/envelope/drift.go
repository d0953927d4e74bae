package envelope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/offline/internal/models/leastsq"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// mostFitted is the most steps that the drift and the scale are fitted to. The
// radii of all the steps count.
const mostFitted = 20_000

// splitDrift returns a bound on what the past foretells of a state's residual
// and, by step, the size of the rest. Where more is foretold than the bound,
// the excess counts with the rest.
func (l *Log) splitDrift(state int, steps []int) (drift float64, sizes []float64) {
	residuals := l.States[state].Residuals
	foretold := l.foretell(state, steps)
	var magnitudes []float64
	for _, i := range steps {
		if l.Earlier[i] > 0 {
			magnitudes = append(magnitudes, math.Abs(foretold[i]))
		}
	}
	if n := float64(len(magnitudes)); n > 0 {
		slices.Sort(magnitudes)
		drift = max(magnitudes[int(thresholds.DriftQuantile*n)], thresholds.DriftDeviations*floats.Norm(magnitudes, 2)/math.Sqrt(n))
	}
	sizes = make([]float64, len(residuals))
	for _, i := range steps {
		sizes[i] = math.Abs(residuals[i]-foretold[i]) + max(math.Abs(foretold[i])-drift, 0)
		if l.Earlier[i] == 0 { // its past is not in the log
			sizes[i] = max(sizes[i]-drift, 0)
		}
	}
	return drift, sizes
}

// foretell predicts each step's residual from earlier residuals, states and
// controls, without that step's own help. It is 0 at the start of a run.
func (l *Log) foretell(state int, steps []int) []float64 {
	const stepsPerColumn = 4
	residuals, foretold := l.States[state].Residuals, make([]float64, len(l.Earlier))
	all := leastsq.History{Earlier: l.Earlier, Steps: slices.DeleteFunc(slices.Clone(steps), func(i int) bool { return l.Earlier[i] == 0 })}
	few := leastsq.History{Earlier: l.Earlier, Steps: leastsq.Thin(all.Steps, mostFitted)}
	predictors := l.predictors(state)
	if len(few.Steps) < stepsPerColumn*len(predictors) {
		return foretold
	}
	var columns [][]float64
	for _, column := range predictors {
		columns = append(columns, column(few))
	}
	span, rest := leastsq.NewSpan(columns), few.Now(residuals)
	for j, weight := range span.Fit(rest) {
		for k, x := range predictors[j](all) {
			foretold[all.Steps[k]] += weight * x
		}
	}
	for k, i := range few.Steps {
		foretold[i] = residuals[i] - rest[k]/max(1-span.Leverage(k), 0.5)
	}
	// Many predictors foretell something of any noise. Keep the share that comes true.
	said := few.Now(foretold)
	if share := floats.Dot(said, few.Now(residuals)) / floats.Dot(said, said); share < 1 {
		floats.Scale(max(share, 0), foretold)
	}
	return foretold
}

// predictors lists what a state's residual is foretold from. The present inputs
// are among them, since noise with a memory biases the model along those.
func (l *Log) predictors(state int) (all []func(leastsq.History) []float64) {
	recall := func(series []float64, recalls []leastsq.Recall) {
		for _, r := range recalls {
			all = append(all, func(h leastsq.History) []float64 { return h.Recall(r, series) })
		}
	}
	for d, s := range l.States {
		series := slices.Clone(s.Residuals)
		for i := range series {
			if !s.has(i) {
				series[i] = 0
			}
		}
		if d == state {
			recall(series, leastsq.Lags(10, 10, 50))
		} else if series != nil {
			recall(series, leastsq.Lags(1))
		}
	}
	for _, z := range l.Inputs {
		all = append(all, func(h leastsq.History) []float64 { return h.Now(z) })
		recall(z, leastsq.Lags(1))
	}
	return all
}
