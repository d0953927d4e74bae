package gp

import (
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/formula"
	"github.com/parapet-shield/parapet/internal/interval"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/models/stated"
	"github.com/parapet-shield/parapet/offline/problem"
)

const (
	// reach is how far from the middle of a range, in half ranges, a transition
	// may start and still be learned from. The norm bound is assumed that far.
	reach = 1.5

	// huge is the largest magnitude whose square can still be summed safely.
	huge = 1e140
)

func middle(a artifact.Axis) float64 { return (a.Min + a.Max) / 2 }

// halfRange returns the length that scaling takes to 1.
func halfRange(a artifact.Axis) float64 {
	if a.Min == a.Max { // a control with one value
		return max(1, math.Abs(a.Min))
	}
	return (a.Max - a.Min) / 2
}

// scaled maps the axis's range to [-1, 1]. It is monotone, rounding included.
func scaled(a artifact.Axis, x float64) float64 { return (x - middle(a)) / halfRange(a) }

// A priorMean is the part of a state's successor that is not learned.
type priorMean struct {
	formula  *formula.Encloser // the state's dynamics; where it is nil, the rest applies
	constant float64
	carried  int // the input that is added to the constant, or -1
}

func newPriorMean(p *problem.Problem, state int) (priorMean, error) {
	prior := priorMean{carried: -1}
	switch a := p.States[state].Axis; {
	case p.Dynamics != nil:
		formulas, _, err := stated.Formulas(p)
		if err != nil {
			return prior, err
		}
		prior.formula = formulas[state].Encloser()
	case a.Periodic: // the wrapped successor jumps; the increment does not
		prior.carried = state
	case p.Method != problem.Paper:
		prior.constant = middle(a)
	}
	return prior, nil
}

// at returns the prior mean at the wrapped inputs x and a bound on its rounding
// error. Both are NaN where the formula is undefined. Box is scratch.
func (m priorMean) at(x []float64, box *formula.Box) (mean, radius float64) {
	switch {
	case m.carried >= 0:
		return x[m.carried], 0
	case m.formula == nil:
		return m.constant, 0
	}
	for d := range x {
		box[d] = interval.Point(x[d])
	}
	y := m.formula.Enclose(box)
	if !y.Defined() || !(y.Hi-y.Lo <= huge) {
		return math.NaN(), math.NaN()
	}
	return (y.Lo + y.Hi) / 2, y.Hi - y.Lo
}

// A sample holds the inputs of the transitions that start near the ranges.
//
// Only inputs decide what is used. They are known before a step's noise, so the
// noise of the steps used keeps its law; choosing by successor would bias it.
type sample struct {
	axes        []artifact.Axis
	transitions int         // in the logs, near or not
	steps       []int32     // [row]: the transition
	z           [][]float64 // [input][row], wrapped and scaled
}

func newSample(inputs []artifact.Axis, data *logs.Transitions) *sample {
	s := &sample{axes: inputs, transitions: data.Len(), z: make([][]float64, len(inputs))}
	point := make([]float64, len(inputs))
	for step := range data.Len() {
		near := true
		for d, a := range inputs {
			point[d] = scaled(a, Reading(a, data.Inputs[d][step]))
			near = near && math.Abs(point[d]) <= reach
		}
		if near {
			s.add(int32(step), point)
		}
	}
	return s
}

func (s *sample) add(step int32, point []float64) {
	s.steps = append(s.steps, step)
	for d, z := range point {
		s.z[d] = append(s.z[d], z)
	}
}

// only returns the sample of the given rows.
func (s *sample) only(rows []int) *sample {
	part := &sample{axes: s.axes, transitions: s.transitions, z: make([][]float64, len(s.z))}
	point := make([]float64, len(s.z))
	for _, row := range rows {
		for d := range point {
			point[d] = s.z[d][row]
		}
		part.add(s.steps[row], point)
	}
	return part
}

// A target is what one state's Gaussian process is fitted to.
type target struct {
	*sample
	axis          artifact.Axis
	prior         priorMean
	y             []float64 // [row]: the successor less the prior mean
	priorRounding float64   // bounds the Euclidean norm of the prior mean's rounding in y
	spread        float64   // the root mean square of y

	weights  []float64 // [row]: see [process.reweighted]; nil for even noise
	censored int       // the rows left out because they end at or near a stop

	// These limit an estimated kernel where the rows leave gaps.
	gapSeverities  []float64 // [input]; see [sample.gapSeverity]
	leastAmplitude float64
}

func newTarget(p *problem.Problem, state int, s *sample, data *logs.Transitions) (*target, error) {
	prior, err := newPriorMean(p, state)
	if err != nil {
		return nil, err
	}
	t := &target{sample: s, axis: p.States[state].Axis, prior: prior}
	x, box := make([]float64, len(s.axes)), new(formula.Box)
	defined, moves := make([]int, 0, len(s.steps)), 0.0
	censored := s.censored(t.axis, data.Next[state])
	for row, step := range s.steps {
		if censored != nil && censored[row] {
			t.censored++
			continue
		}
		for d, a := range s.axes {
			x[d] = Reading(a, data.Inputs[d][step])
		}
		mean, radius := prior.at(x, box)
		if math.IsNaN(mean) {
			continue
		}
		y := data.Next[state][step] - mean
		if t.axis.Periodic {
			y = math.Remainder(y, t.axis.Max-t.axis.Min)
		}
		if !(math.Abs(y) <= min(1e12*halfRange(t.axis), huge)) {
			return nil, fmt.Errorf("%s: it steps to %v where about %.6g is expected; correct or remove that row",
				whereNext(data, int(step)), data.Next[state][step], mean)
		}
		defined, t.y = append(defined, row), append(t.y, y)
		t.priorRounding += radius * radius
		t.spread += y * y
		move := data.Next[state][step] - x[state]
		if t.axis.Periodic {
			move = math.Remainder(move, t.axis.Max-t.axis.Min)
		}
		moves += move * move
	}
	if t.censored == len(s.steps) {
		return nil, fmt.Errorf("all %d transitions end at or near a stop, where they say nothing of its dynamics; log it away from the stop", len(s.steps))
	}
	if len(defined) == 0 {
		return nil, fmt.Errorf("its dynamics are undefined at all %d transitions; correct the formula", len(s.steps))
	}
	if len(defined) < len(s.steps) {
		t.sample = s.only(defined)
	}
	t.priorRounding, t.spread = math.Sqrt(t.priorRounding), math.Sqrt(t.spread/float64(len(t.y)))
	for d := range t.axes {
		t.gapSeverities = append(t.gapSeverities, t.gapSeverity(d))
	}
	t.leastAmplitude = slices.Max(t.gapSeverities) * t.unseenBend(math.Sqrt(moves/float64(len(t.y))))
	return t, nil
}

func whereNext(data *logs.Transitions, step int) string {
	o := data.Origins[step]
	if int(o.File) >= len(data.Files) {
		return fmt.Sprintf("transition %d", step+1)
	}
	return data.Place(o.File, o.NextLine)
}

// leastScale is the floor under the sub-Gaussian constant. It lets a log
// without noise be learned from.
func (t *target) leastScale() float64 { return 1e-4 * halfRange(t.axis) }
