package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strconv"

	"github.com/parapet-shield/parapet/cmd/internal/example"
	"github.com/parapet-shield/parapet/offline/problem"
)

// A baseline is a Python script that does part of a case's work with another
// library.
type baseline struct {
	name, script string
	needs        string // Debian's packages
	test         string // Python code that fails without them
	args         func(p *problem.Problem) ([]string, error)

	// notes sets the case against the script's seconds and figure.
	notes func(r *result, seconds, figure float64) []note
}

var highs = baseline{
	name: "HiGHS", script: "lp.py",
	needs: "python3-scipy", test: "import scipy.optimize",
	args: func(p *problem.Problem) ([]string, error) {
		f, err := p.DynamicsFunc()
		if err != nil {
			return nil, err
		}
		gain := make([]float64, 2)
		f([]float64{1, 1}, []float64{0}, gain)
		x := p.States[0]
		return []string{
			"--gain", decimal(gain[0]), "--axis", decimal(x.Min), decimal(x.Max), strconv.Itoa(x.Cells), "--sd", decimal(x.Noise.SD),
			"--initial", decimal(p.Initial[0].Lo), decimal(p.Initial[0].Hi), "--horizon", strconv.Itoa(p.Horizon),
		}, nil
	},
	notes: func(r *result, seconds, optimum float64) []note {
		ratio := seconds / r.compile.Wall
		return []note{
			check(ratio >= 20, "parapet compile is %.0f times as fast (target 20)", ratio),
			check(math.Abs(r.risk/optimum-1) <= 1e-3, "optimum %.5e, and parapet's %.5e (target: within 0.1%%)", optimum, r.risk),
		}
	},
}

var scikit = baseline{
	name: "scikit-learn", script: "gp.py",
	needs: "python3-sklearn libopenblas0-pthread",
	test: "import sklearn.gaussian_process, threadpoolctl as t; " +
		"assert any(pool['internal_api'] == 'openblas' for pool in t.threadpool_info())",
	args: func(p *problem.Problem) ([]string, error) {
		args := []string{filepath.Join(p.Dir, example.LogName)}
		for _, a := range p.Inputs() {
			args = append(args, "--axis", decimal(a.Min), decimal(a.Max), strconv.Itoa(a.Cells))
		}
		for _, s := range p.States {
			args = append(args, "--sd", decimal(s.Noise.SD))
		}
		return args, nil
	},
	notes: func(r *result, seconds, _ float64) []note {
		ratio := seconds / (learning.sum(r.stages).Wall + bounding.sum(r.stages).Wall)
		return []note{check(ratio >= 10, "parapet learns and bounds %.0f times as fast (target 10)", ratio)}
	},
}

// decimal has no exponent, with which argparse takes a negative number for a flag.
func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// probe returns an error if python cannot run the baseline.
func (b *baseline) probe(ctx context.Context, python string) error {
	if _, _, err := execute(ctx, python, "-c", b.test); err != nil {
		return fmt.Errorf("%s cannot run the %s baseline; install Debian's %s, or give -python or -baselines=false: %w",
			python, b.name, b.needs, err)
	}
	return nil
}

// runBaseline returns the row of a case's baseline, or nil if none is to run.
func (b *bench) runBaseline(ctx context.Context, r *result) (*row, error) {
	if !b.baselines || r.baseline == nil {
		return nil, nil
	}
	p, err := problem.Load(r.path)
	if err != nil {
		return nil, err
	}
	args, err := r.baseline.args(p)
	if err != nil {
		return nil, err
	}
	script := filepath.Join(b.root, programDir, "baselines", r.baseline.script)
	output, _, err := execute(ctx, b.python, append([]string{"-B", script}, args...)...)
	if err != nil {
		return nil, err
	}
	stages, figure, err := readStages(output)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", script, err)
	}
	var total usage // without starting Python or setting the work up
	for _, s := range stages {
		total.add(s.usage)
	}
	return &row{name: r.name + " by " + r.baseline.name, stages: stages, compile: total, notes: r.baseline.notes(r, total.Wall, figure)}, nil
}
