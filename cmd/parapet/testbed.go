package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/offline"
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
	shieldData  []byte

	opened *offline.Model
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
	if b.shieldData, err = readShield(shieldPath); err != nil {
		return nil, err
	}
	if b.shield, err = shield.Load(b.shieldData, shield.MemoryLimit(maxShieldBytes)); err != nil {
		return nil, fmt.Errorf("%s: %w", shieldPath, err)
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

// changes returns how the problem and its logs differ from the shield's inputs.
func (b *testbed) changes() []offline.Change {
	// Logs that cannot be read are reported by whatever needs them.
	changes, _ := offline.Stale(b.problem, b.shieldData, offline.Options{})
	return changes
}

// changedLog returns a change to the logs that the shield was learned from, or nil.
func (b *testbed) changedLog() *offline.Change {
	for _, change := range b.changes() {
		if change.Role == "log" {
			return &change
		}
	}
	return nil
}

// certificate returns the shield's own certificate, or nil if none lies beside it.
func (b *testbed) certificate() (data []byte, barrier []float64, err error) {
	path := certificatePath(b.shieldPath)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	}
	if data, err = readCertificateFile(path); err != nil {
		return nil, nil, err
	}
	if barrier, err = offline.Barrier(b.shieldData, data, offline.Options{}); err != nil {
		return nil, nil, fmt.Errorf("%s: %w; compile the shield again", path, err)
	}
	return data, barrier, nil
}

// model returns the problem's dynamics or its learned model. That is the
// shield's own wherever it can be rebuilt, and is otherwise fitted afresh.
func (b *testbed) model(cmd *cobra.Command) (_ *offline.Model, err error) {
	if b.opened != nil {
		return b.opened, nil
	}
	var certificate []byte
	if b.shield != nil && b.learns() {
		if change := b.changedLog(); change != nil {
			warnf(cmd, "%v since %s was compiled, so the model is fitted afresh", change, b.shieldPath)
		} else if certificate, _, err = b.certificate(); err != nil {
			return nil, err
		} else if certificate == nil {
			warnf(cmd, "there is no %s, so the model is fitted afresh", certificatePath(b.shieldPath))
		}
	}
	if b.opened, err = offline.OpenModel(cmd.Context(), b.problem, certificate, offlineOptions(cmd)); err != nil {
		return nil, inProblem(b.problemPath, err)
	}
	return b.opened, nil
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
