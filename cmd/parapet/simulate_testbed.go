package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
	"github.com/parapet-shield/parapet/sim"
)

// A testbed is a problem and a shield, with the plant and the model that the
// two imply.
type testbed struct {
	problemPath string
	problem     *problem.Problem
	shieldPath  string
	shield      *shield.Shield // nil when there is no shieldPath

	learned sim.Model // once opened
}

func openTestbed(problemPath, shieldPath string) (*testbed, error) {
	b := &testbed{problemPath: problemPath, shieldPath: shieldPath}
	var err error
	if b.problem, err = problem.Load(problemPath); err != nil {
		return nil, err
	}
	if shieldPath == "" {
		return b, nil
	}
	if b.shield, err = loadShield(shieldPath); err != nil {
		return nil, err
	}
	var names []string
	for _, a := range b.problem.Inputs() {
		names = append(names, a.Name)
	}
	states := len(b.problem.States)
	if err := b.shield.Expect(names[:states], names[states:]); err != nil {
		return nil, fmt.Errorf("%s: %w; compile it from %s", shieldPath, err, problemPath)
	}
	return b, nil
}

// files lists what an output must not replace.
func (b *testbed) files() []string {
	files := problemFiles(b.problemPath, b.problem)
	if b.shield != nil {
		files = append(files, b.shieldPath, certificatePath(b.shieldPath))
	}
	return files
}

func (b *testbed) learns() bool { return len(b.problem.Data.Files) > 0 }

func (b *testbed) model(*cobra.Command) (sim.Model, error) {
	return b.learned, fmt.Errorf("%s: the learned model cannot be opened", b.problemPath)
}

// A plantSource says where a simulated plant comes from.
type plantSource string

const (
	fromPlant    plantSource = "plant"
	fromDynamics plantSource = "dynamics"
	fromModel    plantSource = "model"
)

// plant returns the problem's plant formulas or, failing those, what a compile
// believes. Beside logs, dynamics are only a prior mean, and so are not run.
func (b *testbed) plant(cmd *cobra.Command) (sim.Plant, plantSource, error) {
	p, source := *b.problem, fromPlant
	switch {
	case p.Plant == nil && b.learns():
		m, err := b.model(cmd)
		if err != nil {
			return nil, "", err
		}
		warnf(cmd, "%s has no plant, so the learned model is run: this is no independent check of the model", b.problemPath)
		return sim.ModelPlant(m), fromModel, nil
	case p.Plant == nil:
		source = fromDynamics
	}

	p.States = slices.Clone(p.States)
	for d := range p.States {
		if s := &p.States[d]; s.Noise == nil && b.learns() {
			m, err := b.model(cmd)
			if err != nil {
				return nil, "", err
			}
			s.Noise = &m.Noise()[d]
			warnf(cmd, "%s has no stated noise, so the plant gets the estimate from the logs (sd %.3g)", s.Name, s.Noise.SD)
		}
	}
	plant, err := sim.FormulaPlant(&p)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", b.problemPath, err)
	}
	return plant, source, nil
}
