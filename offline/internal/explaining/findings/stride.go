package findings

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/problem"
)

// factors are the multiples of the step that are tried.
var factors = []int{2, 3, 4, 5, 6, 8, 10, 12, 15, 16, 20, 24, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000}

const (
	// A stride must leave this many steps, and no correlation above weak. Any
	// stride would pass that left too few for the test to see anything.
	fewestTrialSteps = 100
	weak             = 0.2

	// A trial is a cheaper fit than the real one, so it is judged more strictly.
	trialAlpha = 10 * share

	mostTrialSteps = 2000 // enough to see the least correlation that counts
	mostFits       = 6    // by the learner
	enoughPasses   = 3    // with the controls held, to end the screening
)

// A trial is the logs cut into longer steps.
type trial struct {
	factor int
	data   *logs.Transitions // its first mostTrialSteps
	steps  int
	held   bool // the controls are held for the longer steps

	polynomials []fit
	passes      bool
	worst       float64   // the largest correlation, in magnitude
	levels      []float64 // by state, the size of the residuals
}

// adviseStride says which longer step is free of autocorrelation. Polynomials
// screen the strides. The best few are learned too, and must pass with both
// models, since a full fit may come out like either.
func (e evidence) adviseStride(ctx context.Context, spikes []spike) string {
	if len(e.data.Series()) == 0 {
		return "a table of transitions has no stride to try, so log a time series or longer steps"
	}
	trials := e.screen(ctx, spikes)
	if len(trials) == 0 {
		return fmt.Sprintf("no longer step can be tried: it takes time series that leave %d transitions", fewestTrialSteps)
	}
	longest := trials[len(trials)-1].data
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(a.rank(), b.rank()) })
	for i, t := range trials[:min(len(trials), mostFits)] {
		if !t.passes && i >= mostFits/2 {
			break
		}
		learned, err := learnQuietly(ctx, e.restated(t), t.data)
		if err == nil && t.judge(e.problem, betterFits(learned, t.polynomials), spikes) && t.judge(e.problem, betterFits(t.polynomials, learned), spikes) {
			return t.advice(e.problem)
		}
	}
	return fmt.Sprintf("no longer step passed a trial, up to %s", setting(longest))
}

// screen tries ever longer steps, until enough pass or too few are left.
func (e evidence) screen(ctx context.Context, spikes []spike) (trials []trial) {
	good := 0
	for _, factor := range factors {
		if good == enoughPasses || e.data.Len() < factor*fewestTrialSteps {
			break
		}
		data, err := e.data.Longer(ctx, factor)
		if err != nil || data.Len() < fewestTrialSteps {
			continue
		}
		n := min(data.Len(), mostTrialSteps)
		t := trial{factor: factor, data: pick(data, n, n), steps: data.Len()}
		t.held = slices.Max(unheldSteps(e.problem, data)) == 0
		t.polynomials = fitPolynomials(e.problem, t.data)
		if t.judge(e.problem, t.polynomials, spikes) && t.held {
			good++
		}
		trials = append(trials, t)
	}
	return trials
}

// betterFits returns the fits, with the rival's in place of any that misses by far
// more, or is too unsure at most steps to show their noise.
func betterFits(fits, rivals []fit) []fit {
	const farMore = 1.25
	chosen := slices.Clone(fits)
	for d, rival := range rivals {
		excess := 0.0
		for i, e := range fits[d].residual {
			if more := math.Abs(e) - farMore*math.Abs(rival.residual[i]); !math.IsNaN(more) {
				excess += more
			}
		}
		if rival.mostlySharp() && (excess > 0 || !fits[d].mostlySharp()) {
			chosen[d] = rival
		}
	}
	return chosen
}

// judge tests the fits for autocorrelation, and reports whether all pass.
func (t *trial) judge(p *problem.Problem, fits []fit, spikes []spike) bool {
	t.passes, t.worst, t.levels = true, 0, nil
	for _, r := range newResiduals(p, t.data, fits, spikes) {
		m := r.autocorrelation(t.data.Origins, trialAlpha/float64(len(fits)))
		if m.n > 0 {
			t.worst = max(t.worst, math.Abs(m.correlation()))
		}
		t.passes = t.passes && !m.found && t.worst <= weak && (r.floored() || m.n >= fewestTrialSteps/2)
		t.levels = append(t.levels, r.level)
	}
	return t.passes
}

// restated returns the problem for a trial's steps. It states the noise and the
// kernel, because the search for those is most of the cost of learning: the
// noise as screened, and the kernel as it was learned, with room for what bends
// only over a longer step.
func (e evidence) restated(t trial) *problem.Problem {
	const longestScale = 4
	p := *e.problem
	p.Dynamics, p.States = nil, slices.Clone(p.States)
	p.Learn = problem.Learn{Kernel: problem.LinearSE, States: map[string]problem.Prior{}}
	for d, s := range p.States {
		half, f := (s.Max-s.Min)/2, e.fits[d]
		prior := problem.Prior{
			Amplitude: new(max(f.amplitude, min(f.amplitude*float64(t.factor), half), 2*t.levels[d])),
			Linear:    &half, Lengthscales: map[string]float64{},
		}
		for k, a := range p.Inputs() {
			prior.Lengthscales[a.Name] = min(f.lengthscales[k], longestScale)
		}
		p.States[d].Noise, p.Learn.States[s.Name] = &problem.Noise{SD: t.levels[d]}, prior
	}
	return &p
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
	text := fmt.Sprintf("%s passed a trial of this check in every state, and leaves %d transitions; the shield must then run at that rate, and the horizon counts the longer steps",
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
