package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/internal/example"
	"github.com/parapet-shield/parapet/offline"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
)

// A system is one of the paper's two, on the paper's grid.
type system struct {
	name, file string
	cells      []int
	risks      []float64
}

var (
	linear = system{"linear", "linear.yaml", []int{10, 10, 5}, []float64{1e-4}}

	// The paper asks for a risk of 1e-4, and its bounds for Dubins are near 1e-2.
	dubins = system{"Dubins", "dubins.yaml", []int{10, 10, 20}, []float64{1e-4, 1e-2}}
)

// A study is one of the paper's case studies, with the published result.
type study struct {
	system
	rows        int // of the log; 0 for the known model
	kept, bound float64
}

var studies = []study{
	{linear, 0, 0.936, 5.83e-5},
	{linear, 500, 0.888, 2.39e-4},
	{linear, 2000, 0.912, 1.93e-5},
	{dubins, 500, 0.395, 8.96e-3},
	{dubins, 1000, 0.401, 9.10e-3},
	{dubins, 1500, 0.495, 9.95e-3},
}

func (s study) String() string {
	if s.rows == 0 {
		return s.name + ", known"
	}
	return fmt.Sprintf("%s, %d rows", s.name, s.rows)
}

// A trial is a study by one method at one risk.
type trial struct {
	study
	method problem.Method
	risk   float64
}

func trials() (all []trial) {
	for _, s := range studies {
		for _, risk := range s.risks {
			all = append(all, trial{s, problem.Paper, risk}, trial{s, problem.Region, risk})
		}
	}
	return all
}

// An outcome is what a trial gave. Without a shield it holds only the refusal.
type outcome struct {
	refusal *offline.Refusal

	artifact      *artifact.Artifact
	with, without runs // the shield
}

// runs holds the result of each policy.
type runs struct{ random, adversary *sim.Result }

// A lab runs trials.
type lab struct {
	root string // of the repository
	runs int    // for each policy, with the shield and without
	seed uint64
}

// try compiles a trial's shield, verifies it, and runs the true system.
func (l lab) try(ctx context.Context, t trial) (o outcome, err error) {
	dir, err := os.MkdirTemp("", "parapet-paper")
	if err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	path, err := example.Variant{
		File: filepath.Join(l.root, "examples", t.file), Cells: t.cells, Method: t.method, Risk: t.risk,
		Known: t.rows == 0, Rows: t.rows, Seed: l.seed,
	}.Write(ctx, dir)
	if err != nil {
		return o, err
	}
	p, err := problem.Load(path)
	if err != nil {
		return o, err
	}

	result, err := offline.Compile(ctx, p, offline.Options{})
	if errors.As(err, &o.refusal) {
		return o, nil
	} else if err != nil {
		return o, err
	}
	o.artifact = result.Artifact
	if _, err := offline.Verify(ctx, p, result.Shield, result.Certificate, offline.Options{}); err != nil {
		return o, err
	}
	s, err := shield.Load(result.Shield)
	if err != nil {
		return o, err
	}
	if o.with, err = l.simulate(ctx, p, s); err != nil {
		return o, err
	}
	o.without, err = l.simulate(ctx, p, nil)
	return o, err
}

// simulate runs both policies from the initial set. The shield may be nil. The
// adversary knows the true system, and plans through the shield.
func (l lab) simulate(ctx context.Context, p *problem.Problem, s *shield.Shield) (r runs, err error) {
	c := sim.Config{Problem: p, Policy: sim.Random(p), Shield: s, Runs: l.runs, Seed: l.seed}
	if c.Plant, err = sim.FormulaPlant(p); err != nil {
		return r, err
	}
	if r.random, err = sim.Run(ctx, c); err != nil {
		return r, err
	}
	c.Policy = sim.Adversary(p, c.Plant, s)
	r.adversary, err = sim.Run(ctx, c)
	return r, err
}
