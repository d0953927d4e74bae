package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/learn"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// factors are the multiples of the step that are tried.
var factors = []int{2, 3, 4, 5, 6, 8, 10, 12, 15, 16, 20, 24, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000}

const (
	// A stride must leave this many steps, and no correlation above weak. Any
	// stride would pass that left too few for the test to see anything.
	fewestTrialSteps = 100
	weak             = 0.2

	mostTrialSteps = 3000 // enough to see the least correlation that counts
	mostFits       = 2    // by the real learner
)

// A trial is the logs cut into longer steps.
type trial struct {
	data  *logs.Transitions // its first mostTrialSteps
	steps int
	held  bool // the controls are held for the longer steps

	passes bool
	worst  float64 // the largest correlation, in magnitude
}

// adviseStride says which longer step is free of autocorrelation. Polynomials
// screen the strides, and the learner confirms the best of them.
func (e evidence) adviseStride(ctx context.Context, spikes []spike) string {
	if _, err := e.data.Longer(ctx, 1); err != nil {
		return "a table of transitions has no stride to try, so log a time series or longer steps"
	}
	p := unstated(e.problem)
	var trials []trial
	for _, factor := range factors {
		data, err := e.data.Longer(ctx, factor)
		if err != nil || data.Len() < fewestTrialSteps {
			if e.data.Len() < factor*fewestTrialSteps {
				break
			}
			continue
		}
		t := trial{data: head(data, mostTrialSteps), steps: data.Len(), held: len(unheldControls(data)) == 0}
		t.judge(p, fitPolynomials(p, t.data), spikes)
		trials = append(trials, t)
	}
	if len(trials) == 0 {
		return fmt.Sprintf("no longer step leaves the %d transitions that it takes to judge one, so log more", fewestTrialSteps)
	}
	longest := trials[len(trials)-1].data
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(a.rank(), b.rank()) })
	for i, t := range trials[:min(len(trials), mostFits)] {
		if !t.passes && (i > 0 || t.worst > 2*weak) {
			break
		}
		fits, err := learnQuietly(ctx, p, t.data)
		if err != nil {
			continue
		}
		if t.judge(p, fits, spikes); t.passes {
			return t.advice(e.problem)
		}
	}
	return fmt.Sprintf("no longer step was found to pass, up to %s; a longer log would let more be tried", setting(longest))
}

// learnQuietly fits the real learner, which shows no progress of its own.
func learnQuietly(ctx context.Context, p *problem.Problem, data *logs.Transitions) ([]fit, error) {
	model, err := learn.Fit(work.WithProgress(ctx, func(string, float64) {}), p, data)
	if err != nil {
		return nil, err
	}
	return heldOut(ctx, model)
}

// judge tests the fits as Check would.
func (t *trial) judge(p *problem.Problem, fits []fit, spikes []spike) {
	t.passes, t.worst = len(fits) > 0, 0
	for _, r := range newResiduals(p, t.data, fits, spikes) {
		m := r.memory(t.data.Origins, share/float64(len(fits)))
		if m.n > 0 {
			t.worst = max(t.worst, math.Abs(m.correlation()))
		}
		t.passes = t.passes && !m.found && t.worst <= weak && (r.floored() || m.n >= fewestTrialSteps/2)
	}
}

// rank puts first the strides that pass with the controls held, then the others
// that pass, then the nearest misses.
func (t trial) rank() float64 {
	switch {
	case t.passes && t.held:
		return -2
	case t.passes:
		return -1
	}
	return t.worst
}

func (t trial) advice(p *problem.Problem) string {
	text := fmt.Sprintf("%s passes this check in every state, and leaves %d transitions; the shield must then run at that rate, and the horizon counts the longer steps",
		setting(t.data), t.steps)
	if p.Dynamics != nil || len(p.Learn.States) > 0 || slices.ContainsFunc(p.States, func(s problem.State) bool { return s.Noise != nil }) {
		text += "; restate or remove the noise, dynamics and kernel that were stated for the shorter ones"
	}
	if !t.held {
		text += "; the logged controls change within such a step, so record a log that holds them"
	}
	return text
}

// setting returns the line of a problem file that gives these steps.
func setting(data *logs.Transitions) string {
	if data.Stride == 0 {
		return fmt.Sprintf("data.period: %.6g", data.Period)
	}
	return fmt.Sprintf("data.stride: %d", data.Stride)
}

// unstated returns the problem without what it says of one step of its own length.
func unstated(p *problem.Problem) *problem.Problem {
	q := *p
	q.Dynamics, q.Learn.States, q.States = nil, nil, slices.Clone(p.States)
	for d := range q.States {
		q.States[d].Noise = nil
	}
	return &q
}

// head returns the first n steps.
func head(data *logs.Transitions, n int) *logs.Transitions {
	n = min(n, data.Len())
	cut := func(columns [][]float64) (heads [][]float64) {
		for _, c := range columns {
			heads = append(heads, slices.Clone(c[:n]))
		}
		return heads
	}
	first := *data
	first.Inputs, first.Next, first.Origins = cut(data.Inputs), cut(data.Next), slices.Clone(data.Origins[:n])
	return &first
}
