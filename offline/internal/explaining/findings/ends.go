package findings

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/numfmt"
	"github.com/parapet-shield/parapet/offline/internal/thresholds"
)

// unvisitedEnds finds the inputs whose logged values stop well short of an end
// of the range, unless another finding has said so.
func (e evidence) unvisitedEnds(others []artifact.Finding) (findings []artifact.Finding) {
	safe := safePoints(e.problem)
	for d, a := range e.problem.Inputs() {
		said := func(f artifact.Finding) bool {
			return f.State == a.Name && (f.Check == "coverage" || f.Check == "constant_column")
		}
		if a.Min == a.Max || e.data.Len() < thresholds.FewestSteps || slices.ContainsFunc(others, said) {
			continue
		}
		lo, hi, short := e.visitedRange(d, a, safe)
		if short == nil {
			continue
		}
		f := artifact.Finding{
			Check: "unvisited_end", State: a.Name, Undermines: e.guessesBeyondLogs(),
			Message: fmt.Sprintf("the logs hardly show %s %s, and its range is [%v, %v]", a.Name, strings.Join(short, " or "), a.Min, a.Max),
			Threat:  "the model has to guess just where the shield relies on it most; a bend or a saturating actuator there leaves no trace in the logs",
			Advice:  fmt.Sprintf("give %s the range [%.6g, %.6g] (untried), or log runs that reach the ends", a.Name, lo, hi),
		}
		if a.Values != nil || a.Periodic {
			f.Advice = "log runs that go there"
		}
		findings = append(findings, f)
	}
	return findings
}

// visitedRange returns an input's range, cut back at each end that the logs do
// not reach, and those ends in words. What is avoided need not be visited.
func (e evidence) visitedRange(input int, a artifact.Axis, safe [][]float64) (lo, hi float64, short []string) {
	margin := thresholds.ControlMargin
	if input < len(e.problem.States) {
		margin = thresholds.StateMargin
	}
	logged := slices.Sorted(slices.Values(wrappedColumn(a, e.data.Inputs[input])))
	last, few := len(logged)-1, thresholds.FewestVisits-1
	shareBelow := func(x float64) float64 { return (x - a.Min) / (a.Max - a.Min) }
	if safe != nil && a.Values == nil {
		points := slices.Sorted(slices.Values(safe[input]))
		shareBelow = func(x float64) float64 { return float64(sort.SearchFloat64s(points, x)) / float64(len(points)) }
	}
	lo, hi = a.Min, a.Max
	unit := math.Pow(10, math.Floor(math.Log10(a.Max-a.Min))-2)
	if shareBelow(logged[0]) > margin || shareBelow(logged[few]) > 2*margin || shareBelow(logged[0]) > 0 && e.bendsInGap(input, logged[0], a.Min) {
		lo = math.Floor(logged[few]/unit) * unit
		short = append(short, fmt.Sprintf("below %.4g", lo))
	}
	if 1-shareBelow(logged[last]) > margin || 1-shareBelow(logged[last-few]) > 2*margin || shareBelow(logged[last]) < 1 && e.bendsInGap(input, logged[last], a.Max) {
		hi = math.Ceil(logged[last-few]/unit) * unit
		short = append(short, fmt.Sprintf("above %.4g", hi))
	}
	return lo, hi, short
}

// bendsInGap reports whether the model bends between the last logged value of an
// input and the end of its range. It looks from the step with that value.
func (e evidence) bendsInGap(input int, last, end float64) bool {
	inputs, n := e.problem.Inputs(), len(e.problem.States)
	step := slices.Index(e.data.Inputs[input], last)
	if e.predict == nil || step < 0 || inputs[input].Periodic || inputs[input].Values != nil {
		return false
	}
	point, bends := make([]float64, len(inputs)), make([]float64, n)
	for d, column := range e.data.Inputs {
		point[d] = column[step]
	}
	mean, halfWidth := make([]float64, n), make([]float64, n)
	for k, x := range []float64{2*last - end, last, end} {
		point[input] = x
		e.predict(point[:n], point[n:], mean, halfWidth)
		floats.AddScaled(bends, []float64{1, -2, 1}[k], mean)
	}
	for d, bend := range bends {
		if math.Abs(bend) > max(thresholds.BendInGap*(halfWidth[d]+e.fits[d].scale), thresholds.LeastBend*(inputs[d].Max-inputs[d].Min)) {
			return true
		}
	}
	return false
}

// beyondStops finds the stops that the logs pass by far more than a reading's error.
func (e evidence) beyondStops() (findings []artifact.Finding) {
	for d, s := range e.problem.States {
		if s.Low != artifact.Stop && s.High != artifact.Stop {
			continue
		}
		var steps []int
		slack := max(thresholds.LargeMove*(s.Max-s.Min), thresholds.OutlierHeight*e.fits[d].scale)
		for i, x := range e.data.Next[d] {
			if s.Low == artifact.Stop && x < s.Min-slack || s.High == artifact.Stop && x > s.Max+slack {
				steps = append(steps, i)
			}
		}
		if len(steps) >= thresholds.FewestVisits {
			findings = append(findings, artifact.Finding{
				Check: "beyond_stop", State: s.Name, Undermines: true,
				Message: fmt.Sprintf("%s goes well beyond its stop in %s: %s", s.Name, numfmt.Plural(len(steps), "step"), list(e.data, endsOf(e.data, steps))),
				Threat:  "the shield counts on the machine to halt there, and permits running into that end",
				Advice: fmt.Sprintf("move the end to where the machine stops (%s runs from %.4g to %.4g), or make it unsafe",
					s.Name, slices.Min(e.data.Next[d]), slices.Max(e.data.Next[d])),
			})
		}
	}
	return findings
}
