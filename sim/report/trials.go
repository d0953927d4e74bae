package report

import (
	"context"

	"github.com/parapet-shield/parapet/internal/describe"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/sim"
)

const (
	// The most steps of a run, where the horizon is longer, and of one in a fast loop.
	maxSteps     = 500
	maxFastSteps = 4000

	usualRuns = 200
	keptRuns  = 1000 // that the drawn ones are picked from
)

// A trial is the runs of one policy.
type trial struct {
	name, Title string
	*sim.Result
}

// DefaultRuns returns a number for [Config.Runs] that takes a few seconds: 200,
// or fewer if they are long runs of a fast loop.
func DefaultRuns(p *problem.Problem) int {
	return sim.DefaultRuns(p, min(p.Horizon, maxFastSteps), usualRuns)
}

// runSteps returns the length of the report's runs.
func (r *Report) runSteps() int {
	if r.artifact.Plans != nil || describe.SpecialCells(r.artifact).Holding > 0 {
		return min(r.artifact.Guarantee.Horizon, maxFastSteps)
	}
	return min(r.artifact.Guarantee.Horizon, maxSteps)
}

func (r *Report) simulate(ctx context.Context) error {
	p, plant := r.config.Problem, r.config.Plant
	for _, t := range []struct {
		trial
		sim.Config
	}{
		{trial{name: "random", Title: "Random controls, shielded"}, sim.Config{Policy: sim.Random(p), Shield: r.shield}},
		{trial{name: "adversary-unshielded", Title: "Adversary, no shield"}, sim.Config{Policy: sim.Adversary(p, plant, nil)}},
		{trial{name: "adversary", Title: "Adversary, shielded"}, sim.Config{Policy: sim.Adversary(p, plant, r.shield), Shield: r.shield}},
	} {
		c := t.Config
		c.Problem, c.Plant, c.Runs, c.Seed = p, plant, r.config.Runs, r.config.Seed
		c.Steps = r.runSteps()
		c.Keep = min(keptRuns, keptRuns*maxSteps/c.Steps)
		c.Progress = func(fraction float64) { r.progress("simulating", (float64(len(r.trials))+fraction)/3) }
		var err error
		if t.Result, err = sim.Run(ctx, c); err != nil {
			return err
		}
		t.Trajectories = violationsFirst(t.Trajectories)
		r.trials = append(r.trials, t.trial)
	}
	return nil
}

// violationsFirst returns the first few runs, with violations before all others.
func violationsFirst(all []sim.Trajectory) (picked []sim.Trajectory) {
	for _, violated := range []bool{true, false} {
		for _, t := range all {
			if t.Violated == violated && len(picked) < drawnRuns {
				picked = append(picked, t)
			}
		}
	}
	return picked
}
