package offline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/internal/noise"
	"github.com/parapet-shield/parapet/offline/internal/logs"
	"github.com/parapet-shield/parapet/offline/internal/methods/predictive"
	"github.com/parapet-shield/parapet/offline/internal/models/linear"
	"github.com/parapet-shield/parapet/offline/internal/verifying/certfile"
	"github.com/parapet-shield/parapet/offline/internal/work"
	"github.com/parapet-shield/parapet/offline/problem"
)

// predictiveMethod certifies controls with feedback plans on a linear model.
type predictiveMethod struct{}

func (predictiveMethod) compile(ctx context.Context, p *problem.Problem, opts Options) (*Result, error) {
	task, data, err := predictiveTask(ctx, p, opts)
	if err != nil {
		return nil, err
	}
	plans, err := predictive.Solve(ctx, task)
	if no, ok := errors.AsType[*predictive.NoRoom](err); ok {
		return nil, refusePlans(ctx, p, task, no)
	} else if err != nil {
		return nil, err
	}
	noteFarEnds(task.Machine, plans, opts)
	return writePredictive(p, data, task, plans)
}

// refusePlans explains a refusal. Margins grow only slowly as the risk falls, so a
// looser risk is tried only where they almost fit.
func refusePlans(ctx context.Context, p *problem.Problem, task predictive.Task, no *predictive.NoRoom) error {
	r := &Refusal{Reason: no.Reason, BestRisk: 1, Cause: no.Cause, Evidence: no.Evidence, Advice: no.Advice, Findings: task.Findings(nil)}
	if looser := min(0.1, 1000*p.Risk); 0 < no.Excess && no.Excess < 1.5 && looser > p.Risk {
		task.Beta *= looser / p.Risk
		if _, err := predictive.Solve(ctx, task); err == nil {
			r.BestRisk, r.Advice = looser, fmt.Sprintf("set risk: %.3g (tried); to keep the risk, %s", looser, r.Advice)
		}
	}
	return cmp.Or[error](ctx.Err(), r)
}

// predictiveTask reads the logs, if there are any, and describes the machine.
func predictiveTask(ctx context.Context, p *problem.Problem, opts Options) (task predictive.Task, data *logs.Transitions, err error) {
	if err := checkPredictive(p, opts); err != nil {
		return task, nil, err
	}
	if learns(p, opts) {
		if data, err = opts.readSteps(ctx, p); err != nil {
			return task, nil, err
		}
		for _, note := range data.Notes {
			opts.notef("%s", note)
		}
	}
	if task, err = taskOf(ctx, p, data); err == nil {
		for _, note := range task.Machine.Notes {
			opts.notef("%s", note)
		}
	}
	return task, data, err
}

func taskOf(ctx context.Context, p *problem.Problem, data *logs.Transitions) (predictive.Task, error) {
	const stage = "fitting a linear model"
	work.Report(ctx, stage, 0)
	machine, err := linear.New(ctx, p, data)
	work.Report(ctx, stage, 1)
	beta := p.Risk / float64(p.Horizon)
	for (artifact.Guarantee{Beta: beta}).Over(p.Horizon) > p.Risk {
		beta = math.Nextafter(beta, 0)
	}
	return predictive.Task{Machine: machine, Initial: p.Initial, Beta: beta}, err
}

// noteFarEnds tells of each stand-in for an infinite end. With logs it leaves
// out those beyond where the machine can rest.
func noteFarEnds(m *linear.Machine, plans *artifact.Plans, opts Options) {
	for d, l := range m.Limits[:len(m.States)] {
		for side, end := range [2]float64{l.Lo, l.Hi} {
			if l.Far[side] && (m.Log == nil || math.Abs(plans.Figures.Holdable[d][side]-end) < l.Width()) {
				opts.notef("%s is infinite, but the shield stops it at %.3g; give a finite end to choose another place", l.End(side), end)
			}
		}
	}
}

