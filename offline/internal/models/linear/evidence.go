package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
	"gonum.org/v1/gonum/floats"
)

// Evidence is what logs show of a model's misses. All but the first three fields
// allow for the ways in which a shielded run differs from a logged one.
type Evidence struct {
	Data      *logs.Transitions
	Steps     []int       // those of Data that have a full history
	Residuals [][]float64 // [state][place in Steps], each from a model that did not see it

	// Growth is, by state, how many times larger the residuals are where the shield
	// takes the machine: near a limit, and under an extreme or fast control.
	Growth []float64

	// BendShare is the largest share of a residual's variance that bends explain.
	// [Machine.Bends] gives the bends themselves.
	BendShare float64
	bends     []bend

	// The error of the parameters adds to a state's miss at most CornerError at any
	// point of rest. Under moving controls it has independent parts: MiddleError,
	// from the middle of those points, and for each control that of a Probe.
	CornerError, MiddleError []float64
	Probes                   []Probe

	// Correlation is that of the states' residuals, and so of those errors.
	Correlation [][]float64

	// Excitation is, by control, the share of its deviation that the history does
	// not explain.
	Excitation []float64
}

// A Probe is a control that swings as far as the limits allow.
type Probe struct {
	Frequency float64     // in radians a step
	Error     [][]float64 // [control][state]: bounds the swing that wrong parameters add to the miss
	Swing     [][]float64 // [control][state]: the swing of the reading
}

// measureGrowth compares the residuals at the edges of the logs with them all.
func (m *Machine) measureGrowth() {
	e := m.Log
	var edges [][]int
	for k, l := range m.Limits[:len(m.Model.Centre)] {
		column := e.Data.Inputs[k]
		for side, sign := range [2]float64{-1, 1} {
			if !l.Far[side] {
				edges = append(edges, e.highest(func(step int) float64 { return sign * column[step] }))
			}
		}
		if l.Kind == artifact.ControlLimit {
			// A move counts for as long as it is in the history.
			edges = append(edges, e.highest(func(step int) float64 {
				recent := column[step-min(step, m.Model.Memory+1) : step+1]
				return floats.Max(recent) - floats.Min(recent)
			}))
		}
	}
	for _, residuals := range e.Residuals {
		growth, overall := 1.0, floats.Norm(residuals, 1)/float64(len(residuals))
		for _, edge := range edges {
			var sum float64
			for _, place := range edge {
				sum += math.Abs(residuals[place])
			}
			// A mean of n sizes is off by some 0.8/√n of itself by chance alone.
			if n := float64(len(edge)); overall > 0 {
				growth = max(growth, sum/n/overall/(1+0.8/math.Sqrt(n)))
			}
		}
		e.Growth = append(e.Growth, growth)
	}
}

// Logged returns an input's values in ascending order, less the few most extreme.
func (m *Machine) Logged(input int) []float64 {
	values := slices.Sorted(slices.Values(m.Log.Data.Inputs[input]))
	stray := int(thresholds.StrayShare * float64(len(values)))
	return values[stray : len(values)-stray]
}

// highest returns the places in Steps of the few with the highest key.
func (e *Evidence) highest(key func(step int) float64) []int {
	places, keys := make([]int, len(e.Steps)), make([]float64, len(e.Steps))
	for place, step := range e.Steps {
		places[place], keys[place] = place, key(step)
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(keys[b], keys[a]) })
	return places[:min(len(places), max(thresholds.FewestSteps, int(thresholds.EdgeShare*float64(len(places)))))]
}
