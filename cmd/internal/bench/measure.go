package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/offline/problem"
	"github.com/parapet-shield/parapet/shield"
)

// A bench measures cases, each in processes of its own.
type bench struct {
	root      string // of the repository
	scratch   string // a folder for problems, logs and shields
	baselines bool
	quick     bool // each command is run once, and nothing else is

	releaseCommit string // empty for none

	present, release *build // release may be nil
	python, self     string // programs
}

// A result is what was measured of a case.
type result struct {
	benchCase
	path            string // of the problem file
	stages          []stage
	compile, verify usage
	released        usage // the release's compile, if it was timed
	stats           artifact.Stats
	risk            float64
	certified       float64 // the share of the safe set
	permitted       int64   // the pairs of certified cells
	initialRisk     float64 // for method horizon
	step            stepTimes
	filtering       filterTimes
}

// measure compiles a case in stages and then by the command, and verifies it.
func (b *bench) measure(ctx context.Context, c benchCase) (*result, error) {
	dir, err := os.MkdirTemp(b.scratch, "case")
	if err != nil {
		return nil, err
	}
	r := &result{benchCase: c}
	if r.path, err = c.Write(ctx, dir); err != nil {
		return nil, err
	}
	file := beside(r.path, ".shield")
	if !b.quick {
		if err := b.measureStages(ctx, r); err != nil {
			return nil, err
		}
	}
	commands := [][]string{{b.present.parapet, "compile", r.path, "-o", file}, {b.present.parapet, "verify", file, "--problem", r.path}}
	filtered := file
	if b.release != nil && c.released() {
		filtered = beside(r.path, "-released.shield")
		commands = append(commands, []string{b.release.parapet, "compile", r.path, "-o", filtered})
	}
	usages, err := b.quickest(ctx, commands)
	if err != nil {
		return nil, err
	}
	if r.compile, r.verify = usages[0], usages[1]; len(usages) > 2 {
		r.released = usages[2]
	}
	if c.filter != nil && !b.quick {
		if r.filtering, err = b.timeFilter(ctx, filtered); err != nil {
			return nil, err
		}
	}
	return r, b.describe(ctx, r, file)
}

func (b *bench) measureStages(ctx context.Context, r *result) error {
	output, _, err := execute(ctx, b.self, "-"+childFlag, r.path)
	if err == nil {
		r.stages, _, err = readStages(output)
	}
	return err
}

// describe records the figures of a result's shield.
func (b *bench) describe(ctx context.Context, r *result, path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	a, err := artifact.Decode(data)
	if err != nil {
		return err
	}
	r.stats, r.risk = a.Stats(), a.Guarantee.Risk
	if a.Guarantee.Expires {
		if r.initialRisk, err = riskAtTheStart(r.path, data); err != nil {
			return err
		}
	}
	if r.loop != nil {
		if r.step, err = timeSteps(data); err != nil {
			return err
		}
	}
	if a.Plans == nil {
		r.certified, r.permitted = float64(r.stats.CertifiedCells)/float64(r.stats.Cells), permittedPairs(a)
		return nil
	}
	output, _, err := execute(ctx, b.present.parapet, "inspect", path, "--json")
	if err != nil {
		return err
	}
	return json.Unmarshal(output, &struct {
		Share *float64 `json:"certified_share"`
	}{&r.certified})
}

// riskAtTheStart returns the highest risk at a corner of a problem's initial set,
// or 0 if it has none.
func riskAtTheStart(path string, file []byte) (risk float64, err error) {
	p, err := problem.Load(path)
	if err != nil || p.Initial == nil {
		return 0, err
	}
	s, err := shield.Load(file)
	if err != nil {
		return 0, err
	}
	state := make([]float64, len(p.Initial))
	for corner := range 1 << len(state) {
		for d, side := range p.Initial {
			state[d] = []float64{side.Lo, side.Hi}[corner>>d&1]
		}
		risk = max(risk, s.Risk(state, p.Horizon))
	}
	return risk, nil
}

// permittedPairs counts the pairs that certified cells keep.
func permittedPairs(a *artifact.Artifact) (pairs int64) {
	for _, k := range a.Cells {
		if rule := a.Rules[k]; rule.Kind == artifact.Certified {
			for _, box := range a.Sets[rule.Set] {
				cells := int64(1)
				for d, first := range box.First {
					cells *= int64(box.Last[d] - first + 1)
				}
				pairs += cells
			}
		}
	}
	return pairs
}

// beside returns a path with another extension.
func beside(path, extension string) string {
	return path[:len(path)-len(filepath.Ext(path))] + extension
}