func writePredictive(p *problem.Problem, data *logs.Transitions, task predictive.Task, plans *artifact.Plans) (*Result, error) {
	m := task.Machine
	a := &artifact.Artifact{
		Name: p.Name, Method: string(p.Method), States: m.States, Controls: m.Controls, Plans: plans,
		Guarantee:   artifact.Guarantee{Horizon: p.Horizon, Period: cmp.Or(p.Data.Period, p.Period)},
		Assumptions: append(m.Assumptions, scopeOf(p)...), Findings: task.Findings(plans),
	}
	g := &a.Guarantee
	if data != nil || slices.ContainsFunc(m.Noise, func(l noise.Law) bool { return !l.None() }) {
		g.Beta = task.Beta
	}
	if g.Risk = g.Over(p.Horizon); p.Source != (artifact.Input{}) {
		a.Inputs = append(a.Inputs, p.Source)
	}
	if data != nil {
		g.Confidence, g.Period = p.Confidence, cmp.Or(data.Period, g.Period)
		a.Inputs = append(a.Inputs, data.Files...)
	}
	result := &Result{Artifact: a}
	var err error
	if result.Shield, err = artifact.Encode(a); err != nil {
		return nil, err
	}
	result.Certificate, err = certfile.Encode(&certfile.Certificate{Horizon: g.Horizon, Beta: g.Beta, Inputs: a.Inputs})
	return result, err
}

// Limits on a predictive problem's numbers, well within those of the shield file.
const widestRange, narrowestRange = 1e12, 1e-12

// checkPredictive refuses, by its key, whatever the method cannot honour. It
// drops any cells, which a problem may keep from another method.
func checkPredictive(p *problem.Problem, opts Options) error {
	refuse := func(key, what, cure string) error {
		return p.Errorf(key, "method: predictive does not support %s; %s", what, cure)
	}
	const grid = "use a grid, with method: region"
	switch {
	case opts.Regressor != nil:
		return refuse("method", "a regressor", grid)
	case len(p.Goal) > 0:
		return refuse("goal", "a goal", grid)
	case p.Learn.Noise == problem.GaussianNoise || len(p.Learn.States) > 0:
		return refuse("learn", "the settings of the Gaussian processes", "leave learn out, since the margins come from the logged residuals themselves")
	case p.Data.Independent:
		return refuse("data.independent", "independent samples", "record a run of consecutive steps, or "+grid)
	}
	unusedCells := false
	checkAxis := func(key string, a *artifact.Axis) error {
		if a.Values == nil {
			unusedCells, a.Cells = unusedCells || a.Cells > 0, 0
		}
		huge := func(x float64) bool { return math.Abs(x) > widestRange && !math.IsInf(x, 0) }
		switch {
		case a.Periodic:
			return refuse(key+".periodic", "a periodic axis", "give it a range within one turn, or "+grid)
		case len(a.Values) == 1:
			return refuse(key+".values", "a control with one value", "leave it out, or "+grid)
		case huge(a.Min) || huge(a.Max) || a.Max-a.Min < narrowestRange:
			return refuse(key+".range", fmt.Sprintf("a range beyond ±%v or narrower than %v", widestRange, narrowestRange), "change its unit, or write inf for an end that is no limit")
		}
		return nil
	}
	for d := range p.States {
		switch s, key := &p.States[d].Axis, fmt.Sprintf("states[%d]", d+1); {
		case s.Values != nil:
			return refuse(key, "a discrete state", grid)
		case s.Low != artifact.Unsafe || s.High != artifact.Unsafe:
			return refuse(key, "an end that is a stop or an exit", "write inf or -inf for an end that is no hazard, or "+grid)
		case p.Initial != nil && math.IsInf(min(p.Initial[d].Hi, s.Max)-max(p.Initial[d].Lo, s.Min), 0):
			return refuse("initial", "an initial set without end", "give it a finite range of "+s.Name)
		default:
			if err := checkAxis(key, s); err != nil {
				return err
			}
		}
	}
	for d := range p.Controls {
		c, key := &p.Controls[d], fmt.Sprintf("controls[%d]", d+1)
		if c.Values != nil && c.MaxStep > 0 {
			return refuse(key+".max_step", "max_step on a control with values", "give the control a range, or "+grid)
		}
		if err := checkAxis(key, &c.Axis); err != nil {
			return err
		}
	}
	if unusedCells {
		opts.notef("method: predictive has no grid, so cells is not used")
	}
	return nil
}
